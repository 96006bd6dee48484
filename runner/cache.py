"""Where jscfa keeps what it can make again."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

_CHECKSUM_BYTES = 32


def cache_dir() -> Path:
    """`$JSCFA_CACHE`, else `$XDG_CACHE_HOME/jscfa`, else `~/.cache/jscfa`. It may not exist yet."""
    if chosen := os.environ.get("JSCFA_CACHE"):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "jscfa"


def _checksum(path: Path, payload: bytes) -> bytes:
    digest = hashlib.sha256(path.name.encode())
    digest.update(payload)
    return digest.digest()


def read_entry(path: Path) -> bytes | None:
    """None if the entry is missing or damaged."""
    try:
        with path.open("rb") as file:
            checksum, payload = file.read(_CHECKSUM_BYTES), file.read()
    except OSError:
        return None
    return payload if checksum == _checksum(path, payload) else None


def write_entry(path: Path, payload: bytes) -> None:
    """Writes it whole, or else silently not at all."""
    temporary = path.with_suffix(f".{os.urandom(8).hex()}.tmp")
    try:
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            temporary.write_bytes(_checksum(path, payload) + payload)
            temporary.replace(path)
    finally:
        with suppress(OSError):
            temporary.unlink()

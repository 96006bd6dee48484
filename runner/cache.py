"""Where jscfa keeps what it can make again."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path


def cache_dir() -> Path:
    """`$JSCFA_CACHE`, else `$XDG_CACHE_HOME/jscfa`, else `~/.cache/jscfa`. It may not exist yet."""
    if chosen := os.environ.get("JSCFA_CACHE"):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "jscfa"


def _checksum(path: Path, payload: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + payload).digest()


def read_entry(path: Path) -> bytes | None:
    """None if the entry is missing or damaged."""
    try:
        content = path.read_bytes()
    except OSError:
        return None
    return content[32:] if content[:32] == _checksum(path, content[32:]) else None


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

"""Keeps the facts of files on disk, under a hash of everything that they depend on."""

import contextlib
import hashlib
import importlib.util
import os
import sys
from functools import cache
from pathlib import Path

_FORMAT = "facts-1"
_PARSER_PACKAGES = ("tree_sitter", "tree_sitter_javascript", "tree_sitter_typescript")
_CHECKSUM_BYTES = 32


class FactCache:
    """An entry that is damaged, misplaced or cannot be written is simply a miss."""

    def __init__(self, directory: Path) -> None:
        self._directory = os.path.join(directory, _FORMAT)
        self._version = _extractor_version()

    def key(self, text: str, settings: str) -> str:
        return hashlib.sha256(f"{self._version}\0{settings}\0".encode() + text.encode()).hexdigest()

    def get(self, key: str) -> bytes | None:
        try:
            with open(os.path.join(self._directory, key), "rb") as file:
                checksum, payload = file.read(_CHECKSUM_BYTES), file.read()
        except OSError:
            return None
        return payload if checksum == _checksum(key, payload) else None

    def put(self, key: str, payload: bytes) -> None:
        path = os.path.join(self._directory, key)
        draft = f"{path}.{os.urandom(6).hex()}.tmp"
        try:
            os.makedirs(self._directory, exist_ok=True)
            with open(draft, "xb") as file:
                file.write(_checksum(key, payload))
                file.write(payload)
            os.replace(draft, path)
        except BaseException as error:
            with contextlib.suppress(OSError):
                os.unlink(draft)
            if not isinstance(error, OSError):
                raise


def _checksum(key: str, payload: bytes) -> bytes:
    digest = hashlib.sha256(key.encode())
    digest.update(payload)
    return digest.digest()


@cache
def _extractor_version() -> str:
    """A hash of the extractor's source, the parsers and Python, whose `marshal` format may change."""
    digest = hashlib.sha256(f"{sys.version} {sys.byteorder}".encode())
    for path in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(path.read_bytes())
    for package in _PARSER_PACKAGES:
        # The installed files stand for the version: importing `importlib.metadata` takes longer than a small run.
        spec = importlib.util.find_spec(package)
        for path in sorted(Path(spec.origin).parent.glob("_binding*")) if spec and spec.origin else ():
            status = path.stat()
            digest.update(f"{path.name} {status.st_size} {status.st_mtime_ns}".encode())
    return digest.hexdigest()

"""Keeps the facts of files on disk, under a hash of everything that they depend on."""

import hashlib
import importlib.util
import sys
from functools import cache
from pathlib import Path

from jscfa.cache import read_entry, write_entry

_FORMAT = "facts-1"
_PARSER_PACKAGES = ("tree_sitter", "tree_sitter_javascript", "tree_sitter_typescript")


class FactCache:
    """An entry that is damaged, misplaced or cannot be written is simply a miss."""

    def __init__(self, directory: Path) -> None:
        self._directory = directory / _FORMAT
        self._version = _extractor_version()

    def key(self, text: str, settings: str) -> str:
        return hashlib.sha256(f"{self._version}\0{settings}\0".encode() + text.encode()).hexdigest()

    def get(self, key: str) -> bytes | None:
        return read_entry(self._directory / key)

    def put(self, key: str, payload: bytes) -> None:
        write_entry(self._directory / key, payload)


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

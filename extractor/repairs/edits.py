"""Edits that keep every offset."""

from collections.abc import Iterable

Edit = tuple[int, bytes]
"""An offset, and the bytes to write over those there."""

_SPACES = bytes(byte if byte == ord("\n") else ord(" ") for byte in range(256))


def blank(source: bytes, start: int, end: int, text: bytes = b"") -> Edit:
    """Replaces a span with `text` and then spaces, keeping the line breaks after `text`."""
    return start, text + source[start + len(text) : end].translate(_SPACES)


def apply(source: bytes, edits: Iterable[Edit]) -> bytes:
    copy = bytearray(source)
    for start, text in edits:
        copy[start : start + len(text)] = text
    return bytes(copy)

"""Reads source and configuration files, however they were saved."""

import codecs
import json
import os
import re
import stat
from typing import Any

from jscfa.extractor import footprint
from jscfa.extractor.errors import SkippedFile

MAX_FILE_BYTES = 64 * 2**20
_SAMPLE_BYTES = 8192

# UTF-32 comes first, as its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_CONTROL_BYTES = bytes([*range(9), *range(14, 27), *range(28, 32)])
_JSON_COMMENT = re.compile(r'("(?:[^"\\]|\\.)*")|//[^\n]*|/\*.*?\*/', re.DOTALL)
_JSON_TRAILING_COMMA = re.compile(r'("(?:[^"\\]|\\.)*")|,(?=\s*[}\]])')


def read_text(path: str) -> str:
    """The text of a regular file, with `\\n` line ends. Raises `SkippedFile` for anything else."""
    if (unsaved := footprint.reading(path)) is not None:
        return normalized(unsaved)
    try:
        status = os.stat(path)
        if not stat.S_ISREG(status.st_mode):
            raise SkippedFile("not a regular file")
        if status.st_size > MAX_FILE_BYTES:
            raise SkippedFile(f"larger than the limit of {MAX_FILE_BYTES // 2**20} MB")
        with open(path, "rb") as file:
            return decode(file.read())
    except OSError as error:
        raise SkippedFile(f"cannot be read: {error.strerror}") from error


def decode(data: bytes) -> str:
    text = _decode_wide(data)
    if text is None:
        if _is_binary(data[:_SAMPLE_BYTES]):
            raise SkippedFile("a binary file")
        text = _decode_narrow(data.removeprefix(codecs.BOM_UTF8))
    return normalized(text)


def normalized(text: str) -> str:
    """The text that lines and columns are counted in."""
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    # Some Windows tools end a file with Ctrl-Z, or add a second byte-order mark.
    return text.lstrip("\ufeff").rstrip("\x1a\0")


def read_json(path: str) -> dict[str, Any]:
    """A JSON object. Raises `SkippedFile` for anything else."""
    value = read_json_value(path)
    if not isinstance(value, dict):
        raise SkippedFile("not a JSON object")
    return value


def read_json_value(path: str) -> Any:
    """The file may have comments and trailing commas."""
    text = read_text(path)
    try:
        try:
            value = json.loads(text)
        except ValueError:
            text = _JSON_COMMENT.sub(lambda match: match[1] or " " + "\n" * match[0].count("\n"), text)
            value = json.loads(_JSON_TRAILING_COMMA.sub(r"\1", text).strip() or "{}", strict=False)
    except (ValueError, RecursionError) as error:
        raise SkippedFile(f"not valid JSON: {error}") from error
    return value


def _decode_wide(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data[len(mark) :].decode(encoding, "replace")
    sample = data[:_SAMPLE_BYTES]
    if b"\0" in sample:
        # Without a mark, UTF-16 shows in the zero high bytes of the ASCII that most code consists of.
        even, odd = sample[::2].count(0), sample[1::2].count(0)
        if max(even, odd) > len(sample) / 4 and min(even, odd) <= len(sample) / 32:
            text = data.decode("utf-16-le" if odd > even else "utf-16-be", "replace")
            return None if _is_binary(text[:_SAMPLE_BYTES].encode()) else text
    return None


def _is_binary(sample: bytes) -> bool:
    """A few control characters can stand in strings and regular expressions, so only many of them count."""
    controls = len(sample) - len(sample.translate(None, _CONTROL_BYTES))
    if controls < 3:
        return False
    undecodable = sample.decode("utf-8", "replace").count("\ufffd")
    return controls + undecodable > len(sample) / 10


def _decode_narrow(data: bytes) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError:
        # A stray byte does not turn the rest of a UTF-8 file into another code page.
        return data.decode("utf-8", "jscfa-windows-1252")


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("jscfa-windows-1252", _as_windows_1252)

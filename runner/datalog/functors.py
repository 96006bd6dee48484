"""Soufflé's functors, for the generated code. Where Soufflé would abort they return None, and no row is derived."""

import re
from functools import lru_cache

_NUMBER = re.compile(r"(-?)0b([01]+)|(-?)0x([0-9a-fA-F]+)|\s*([-+]?)([0-9]+)", re.ASCII)


def wrap(number: int) -> int:
    return (number + 0x80000000 & 0xFFFFFFFF) - 0x80000000


def divide(left: int, right: int) -> int | None:
    if not right:
        return None
    quotient = abs(left) // abs(right)
    return wrap(quotient if (left < 0) == (right < 0) else -quotient)


def remainder(left: int, right: int) -> int | None:
    if not right:
        return None
    return abs(left) % abs(right) * (-1 if left < 0 else 1)


def _encode(text: str) -> bytes:
    try:
        return text.encode("utf-8", "surrogateescape")
    except UnicodeEncodeError:
        return text.encode("utf-8", "surrogatepass")


def cat(*parts: str) -> str:
    text = "".join(parts)
    # The halves of a character that substr cut must become that character again.
    return text if text.isascii() else _encode(text).decode("utf-8", "surrogateescape")


def strlen(text: str) -> int:
    return len(text if text.isascii() else _encode(text))


def substr(text: str, start: int, length: int) -> str:
    if start < 0:
        return ""
    end = None if length < 0 else start + length
    return text[start:end] if text.isascii() else _encode(text)[start:end].decode("utf-8", "surrogateescape")


def to_number(text: str) -> int | None:
    found = _NUMBER.match(text)
    if not found or not found.lastindex:
        return None
    digits = found[found.lastindex].lstrip("0") or "0"
    if len(digits) > 32:
        return None
    number = int(found[found.lastindex - 1] + digits, {2: 2, 4: 16, 6: 10}[found.lastindex])
    return number if number == wrap(number) else None


def contains(part: str, text: str) -> bool:
    return part in text if part.isascii() else _encode(part) in _encode(text)


@lru_cache(maxsize=1024)
def _pattern(pattern: str) -> re.Pattern[bytes] | None:
    try:
        return re.compile(_encode(pattern))
    except re.error:
        return None


def match(pattern: str, text: str) -> bool | None:
    compiled = _pattern(pattern)
    return None if compiled is None else compiled.fullmatch(_encode(text)) is not None


def numbers(start: int, end: int, step: int | None = None) -> range:
    if step == 0:
        return range(start, start + (start != end))
    return range(start, end, step or (1 if start <= end else -1))

"""Refuses a file before it is parsed if that would take too much: tree-sitter ends the process when memory runs out."""

import re
import sys
from array import array
from contextlib import suppress
from itertools import accumulate

from jscfa.extractor.errors import SkippedFile
from jscfa.extractor.nesting import MAX_NESTING, TOO_DEEP
from jscfa.extractor.reading import read_text

_BYTES_PER_MARK = 750
"""Parsing and lowering take about so much for each mark of punctuation, in code of any style."""
_BYTES_PER_BYTE = 8
_MARKS = b"!%&()*+,-./:;<=>?[]^{|}~"
_NOT_CODE = re.compile(
    rb""" "(?:[^"\\\n]|\\.)*+" | '(?:[^'\\\n]|\\.)*+' | `(?:[^`\\$]|\\.|\$(?!\{))*+`
        | //.* | /\*(?:[^*]++|\*(?!/))*+(?:\*/)? | \\. """,
    re.VERBOSE,
)
_STEPS = bytes.maketrans(b"([{)]}", b"\x01\x01\x01\xff\xff\xff")
_NO_BRACKETS = bytes(set(range(256)) - set(b"([{)]}"))


def check_brackets(source: bytes) -> None:
    """Raises `SkippedFile` where the brackets alone nest too deeply."""
    if len(source) > MAX_NESTING and _depth(source) > MAX_NESTING and _depth(_code(source)) > MAX_NESTING:
        raise SkippedFile(TOO_DEEP)


def fits(path: str, size: int, room: float) -> bool:
    """Whether translating the file takes no more than `room` bytes."""
    if size * (_BYTES_PER_MARK + _BYTES_PER_BYTE) <= room:
        return True
    if size * _BYTES_PER_BYTE > room:
        return False
    try:
        code = _code(read_text(path).encode())
        check_brackets(code)
    except SkippedFile:
        return True  # It will be skipped for that reason.
    marks = len(code) - len(code.translate(None, _MARKS))
    return marks * _BYTES_PER_MARK + size * _BYTES_PER_BYTE <= room


def address_room() -> float:
    """What `ulimit -v` leaves to this process."""
    if sys.platform == "linux":
        import resource

        limit, _ = resource.getrlimit(resource.RLIMIT_AS)
        if limit != resource.RLIM_INFINITY:
            with suppress(OSError), open("/proc/self/statm") as pages:
                return limit - int(pages.read().split()[0]) * resource.getpagesize()
    return float("inf")


def _code(source: bytes) -> bytes:
    """Roughly: without strings and comments."""
    return _NOT_CODE.sub(b"", source)


def _depth(source: bytes) -> int:
    steps = source.translate(_STEPS, _NO_BRACKETS)
    return max(accumulate(array("b", steps)), default=0) if len(steps) > MAX_NESTING else 0

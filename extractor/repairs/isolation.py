"""Finds the smallest indented blocks without which a file parses.

The parser's own recovery can lose all that follows a missing bracket or backtick. Indentation still shows what the
author meant to belong together.
"""

import re
from collections.abc import Callable
from itertools import pairwise

from jscfa.extractor.repairs.edits import apply, blank

Span = tuple[int, int]

_MAX_TRIALS = 80
_MAX_TRIAL_BYTES = 4 * 2**20
_MIN_TRIALS = 12
_LINE = re.compile(rb"^([ \t]*)(\S)", re.MULTILINE)
_CONTINUATION = re.compile(rb"[)\]}{.?:&|+*>,]|(?:else|catch|finally)\b")


def broken_blocks(source: bytes, parses: Callable[[bytes], bool]) -> list[Span]:
    """In order. The whole file if it is too large to search, or has no line that can be spared."""
    trials = min(_MAX_TRIALS, _MAX_TRIAL_BYTES // len(source))

    def cures(text: bytes, blocks: list[Span]) -> bool:
        nonlocal trials
        trials -= 1
        return trials >= 0 and parses(without(text, blocks))

    def narrow(text: bytes, blocks: list[Span]) -> list[Span]:
        """`text` is known to parse without `blocks`."""
        if trials <= 0:
            return blocks
        if len(blocks) == 1:
            inner = _blocks(source, *blocks[0], nested=True)
            return narrow(text, inner) if inner and cures(text, inner) else blocks
        first, second = blocks[: len(blocks) // 2], blocks[len(blocks) // 2 :]
        for half in (first, second):
            if cures(text, half):
                return narrow(text, half)
        found = narrow(without(text, second), first)
        return found + narrow(without(text, found), second)

    top = _blocks(source, 0, len(source), nested=False) if trials >= _MIN_TRIALS else []
    return narrow(source, top) if top and cures(source, top) else [(0, len(source))]


def without(source: bytes, blocks: list[Span]) -> bytes:
    return apply(source, (blank(source, start, end) for start, end in blocks))


def _blocks(source: bytes, start: int, end: int, nested: bool) -> list[Span]:
    """Cuts a span at its least indented lines. With `nested`, does so to the lines indented below its first."""
    lines = [(len(line[1]), line.start()) for line in _LINE.finditer(source, start, end)]
    if nested:
        deeper = [index for index, (indent, _) in enumerate(lines) if indent > lines[0][0]]
        if not deeper:
            return []
        end = lines[deeper[-1] + 1][1] if deeper[-1] + 1 < len(lines) else end
        lines = [lines[index] for index in deeper]
    heads = [(indent, offset) for indent, offset in lines if not _CONTINUATION.match(source, offset + indent)]
    least = min(heads, default=(0, 0))[0]
    return list(pairwise([*(offset for indent, offset in heads if indent == least), end]))

"""Places in a text, and in a later version of it. A place is an offset into a Python string."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from functools import cached_property
from itertools import accumulate

Span = tuple[int, int]
UTF8, UTF16, UTF32 = "utf-8", "utf-16", "utf-32"
"""As the protocol names the units of columns. The results count in UTF-16."""

_CODECS = {UTF8: ("utf-8", 1), UTF16: ("utf-16-le", 2), UTF32: ("utf-32-le", 4)}
_LINE_BREAK = re.compile("\r\n?")
_SURROGATE = re.compile("[\ud800-\udfff]")
_TOKEN = re.compile(r"[\w$#]+|[^\s\ufeff]")
_MOST_LINES_COMPARED = 20_000
_MOST_TOKENS_COMPARED = 2_000


def cleaned(text: str) -> str:
    """With one kind of line break and no lone surrogate. Lines and columns stay."""
    return _SURROGATE.sub("\ufffd", _LINE_BREAK.sub("\n", text))


class Text:
    """Only `\\n` ends a line. pygls also takes form feeds and the like for that, which editors do not."""

    def __init__(self, text: str) -> None:
        self.text = text

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")

    @cached_property
    def starts(self) -> list[int]:
        return list(accumulate((len(line) + 1 for line in self.lines), initial=0))

    def offset(self, line: int, column: int, units: str = UTF16) -> int:
        """Both count from 0. A column past the end of its line means that end."""
        if line >= len(self.lines):
            return len(self.text)
        text = self.lines[line]
        if text.isascii():
            return self.starts[line] + min(column, len(text))
        codec, size = _CODECS[units]
        return self.starts[line] + len(text.encode(codec)[: column * size].decode(codec, "ignore"))

    def position(self, offset: int, units: str = UTF16) -> tuple[int, int]:
        line = bisect_right(self.starts, offset) - 1
        column = offset - self.starts[line]
        if self.lines[line].isascii():
            return line, column
        codec, size = _CODECS[units]
        return line, len(self.lines[line][:column].encode(codec)) // size

    def span(self, line: int, col: int, end_line: int, end_col: int) -> Span:
        """From the columns of a table."""
        return self.offset(line - 1, col - 1), self.offset(end_line - 1, end_col - 1)

    def place(self, offset: int) -> tuple[int, int]:
        """As a table has it."""
        line, column = self.position(offset)
        return line + 1, column + 1

    def line_end(self, offset: int) -> int:
        return self.starts[bisect_right(self.starts, offset)] - 1


class Alignment:
    """Finds what a text had in a later version. What has changed, or cannot be told from its like, has no place."""

    def __init__(self, old: Text, new: Text) -> None:
        self.old, self.new = old, new
        self.is_same = old.text == new.text
        self._kept = [(0, 0, len(old.text) + 1)] if self.is_same else sorted(_kept_stretches(old, new))
        """The old start, the new start and the length of each."""
        self._old_starts = [start for start, _, _ in self._kept]
        self._new_starts = [start for _, start, _ in self._kept]

    def forward(self, span: Span) -> Span | None:
        """If its first and its last character are still there."""
        start, last = self._moved(span[0]), self._moved(max(span[1] - 1, span[0]))
        return None if start is None or last is None else (start, last + (span[1] > span[0]))

    def backward(self, offset: int) -> int | None:
        index = bisect_right(self._new_starts, offset) - 1
        old, new, length = self._kept[index] if index >= 0 else (0, 0, 0)
        return old + offset - new if offset < new + length else None

    def is_intact(self, span: Span) -> bool:
        """Whether it reads as before, as do the tokens beside it on its lines: `f()` is not the same in `a.f()`."""
        moved = self.forward(span)
        return self.is_same or (moved is not None and _in_context(self.old, span) == _in_context(self.new, moved))

    def _moved(self, offset: int) -> int | None:
        index = bisect_right(self._old_starts, offset) - 1
        old, new, length = self._kept[index] if index >= 0 else (0, 0, 0)
        return new + offset - old if offset < old + length else None


def _in_context(text: Text, span: Span) -> list[str]:
    start, end = span
    before = _TOKEN.findall(text.text, text.text.rfind("\n", 0, start) + 1, start)[-1:]
    after = _TOKEN.search(text.text, end, text.line_end(end))
    ends = (token for token in (*before, after[0] if after else "") if token not in ("", ";", "/", "{", "}"))
    return [*_TOKEN.findall(text.text, start, end), *ends]


def _kept_stretches(old: Text, new: Text) -> Iterator[tuple[int, int, int]]:
    """Whole lines, and then the tokens of the lines between those."""
    old_line = new_line = 0
    blocks = _common(old.lines, new.lines, _MOST_LINES_COMPARED)
    for a, b, size in [*blocks, (len(old.lines), len(new.lines), 0)]:
        if a > old_line and b > new_line:
            before = list(_TOKEN.finditer(old.text, old.starts[old_line], old.starts[a]))
            after = list(_TOKEN.finditer(new.text, new.starts[new_line], new.starts[b]))
            for i, j, count in _common(
                [each[0] for each in before], [each[0] for each in after], _MOST_TOKENS_COMPARED
            ):
                for was, now in zip(before[i : i + count], after[j : j + count], strict=True):
                    yield was.start(), now.start(), len(was[0])
        if size:
            yield old.starts[a], new.starts[b], old.starts[a + size] - old.starts[a]
        old_line, new_line = a + size, b + size


def _common(old: Sequence[str], new: Sequence[str], most: int) -> list[tuple[int, int, int]]:
    """The runs that both have: at their starts, at their ends, and between those around an item that occurs once."""
    shorter = min(len(old), len(new))
    head = next((index for index in range(shorter) if old[index] != new[index]), shorter)
    tail = next((index for index in range(shorter - head) if old[-1 - index] != new[-1 - index]), shorter - head)
    rest, new_rest = old[head : len(old) - tail], new[head : len(new) - tail]
    runs = [(0, 0, head)]
    if rest and new_rest and max(len(rest), len(new_rest)) <= most:
        counts, new_counts = Counter(rest), Counter(new_rest)
        for a, b, size in SequenceMatcher(None, rest, new_rest).get_matching_blocks():
            if any(counts[item] == new_counts[item] == 1 and _is_telling(item) for item in rest[a : a + size]):
                runs.append((head + a, head + b, size))
    return [run for run in (*runs, (len(old) - tail, len(new) - tail, tail)) if run[2]]


def _is_telling(item: str) -> bool:
    return any(map(str.isalnum, item))

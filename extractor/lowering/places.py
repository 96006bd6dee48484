"""Byte offsets to lines and UTF-16 columns."""

import re
from bisect import bisect_left, bisect_right
from itertools import accumulate, repeat

_MULTIBYTE = re.compile(rb"[\xc0-\xff][\x80-\xbf]*")


class Locator:
    """Works from the source itself, as the tree may come from a repaired copy with other line breaks."""

    def __init__(self, source: bytes) -> None:
        self._line_starts = [0, *accumulate(len(line) + 1 for line in source.split(b"\n")[:-1])]
        self._wide_starts: list[int] = []
        self._excess = [0]
        """How many more bytes than UTF-16 units the first n multibyte characters have."""
        if not source.isascii():
            for match in _MULTIBYTE.finditer(source):
                size = match.end() - match.start()
                self._wide_starts.append(match.start())
                self._excess.append(self._excess[-1] + size - (2 if size == 4 else 1))

    def locate(self, offsets: list[int]) -> tuple[list[int], list[int]]:
        """The lines and the columns of `offsets`, from 1."""
        starts = self._line_starts
        lines = list(map(bisect_right, repeat(starts), offsets))
        if self._wide_starts:
            starts, offsets = self._in_units(starts), self._in_units(offsets)
        before = [0, *[start - 1 for start in starts]]
        return lines, [offset - before[line] for offset, line in zip(offsets, lines, strict=True)]

    def _in_units(self, offsets: list[int]) -> list[int]:
        wide, excess = self._wide_starts, self._excess
        return [offset - excess[bisect_left(wide, offset)] for offset in offsets]

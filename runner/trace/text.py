"""Source text as Node counts it, and insertions into it."""

import re
from bisect import bisect_right

from jscfa.trace.model import Place

# Rare kinds of white space bracket each insertion, so that the probes can give `toString` the original text.
OPEN, CLOSE = "\u205f\u2004", "\u2005"


class Lines:
    """Turns byte offsets into lines and UTF-16 columns."""

    def __init__(self, file: str, source: bytes) -> None:
        self._file = file
        self._starts = [0, *(match.end() for match in re.finditer(rb"\r\n?|\n", source))]
        # After each wide character, how many more bytes than UTF-16 units lie behind.
        self._ends, self._excess = [0], [0]
        for match in re.finditer(rb"[\xc0-\xff][\x80-\xbf]+", source):
            self._ends.append(match.end())
            self._excess.append(self._excess[-1] + min(len(match[0]) - 1, 2))

    def place(self, start: int, end: int) -> Place:
        return Place(self._file, *self._point(start), *self._point(end))

    def _point(self, offset: int) -> tuple[int, int]:
        line = bisect_right(self._starts, offset)
        return line, self._units(offset) - self._units(self._starts[line - 1]) + 1

    def _units(self, offset: int) -> int:
        return offset - self._excess[bisect_right(self._ends, offset) - 1]


class Edits:
    """Insertions, none of which holds a line break. Those at one offset keep the order in which they were made."""

    def __init__(self) -> None:
        self._inserted: dict[int, list[str]] = {}
        self._marked: dict[int, int] = {}

    def insert(self, offset: int, text: str) -> None:
        self._inserted.setdefault(offset, []).append(text)

    def prepend(self, offset: int, text: str) -> None:
        self._inserted.setdefault(offset, []).insert(0, text)

    def touches(self, offset: int) -> bool:
        return offset in self._inserted

    def mark(self, offset: int, site: int) -> None:
        """Notes that V8 may report the call `site` at the token that starts at `offset`."""
        self._marked[offset] = site

    def apply(self, source: bytes) -> tuple[str, dict[int, int]]:
        """The new text, and the marked sites by their UTF-16 offset in it."""
        pieces, sites = [], {}
        done = units = 0
        for offset in sorted(self._inserted.keys() | self._marked.keys()):
            piece = source[done:offset].decode()
            if offset in self._inserted:
                piece += OPEN + "".join(self._inserted[offset]) + CLOSE
            pieces.append(piece)
            units += len(piece.encode("utf-16-le")) // 2
            if offset in self._marked:
                sites[units] = self._marked[offset]
            done = offset
        return "".join(pieces) + source[done:].decode(), sites

"""Where each id of a program is, and what it is called."""

import re
from array import array
from collections.abc import Sequence
from functools import lru_cache
from operator import add, attrgetter, itemgetter
from typing import Any

from jscfa.extractor.facts import Program, SourceFile

_LINE_BREAK = re.compile("\r\n|[\n\r]")
_EXCERPT_LENGTH = 80


def pick(table: Any, keys: Sequence[Any]) -> tuple[Any, ...]:
    """`table[key]` for each key, without a step of the interpreter for each."""
    return itemgetter(*keys)(table) if len(keys) > 1 else tuple(table[key] for key in keys)


class Places:
    """Columns indexed by program-wide id."""

    def __init__(self, program: Program) -> None:
        self.spans = [array("i", bytes(4 * program.id_count)) for _ in range(4)]
        self.line, self.col, self.end_line, self.end_col = self.spans
        self.file: list[SourceFile] = []
        self.function_names: dict[int, str] = {}
        self._local_owner = array("i", bytes(4 * program.id_count))
        for file in program.files:
            if file.facts is None:
                continue
            end = file.base + len(file.facts.owners)
            self.file += [file] * (end - len(self.file))
            self._local_owner[file.base : end] = file.facts.owners
            for offset, column in enumerate(self.spans):
                column[file.base : end] = file.facts.places[offset::4]
            self.function_names.update((file.base + id, name) for id, name in sorted(file.facts.functions))

    def owner(self, id: int) -> int:
        """The function whose code holds `id`."""
        return self.file[id].base + self._local_owner[id]

    def span(self, id: int) -> tuple[int, int, int, int]:
        return self.line[id], self.col[id], self.end_line[id], self.end_col[id]

    def owners_of(self, ids: Sequence[int]) -> tuple[int, ...]:
        return tuple(map(add, map(attrgetter("base"), pick(self.file, ids)), pick(self._local_owner, ids)))

    def spans_of(self, ids: Sequence[int]) -> list[tuple[int, ...]]:
        """Four columns."""
        return [pick(column, ids) for column in self.spans]

    def paths_of(self, ids: Sequence[int]) -> tuple[str, ...]:
        return tuple(map(attrgetter("path"), pick(self.file, ids)))

    def file_and_line(self, id: int) -> tuple[str | None, int | None]:
        """Nothing for -1, which stands for what has no source."""
        return (self.file[id].path, self.line[id]) if 0 <= id < len(self.file) else (None, None)


def excerpt(source: str, line: int, col: int, end_line: int, end_col: int) -> str:
    """The start of a span's text, on one line."""
    lines, unit_bytes = _encoded_lines(source)
    if not 0 < line <= len(lines):
        return ""
    start = unit_bytes * (col - 1)
    end = unit_bytes * (end_col - 1) if end_line == line else len(lines[line - 1])
    limit = start + unit_bytes * _EXCERPT_LENGTH
    text = lines[line - 1][start : min(end, limit)].decode("ascii" if unit_bytes == 1 else "utf-16-le", "ignore")
    return text + "…" if end_line != line or end > limit else text


@lru_cache(maxsize=1)
def _encoded_lines(source: str) -> tuple[list[bytes], int]:
    """The lines in an encoding where every column has the same size, and that size."""
    if source.isascii():
        return source.encode().splitlines(), 1
    return [line.encode("utf-16-le", errors="replace") for line in _LINE_BREAK.split(source)], 2

"""Where each id of a program is, and what it is called."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import groupby
from operator import itemgetter
from typing import Any

from jscfa.datalog.columns import Cells, cells, every, filled, gather, scatter, shifted
from jscfa.extractor.facts import Program, SourceFile

_LINE_BREAK = re.compile("\r\n|[\n\r]")
_EXCERPT_LENGTH = 80


def pick(table: Any, keys: Sequence[Any]) -> tuple[Any, ...]:
    """`table[key]` for each key, without a step of the interpreter for each."""
    return itemgetter(*keys)(table) if len(keys) > 1 else tuple(table[key] for key in keys)


class Places:
    """Columns indexed by program-wide id."""

    def __init__(self, program: Program) -> None:
        self.file: list[SourceFile] = []
        self.function_names: dict[int, str] = {}
        self._files = sorted((file for file in program.files if file.facts), key=lambda file: file.path)
        self._paths = [file.path for file in self._files]
        self._file_numbers, self._owners = filled(program.id_count), filled(program.id_count)
        self.spans = [filled(program.id_count) for _ in range(4)]
        self.line, self.col, self.end_line, self.end_col = self.spans
        numbers = {path: number for number, path in enumerate(self._paths)}
        for file in program.files:
            if file.facts is None:
                continue
            base, end = file.base, file.base + len(file.facts.owners)
            self.file += [file] * (end - len(self.file))
            self._file_numbers[base:end] = filled(end - base, numbers[file.path])
            self._owners[base:end] = shifted(file.facts.owners, base)
            for offset, column in enumerate(self.spans):
                column[base:end] = every(file.facts.places, offset, 4)
            self.function_names |= {base + id: name for id, name in sorted(file.facts.functions)}

    def owner(self, id: int) -> int:
        """The function whose code holds `id`."""
        return self._owners[id]

    def span(self, id: int) -> tuple[int, int, int, int]:
        return self.line[id], self.col[id], self.end_line[id], self.end_col[id]

    def owners_of(self, ids: Cells) -> Cells:
        return gather(self._owners, ids)

    def functions_of(self, ids: Cells) -> Cells:
        """As `owners_of`, but a function is its own."""
        functions, table = cells(self.function_names), self._owners[:]
        scatter(table, functions, functions)
        return gather(table, ids)

    def spans_of(self, ids: Cells) -> list[Cells]:
        """Four columns."""
        return [gather(column, ids) for column in self.spans]

    def file_numbers_of(self, ids: Cells) -> Cells:
        """They are in the order of the paths."""
        return gather(self._file_numbers, ids)

    def paths_of(self, ids: Cells) -> tuple[str, ...]:
        return pick(self._paths, self.file_numbers_of(ids))

    def excerpts_of(self, ids: Cells) -> list[str]:
        """It is quick where those of a file come together."""
        texts: list[str] = []
        spans, start = self.spans_of(ids), 0
        for number, run in groupby(self.file_numbers_of(ids)):
            end = start + len(list(run))
            texts += _excerpts(self._files[number].text, zip(*(column[start:end] for column in spans), strict=True))
            start = end
        return texts

    def file_and_line(self, id: int) -> tuple[str | None, int | None]:
        """Nothing for -1, which stands for what has no source."""
        return (self.file[id].path, self.line[id]) if 0 <= id < len(self.file) else (None, None)


def excerpt(source: str, line: int, col: int, end_line: int, end_col: int) -> str:
    """The start of a span's text, on one line."""
    return _excerpts(source, [(line, col, end_line, end_col)])[0]


def _excerpts(source: str, spans: Iterable[tuple[int, ...]]) -> list[str]:
    lines, texts = _lines(source), []
    for line, col, end_line, end_col in spans:
        if not 0 < line <= len(lines):
            texts.append("")
            continue
        is_whole = end_line == line and end_col - col <= _EXCERPT_LENGTH
        text, start, end = lines[line - 1], col - 1, end_col - 1 if is_whole else col - 1 + _EXCERPT_LENGTH
        text = text[start:end] if text.isascii() else _units(text)[2 * start : 2 * end].decode("utf-16-le", "ignore")
        texts.append(text if is_whole else text + "…")
    return texts


@lru_cache(maxsize=1)
def _lines(source: str) -> list[str]:
    return _LINE_BREAK.split(source) if "\r" in source else source.split("\n")


@lru_cache(maxsize=64)
def _units(line: str) -> bytes:
    """Columns count units of UTF-16. A minified line is asked for again and again."""
    return line.encode("utf-16-le", errors="replace")

"""Answers, on standard output."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from jscfa.cli.parameters import RowFormat
from jscfa.cli.terminal import printable, tell

if TYPE_CHECKING:
    from jscfa.results.reader import Database

PARTIAL_STATUS = 3
_ROWS_THAT_SET_WIDTHS = 10_000
_WIDEST_PADDING = 60


@contextmanager
def answering_from(path: Path, *, or_batch: bool = False) -> Iterator["Database"]:
    """Open results for a command. If they are partial, warn, and end the command with the status that says so."""
    from jscfa.batch.reader import open_results
    from jscfa.results.reader import Database

    with open_results(path) if or_batch else Database(path) as database:
        if database.partial_warning:
            tell(f"warning: {database.partial_warning}")
        yield database
        if database.partial_warning:
            raise typer.Exit(PARTIAL_STATUS)


def print_rows(columns: Sequence[str], rows: Iterable[Sequence[Any]], row_format: RowFormat) -> None:
    from jscfa.results.text_formats import write_csv, write_json

    with suppress(BrokenPipeError):  # The reader, such as `head`, has all that it wants.
        if row_format == "csv":
            write_csv(columns, rows, sys.stdout)
        elif row_format == "json":
            write_json(columns, rows, sys.stdout)
        else:
            sys.stdout.writelines(f"{line}\n" for line in table_lines(columns, rows))


def table_lines(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> Iterator[str]:
    """Aligned columns, one line to a row and nothing cut, so that `grep` works and any number of rows can stream."""
    from rich.cells import cell_len

    rows = iter(rows)
    first = list(islice(rows, _ROWS_THAT_SET_WIDTHS))
    cells = list(zip(columns, *first, strict=True))
    widths = [min(_WIDEST_PADDING, max(cell_len(_text(cell)) for cell in column)) for column in cells]
    numeric = [any(type(cell) in (int, float) for cell in column) for column in cells]

    def line(row: Sequence[Any]) -> str:
        parts = []
        for text, width, to_right in zip(map(_text, row), widths, numeric, strict=True):
            padding = " " * (width - cell_len(text))
            parts.append(padding + text if to_right else text + padding)
        return "  ".join(parts).rstrip()

    yield line(columns)
    yield line(["-" * width for width in widths])
    yield from map(line, first)
    yield from map(line, rows)


def _text(cell: object) -> str:
    if cell is None:
        return ""
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, float):
        return f"{cell:.3f}".rstrip("0").rstrip(".") if abs(cell) >= 0.1 else f"{cell:.3g}"
    return printable(str(cell))

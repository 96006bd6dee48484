"""The call graph in the JSON format of the Jelly analyzer. The edges are written a part at a time."""

import json
from collections.abc import Callable, Iterable
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from jscfa.atomic import replacing
from jscfa.datalog.columns import (
    ABSENT,
    Cells,
    cells,
    distinct,
    filled,
    format_rows,
    gather,
    group,
    numbering,
    shifted,
    sort_pairs,
)
from jscfa.results.contents import Columns, Tables
from jscfa.results.edges import ROWS_AT_A_TIME, in_parts
from jscfa.results.places import pick

if TYPE_CHECKING:
    from jscfa.results.reader import Database

Select = Callable[..., Columns]
"""Gives the named columns of a table, in its canonical order."""
_SPAN = ("line", "col", "end_line", "end_col")
_SEPARATOR = ", "


def export_jelly(database: "Database", path: Path) -> None:
    def select(table: str, *names: str) -> Columns:
        key = "path" if table == "files" else "id"
        rows = database.rows(f"SELECT {', '.join(names)} FROM {table} ORDER BY {key}")
        return list(zip(*rows, strict=True)) or [()] * len(names)

    sites, callees = cells(), cells()
    _, rows = database.stream("SELECT site_id, callee_id FROM calls WHERE callee_id IS NOT NULL")
    while part := list(islice(rows, ROWS_AT_A_TIME)):
        sites.extend([site for site, _ in part])
        callees.extend([callee for _, callee in part])
    sites, callees = _positions(select("call_sites", "id")[0], sites), _positions(select("functions", "id")[0], callees)
    with replacing(path) as draft:
        _write(draft, select, sites, callees, is_partial=bool(database.partial_warning))


def write_jelly(tables: Tables, path: Path) -> None:
    """The same, from tables that need not have been written."""
    sites, targets = tables.edges.pairs
    ids = cells(callee for callee, _ in tables.edges.targets if isinstance(callee, int))
    callees = _positions(tables.select("functions", "id")[0], ids) + filled(
        len(tables.edges.targets) - len(ids), ABSENT
    )
    _write(path, tables.select, sites, gather(callees, targets), is_partial=tables.stopped_by is not None)


def _positions(ascending: Iterable[int], ids: Cells) -> Cells:
    known = cells(ascending)
    return gather(numbering(known, known[-1] + 1 if known else 0), ids)


def _write(path: Path, select: Select, sites: Cells, callees: Cells, is_partial: bool) -> None:
    """An edge is a position in `call_sites`, and one in `functions` or else `ABSENT`."""
    listed = zip(*select("files", "path", "status", "entry"), strict=True)
    files = sorted((path, entry) for path, status, entry in listed if status != "skipped")
    file_numbers = {path: number for number, (path, _) in enumerate(files)}

    def places(table: str) -> list[Cells]:
        paths, *span = select(table, "file", *_SPAN)
        return [cells(pick(file_numbers, paths)), *map(cells, span)]

    functions, site_places = places("functions"), places("call_sites")
    count = len(functions[0])
    # The format knows a call by its place, so sites that share one are one call, numbered as the first of them comes.
    groups, firsts = group(*site_places)
    calls = shifted(gather(group(firsts).numbers, groups), count)
    call_places = [gather(column, distinct(firsts)) for column in site_places]
    callers = _positions(select("functions", "id")[0], cells(select("call_sites", "caller_id")[0]))
    head = {"entries": [path for path, entry in files if entry], "files": list(file_numbers)}
    with path.open("wb") as file:
        file.write(json.dumps(head).removesuffix("}").encode())
        _write_places(file, "functions", 0, functions)
        _write_places(file, "calls", count, call_places)
        _write_pairs(file, "fun2fun", gather(callers, sites), callees[:])
        _write_pairs(file, "call2fun", gather(calls, sites), callees)
        file.write(b', "partial": true}\n' if is_partial else b"}\n")


def _write_places(file: BinaryIO, name: str, first: int, places: list[Cells]) -> None:
    file.write(f', "{name}": {{'.encode())
    _write_items(file, '"%": "%:%:%:%:%"', cells(range(first, first + len(places[0]))), *places)
    file.write(b"}")


def _write_pairs(file: BinaryIO, name: str, firsts: Cells, seconds: Cells) -> None:
    sort_pairs(firsts, seconds)
    file.write(f', "{name}": ['.encode())
    _write_items(file, "[%, %]", firsts, seconds)
    file.write(b"]")


def _write_items(file: BinaryIO, form: str, *columns: Cells) -> None:
    for number, part in enumerate(in_parts(*columns)):
        text = format_rows(_SEPARATOR + form, *part)
        file.write(text if number else text.removeprefix(_SEPARATOR.encode()))

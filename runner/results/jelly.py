"""The call graph in the JSON format of the Jelly analyzer. The edges are written a part at a time."""

import json
from collections.abc import Callable, Iterable, Sequence
from itertools import compress, count, islice, repeat
from operator import is_not
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from jscfa.atomic import replacing
from jscfa.results.contents import Columns, Tables
from jscfa.results.edges import ROWS_AT_A_TIME, Pairs

if TYPE_CHECKING:
    from jscfa.results.reader import Database

Select = Callable[..., Columns]
"""Gives the named columns of a table, in its canonical order."""
Part = tuple[Sequence[int], Sequence[int | None]]
"""Sites and their callees. One without source is None."""
_SPAN = ("line", "col", "end_line", "end_col")


def export_jelly(database: "Database", path: Path) -> None:
    def select(table: str, *names: str) -> Columns:
        rows = database.rows(f"SELECT {', '.join(names)} FROM {table} ORDER BY {names[0]}")
        return list(zip(*rows, strict=True)) or [()] * len(names)

    def parts() -> Iterable[Part]:
        _, rows = database.stream("SELECT site_id, callee_id FROM calls")
        while part := list(islice(rows, ROWS_AT_A_TIME)):
            yield [site for site, _ in part], [callee for _, callee in part]

    with replacing(path) as draft:
        _write(draft, select, parts(), is_partial=bool(database.partial_warning))


def write_jelly(tables: Tables, path: Path) -> None:
    """The same, from tables that need not have been written."""
    callees = [callee if isinstance(callee, int) else None for callee, _ in tables.edges.targets]
    parts = ((sites, list(map(callees.__getitem__, targets))) for sites, targets in tables.edges.pairs.parts())
    _write(path, tables.select, parts, is_partial=tables.stopped_by is not None)


def _write(path: Path, select: Select, edges: Iterable[Part], is_partial: bool) -> None:
    listed = zip(*select("files", "path", "status", "entry"), strict=True)
    files = sorted((path, entry) for path, status, entry in listed if status != "skipped")
    file_numbers = {path: number for number, (path, _) in enumerate(files)}

    def places(table: str) -> dict[int, str]:
        ids, paths, *span = select(table, "id", "file", *_SPAN)
        numbers = zip(map(file_numbers.__getitem__, paths), *span, strict=True)
        return dict(zip(ids, map("%d:%d:%d:%d:%d".__mod__, numbers), strict=True))

    functions, sites = places("functions"), places("call_sites")
    function_numbers: dict[int | None, int] = dict(zip(functions, count()))
    # The format knows a call by its place, so sites that share one are one call.
    call_numbers = dict(zip(dict.fromkeys(sites.values()), count(len(functions))))
    calls = dict(zip(sites, map(call_numbers.__getitem__, sites.values()), strict=True))
    site_ids, owners = select("call_sites", "id", "caller_id")
    callers = dict(zip(site_ids, map(function_numbers.__getitem__, owners), strict=True))
    fun2fun, call2fun = Pairs(), Pairs()
    for part in edges:
        has_source = list(map(is_not, part[1], repeat(None)))
        calling = list(compress(part[0], has_source))
        callees = list(map(function_numbers.__getitem__, compress(part[1], has_source)))
        fun2fun.add(map(callers.__getitem__, calling), callees)
        call2fun.add(map(calls.__getitem__, calling), callees)
    head = {
        "entries": [path for path, entry in files if entry],
        "files": list(file_numbers),
        "functions": dict(enumerate(functions.values())),
        "calls": dict(zip(call_numbers.values(), call_numbers, strict=True)),
    }
    with path.open("w", encoding="utf-8") as file:
        file.write(json.dumps(head, check_circular=False).removesuffix("}"))
        _write_pairs(file, "fun2fun", fun2fun)
        _write_pairs(file, "call2fun", call2fun)
        file.write(', "partial": true}\n' if is_partial else "}\n")


def _write_pairs(file: TextIO, name: str, pairs: Pairs) -> None:
    file.write(f', "{name}": [')
    for number, part in enumerate(pairs.parts()):
        file.write(", " * bool(number) + ", ".join(map("[%d, %d]".__mod__, zip(*part, strict=True))))
    file.write("]")

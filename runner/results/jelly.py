"""The call graph in the JSON format of the Jelly analyzer."""

import json
from collections.abc import Callable, Iterable
from itertools import compress, count, repeat
from operator import add, is_not, mul
from typing import TYPE_CHECKING

from jscfa.results.contents import Columns, Tables

if TYPE_CHECKING:
    from jscfa.results.reader import Database

Select = Callable[..., Columns]
"""Gives the named columns of a table, in its canonical order."""
_SPAN = ("line", "col", "end_line", "end_col")


def jelly_json(database: "Database") -> str:
    def select(table: str, *names: str) -> Columns:
        rows = database.rows(f"SELECT {', '.join(names)} FROM {table} ORDER BY {names[0]}")
        return list(zip(*rows, strict=True)) or [()] * len(names)

    return _graph(select, is_partial=bool(database.partial_warning))


def jelly_json_of(tables: Tables) -> str:
    """The same, before the tables are written."""
    return _graph(tables.select, is_partial=tables.stopped_by is not None)


def _graph(select: Select, is_partial: bool) -> str:
    listed = zip(*select("files", "path", "status", "entry"), strict=True)
    files = sorted((path, entry) for path, status, entry in listed if status != "skipped")
    file_numbers = {path: number for number, (path, _) in enumerate(files)}

    def places(table: str) -> dict[int, str]:
        ids, paths, *span = select(table, "id", "file", *_SPAN)
        numbers = zip(map(file_numbers.__getitem__, paths), *span, strict=True)
        return dict(zip(ids, map("%d:%d:%d:%d:%d".__mod__, numbers), strict=True))

    functions, sites = places("functions"), places("call_sites")
    function_numbers = dict(zip(functions, count()))
    # The format knows a call by its place, so sites that share one are one call.
    call_numbers = dict(zip(dict.fromkeys(sites.values()), count(len(functions))))
    edges = select("calls", "site_id", "caller_id", "callee_id")
    has_source = list(map(is_not, edges[-1], repeat(None)))
    site_ids, caller_ids, callee_ids = (compress(column, has_source) for column in edges)
    callees = list(map(function_numbers.__getitem__, callee_ids))

    def pairs(sources: Iterable[int]) -> list[tuple[int, int]]:
        """Sorted and distinct. As one number each, they sort several times as fast."""
        packed = set(map(add, map(mul, sources, repeat(len(functions))), callees))
        return list(map(divmod, sorted(packed), repeat(len(functions))))

    graph: dict[str, object] = {
        "entries": [path for path, entry in files if entry],
        "files": list(file_numbers),
        "functions": dict(enumerate(functions.values())),
        "calls": dict(zip(call_numbers.values(), call_numbers, strict=True)),
        "fun2fun": pairs(map(function_numbers.__getitem__, caller_ids)),
        "call2fun": pairs(map(call_numbers.__getitem__, map(sites.__getitem__, site_ids))),
    }
    if is_partial:
        graph["partial"] = True
    return json.dumps(graph, check_circular=False) + "\n"

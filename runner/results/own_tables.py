"""The tables that a user's own rules put out, with names and places for their ids."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from jscfa.engines.interface import Row, Solution
from jscfa.errors import JscfaError
from jscfa.extractor.symbols import unescape
from jscfa.results.places import Places, excerpt
from jscfa.results.schema import COLUMNS, LAYER_COLUMNS, YIELDING
from jscfa.results.value_tables import ValueTables
from jscfa.rules.declarations import OWN, Output, Shown

_PLACE = {"": "VARCHAR", "_file": "VARCHAR", "_line": "INTEGER", "_col": "INTEGER", "_id": "INTEGER"}
_SUFFIXES: dict[Shown, dict[str, str]] = {
    "number": {"": "INTEGER"},
    "float": {"": "DOUBLE"},
    "symbol": {"": "VARCHAR"},
    "function": _PLACE,
    "place": _PLACE,
    "value": {"": "VARCHAR", "_kind": "VARCHAR", "_file": "VARCHAR", "_line": "INTEGER"},
}
"""The columns that one column of a relation becomes."""


def table_name(output: Output) -> str:
    return re.sub(r"\W", "_", output.relation.removesuffix(OWN))


def column_types(output: Output) -> dict[str, str]:
    return {name + suffix: sql for name, shown in output.columns for suffix, sql in _SUFFIXES[shown].items()}


def check_names(outputs: Sequence[Output]) -> None:
    """Fail before the work if a table or column would take another's name. SQL ignores case."""
    tables = {*COLUMNS, *LAYER_COLUMNS, "points_to"} - {*YIELDING}
    for output in outputs:
        if table_name(output).lower() in tables:
            raise JscfaError(f"{output.where}: the results already have a table {table_name(output)}; rename it")
        tables.add(table_name(output).lower())
        columns = [(name + suffix).lower() for name, shown in output.columns for suffix in _SUFFIXES[shown]]
        for column in columns:
            if columns.count(column) > 1:
                raise JscfaError(f"{output.where}: {output.relation} would have two columns {column}; rename one")


def own_rows(output: Output, places: Places, values: ValueTables, solution: Solution) -> list[Row]:
    """Sorted, and without rows that look alike, so that both engines give the same."""

    def place(id: int) -> Row:
        if not 0 <= id < len(places.file):
            return "<built-in>" if id >= 0 else None, None, None, None, None
        text = places.function_names.get(id) or excerpt(places.file[id].text, *places.span(id))
        return text, places.file[id].path, places.line[id], places.col[id], id

    def function(id: int) -> Row:
        is_region = 0 <= id < len(places.file) and id not in places.function_names
        return place(places.owner(id) if is_region else id)

    show: dict[Shown, Callable[[Any], Row]] = {
        "number": lambda number: (number,),
        "float": lambda number: (float(number),),
        "symbol": lambda symbol: (unescape(symbol),),
        "function": function,
        "place": place,
        "value": values.shown,
    }
    cells = [show[shown] for _, shown in output.columns]
    rows = {
        tuple(part for cell, item in zip(cells, row, strict=True) for part in cell(item))
        for row in solution.rows(output.relation)
    }
    return sorted(rows, key=lambda row: [(part is None, part) for part in row])

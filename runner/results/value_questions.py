"""`points-to` for results that have values."""

from collections.abc import Iterable
from typing import Any

from jscfa.results.layer_tables import shown_primitive
from jscfa.results.lookup import Place
from jscfa.results.places import excerpt
from jscfa.results.reader import Database
from jscfa.results.schema import sql_string

_PRIMITIVES = "type NOT IN ('function', 'object', 'symbol')"
_Row = tuple[Any, ...]


def named_primitives(database: Database, condition: str) -> list[_Row]:
    """The primitives of the variables that meet `condition`, in the columns of `points-to`."""
    rows = database.rows(
        f"SELECT variable, function, file, line, col, type, constant FROM variable_values "
        f"WHERE ({condition}) AND {_PRIMITIVES}"
    )
    return [(*where, shown_primitive(type, constant), type, None, None) for *where, type, constant in rows]


def by_context(database: Database, place: Place, rows: Iterable[_Row]) -> list[_Row]:
    """Adds the primitives of the expressions at `place` to `rows`, and to each row a context where it matters."""
    [(source,)] = database.rows(f"SELECT text FROM internal.sources WHERE path = {sql_string(place.file)}")

    def here(table: str, columns: str, condition: str = "true") -> list[_Row]:
        found = database.rows(
            f"""SELECT name, line, col, end_line, end_col, {columns}
            FROM (SELECT e.*, f.name, f.file FROM internal.{table} e JOIN functions f ON f.id = e.function_id)
            WHERE {place.starts()} AND {condition}"""
        )
        return [(excerpt(source, *row[1:5]), row[0], place.file, *row[1:3], *row[5:]) for row in found]

    primitives = here("expression_values", "type, constant", _PRIMITIVES)
    merged = [*rows, *[(*row[:5], shown_primitive(*row[5:]), row[5], None, None) for row in primitives]]
    split = here("context_values", "value, value_kind, value_file, value_line, context")
    split_expressions = {row[:5] for row in split}
    return list(dict.fromkeys([*[(*row, None) for row in merged if row[:5] not in split_expressions], *split]))

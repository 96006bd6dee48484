"""The everyday questions: who calls this, what does it call, and what may it hold."""

from collections.abc import Collection, Iterable
from typing import Any

from jscfa.results.lookup import Place, find_names, find_place, functions_at, functions_starting_at
from jscfa.results.places import excerpt
from jscfa.results.reader import Database
from jscfa.results.schema import sql_string
from jscfa.results.value_questions import by_context, named_primitives

Answer = tuple[list[str], Iterable[tuple[Any, ...]]]
"""Column names and rows."""

_BARE_KINDS = ("string", "number")
_CALL_COLUMNS = "caller, file, line, col, callee, callee_file, callee_line, kind"
_VALUE_COLUMNS = "variable, function, file, line, col, value, value_kind, value_file, value_line"


def functions_meant(database: Database, function: str) -> set[int | str]:
    """The ids of those with source, and the names of those without."""
    if place := find_place(database, function):
        return set(functions_at(database, place))
    known = database.rows("SELECT name, id FROM functions UNION SELECT callee, NULL FROM calls WHERE callee_id IS NULL")
    names = set(find_names(function, {name for name, _ in known}, "function"))
    return {name if id is None else id for name, id in known if name in names}


def callers(database: Database, functions: Collection[int | str]) -> Answer:
    inside = _among("callee_id", (each for each in functions if isinstance(each, int)))
    outside = _among("callee", (each for each in functions if isinstance(each, str)))
    condition = f"{inside} OR (callee_id IS NULL AND {outside})"
    order = "file, line, col, site_id, callee, callee_id, kind"
    return database.stream(f"SELECT {_CALL_COLUMNS} FROM calls WHERE {condition} ORDER BY {order}")


def callees(database: Database, caller: str) -> Answer:
    """A call without a target is listed too, with its status as its kind, so that the answer hides no gap."""
    if place := find_place(database, caller):
        condition = _calls_at(database, place)
    else:
        known = _column(database, "SELECT DISTINCT name FROM functions")
        condition = _among("caller", find_names(caller, known, "function"))
    return database.stream(
        f"""SELECT s.caller, s.file, s.line, s.col, s.text, callee, callee_file, callee_line,
                   coalesce(kind, status) AS kind
        FROM (FROM call_sites WHERE {condition}) s LEFT JOIN calls ON site_id = s.id
        ORDER BY s.file, s.line, s.col, s.id, callee, callee_file, callee_line, kind"""
    )


def points_to(database: Database, variable: str) -> Answer:
    place = find_place(database, variable)
    has_values = "variable_values" in database.tables()
    if place is None:
        known = _column(database, "SELECT DISTINCT name FROM internal.variables")
        if has_values:
            known |= _column(database, "SELECT DISTINCT variable FROM variable_values")
        condition = _among("variable", find_names(variable, known, "variable with known values"))
    else:
        functions_at(database, place)  # Fails if the line is outside the file.
        condition = place.starts()
    columns, rows = database.stream(
        f"SELECT {_VALUE_COLUMNS} FROM points_to WHERE {condition} ORDER BY file, line, col, variable, value_id"
    )
    if has_values:
        return _with_values(database, place, condition, columns, list(rows))
    if place is None:
        return columns, rows
    named = list(rows)
    # An expression that is just a variable's name repeats that variable's rows.
    merged = dict.fromkeys([*named, *_expressions(database, place)])
    return columns, sorted(merged, key=lambda row: row[4])


def _with_values(
    database: Database, place: Place | None, condition: str, columns: list[str], rows: list[tuple[Any, ...]]
) -> Answer:
    """Constants take the place of the bare strings and numbers."""
    found = [row for row in rows + (_expressions(database, place) if place else []) if row[6] not in _BARE_KINDS]
    found += named_primitives(database, condition)
    if place is not None:
        columns, found = [*columns, "context"], by_context(database, place, found)
    return columns, sorted(dict.fromkeys(found), key=lambda row: (*row[2:5], row[0]))


def _expressions(database: Database, place: Place) -> list[tuple[Any, ...]]:
    [(source,)] = database.rows(f"SELECT text FROM internal.sources WHERE path = {sql_string(place.file)}")
    rows = database.rows(
        f"""WITH here AS (
            SELECT e.*, f.name, f.file FROM internal.expressions e JOIN functions f ON f.id = e.function_id
        )
        SELECT e.line, e.col, e.end_line, e.end_col, e.name, d.text, d.kind, d.file, d.line
        FROM (FROM here WHERE {place.starts()}) e
        JOIN internal.set_members USING (set_id) JOIN internal.value_descriptions d ON d.id = value_id
        ORDER BY e.col, e.end_line, e.end_col, e.function_id, d.id"""
    )
    return [
        (excerpt(source, line, col, end_line, end_col), function, place.file, line, col, *value)
        for line, col, end_line, end_col, function, *value in rows
    ]


def _calls_at(database: Database, place: Place) -> str:
    """The calls on the line and those of functions that start on it; failing both, those of the function around it."""
    if database.rows(f"SELECT 1 FROM call_sites WHERE {place.starts()} LIMIT 1"):
        return f"({place.starts()}) OR {_among('caller_id', functions_starting_at(database, place))}"
    return _among("caller_id", functions_at(database, place))


def _column(database: Database, sql: str) -> set[str]:
    return {name for (name,) in database.rows(sql)}


def _among(column: str, values: Iterable[int | str]) -> str:
    listed = ", ".join(str(value) if isinstance(value, int) else sql_string(value) for value in values)
    return f"{column} IN ({listed})" if listed else "false"

"""Finds in the results what a user asks about, before any time goes into solving."""

from typing import NamedTuple

from jscfa.errors import JscfaError, UsageError
from jscfa.reachability.holes import Hole, read_holes
from jscfa.results.hole_kinds import kind_named
from jscfa.results.lookup import Place, find_names, find_place
from jscfa.results.reader import Database
from jscfa.results.schema import sql_string


class AboutCall(NamedTuple):
    """Without a `callee`, the site has no target. `callee_id` is None for what has no source."""

    site: int
    text: str
    callee: str | None
    callee_id: int | None


class AboutValue(NamedTuple):
    variable: str
    function: int
    line: int
    col: int
    value: tuple[str, str, str | None, int | None]
    """Its text, kind, file and line."""


Question = AboutCall | AboutValue


def find_questions(database: Database, where: str, what: str | None, variable: str | None) -> list[Question]:
    place = find_place(database, where)
    if place is None:
        if variable is not None:
            raise UsageError("--variable goes with FILE:LINE")
        known = {name for (name,) in database.rows("SELECT DISTINCT name FROM internal.variables")}
        names = ", ".join(map(sql_string, find_names(where, known, "variable with known values")))
        return _values(database, f"variable IN ({names})", where, what)
    if variable is not None:
        condition = f"{place.starts()} AND variable = {sql_string(variable)}"
        return _values(database, condition, f"{variable} at {where}", what)
    if database.rows(f"SELECT 1 FROM call_sites WHERE {place.starts()} LIMIT 1"):
        return _calls(database, place, where, what)
    if not database.rows(f"SELECT 1 FROM points_to WHERE {place.starts()} LIMIT 1"):
        raise JscfaError(f"{where}: no call starts there, and no variable with known values")
    return _values(database, place.starts(), where, what)


def _calls(database: Database, place: Place, where: str, what: str | None) -> list[Question]:
    rows = database.rows(
        f"""SELECT s.id, s.text, callee, callee_id, min({_matches(database, what, "callee")})
        FROM (FROM call_sites WHERE {place.starts()}) s LEFT JOIN calls ON site_id = s.id
        GROUP BY s.id, s.col, s.text, callee, callee_id ORDER BY s.col, s.id, callee_id, callee"""
    )
    found: list[Question] = [AboutCall(*row[:-1]) for row in rows if row[-1]]
    # Asking for the callee that is missing is asking why the call has none.
    found = found or [AboutCall(*row[:-1]) for row in rows if row[2] is None]
    if not found:
        hole = _hole_behind(database, place, what or "")
        doubt = f". It may be missing through the hole at {hole}" if hole else ""
        raise JscfaError(f"{where}: no call there reaches '{what}'; `jscfa callees` lists what they reach{doubt}")
    return found


def _hole_behind(database: Database, place: Place, what: str) -> Hole | None:
    """One at the calls that may hide a target, or else the one that makes the function `what` possible."""
    functions = "SELECT name AS callee, file AS callee_file, line AS callee_line, hole_id FROM functions"
    here = {id for (id,) in database.rows(f"SELECT id FROM {database.stored_name('holes')} WHERE {place.starts()}")}
    there = {
        id for (id,) in database.rows(f"SELECT hole_id FROM ({functions}) WHERE {_matches(database, what, 'callee')}")
    }
    holes = read_holes(database)
    hiding = [hole for hole in holes if hole.id in here and not kind_named(hole.kind).merges]
    return next(iter(hiding or [hole for hole in holes if hole.id in there]), None)


def _values(database: Database, condition: str, where: str, what: str | None) -> list[Question]:
    rows = database.rows(
        f"""SELECT variable, function_id, line, col, value, value_kind, value_file, value_line FROM points_to
        WHERE {condition} AND {_matches(database, what, "value")} ORDER BY file, line, col, variable, value_id"""
    )
    if not rows:
        held = "has no known values" if what is None else f"never holds '{what}'; `jscfa points-to` lists what it holds"
        raise JscfaError(f"{where} {held}")
    return [AboutValue(name, function, line, col, tuple(value)) for name, function, line, col, *value in rows]


def _matches(database: Database, what: str | None, column: str) -> str:
    """The SQL condition that a callee or a value has the name `what`, or is made at that place."""
    if what is None:
        return "true"
    named = f"{column} = {sql_string(what)} OR ends_with({column}, {sql_string('.' + what)})"
    try:
        place = find_place(database, what)
    except JscfaError:
        place = None  # A string such as "localhost:80".
    if place is None:
        return f"({named})"
    return f"({named} OR {column}_file = {sql_string(place.file)} AND {column}_line = {place.line})"

"""Finds what a user means by a name or by FILE:LINE."""

import os
import re
from collections.abc import Collection
from difflib import get_close_matches
from typing import NamedTuple

from jscfa.errors import JscfaError
from jscfa.results.reader import Database
from jscfa.results.schema import sql_string

_PLACE = re.compile(r"(.+?):([0-9]{1,9})(?::([0-9]{1,9}))?", re.S)
_SUGGESTIONS = 5
# These modules export a class. The first release stored their functions as members of it.
_CLASS_MODULES = {"events": "events.EventEmitter", "stream": "stream.Stream"}
_MEMBER_OF_CLASS_MODULE = re.compile(r"(events(?:\.EventEmitter)?|stream(?:\.Stream)?)\.([a-z]\w*)")
_PART_OF_MODULE = re.compile(r"(\w+)[./]((?:promises|strict|posix|win32|types)\b.*)")


class Place(NamedTuple):
    file: str
    line: int
    col: int | None

    def starts(self) -> str:
        """The SQL condition that a row starts here."""
        condition = f"file = {sql_string(self.file)} AND line = {self.line}"
        return condition if self.col is None else f"{condition} AND col = {self.col}"


def find_place(database: Database, text: str) -> Place | None:
    """The place that `text` names, or None if it is not written as FILE:LINE or FILE:LINE:COLUMN."""
    match = _PLACE.fullmatch(text)
    if match is None:
        return None
    return Place(_find_file(database, match[1]), int(match[2]), int(match[3]) if match[3] else None)


def spellings(name: str) -> set[str]:
    """The ways to write `name`: `Class.method` for a method, and each path to a part of one of Node's modules."""
    found = {name, name.replace(".prototype.", ".")}
    if member := _MEMBER_OF_CLASS_MODULE.fullmatch(name):
        module, key = member[1].partition(".")[0], member[2]
        found |= {f"{module}.{key}", f"{_CLASS_MODULES[module]}.{key}"}
    if part := _PART_OF_MODULE.fullmatch(name):
        found |= {f"{part[1]}{separator}{part[2]}" for separator in "./"}
    return found


def is_called(name: str, wanted: str) -> bool:
    """Whether `name` is `wanted` or ends in it, as `Router.prototype.handle` ends in `handle`."""
    return name.endswith(wanted.rpartition(".")[2].rpartition("/")[2]) and any(
        each == wanted or each.endswith(f".{wanted}") for each in spellings(name)
    )


def find_names(wanted: str, names: Collection[str], noun: str) -> list[str]:
    """The names that can be written as `wanted`, or else those that end in it."""
    ending = sorted(name for name in names if is_called(name, wanted))
    found = [name for name in ending if wanted in spellings(name)] or ending
    if not found:
        raise JscfaError(f"no {noun} named '{wanted}'{suggestions(wanted, names, '.')}")
    return found


def functions_starting_at(database: Database, place: Place) -> list[int]:
    """A module starts on the first line of its file, but is not what a user who names that line means."""
    rows = database.rows(f"SELECT id FROM functions WHERE {place.starts()} AND name <> '<module>' ORDER BY id")
    return [id for (id,) in rows]


def functions_at(database: Database, place: Place) -> list[int]:
    """The functions that start at `place`, or else the innermost one around it."""
    around = f"file = {sql_string(place.file)} AND {place.line} BETWEEN line AND end_line"
    if place.col is not None:
        around += f" AND ({place.line}, {place.col}) BETWEEN (line, col) AND (end_line, end_col)"
    innermost = f"SELECT id FROM functions WHERE {around} ORDER BY line DESC, col DESC, id DESC LIMIT 1"
    found = functions_starting_at(database, place) or [id for (id,) in database.rows(innermost)]
    if not found:
        raise JscfaError(f"{place.file}: no analysed code at line {place.line}")
    return found


def _find_file(database: Database, wanted: str) -> str:
    """Takes a path from the root, from the current folder, or the end of just one path."""
    paths: set[str] = {path for (path,) in database.rows("SELECT path FROM files")}
    from_here = os.path.relpath(os.path.realpath(wanted), database.options.root)
    for candidate in (os.path.normpath(wanted), from_here):
        if (path := candidate.replace(os.sep, "/")) in paths:
            return path
    found = sorted(path for path in paths if path.endswith(f"/{wanted}"))
    if len(found) > 1:
        more = f" and {len(found) - _SUGGESTIONS} more" if len(found) > _SUGGESTIONS else ""
        raise JscfaError(f"'{wanted}' could be {', '.join(found[:_SUGGESTIONS])}{more}; give more of the path")
    if not found:
        raise JscfaError(f"no analysed file '{wanted}'{suggestions(wanted, paths, '/')}")
    return found[0]


def suggestions(wanted: str, names: Collection[str], separator: str) -> str:
    by_spelling: dict[str, list[str]] = {}
    for name in sorted(names):
        spelling = name if separator in wanted else name.rpartition(separator)[2]
        by_spelling.setdefault(spelling.lower(), []).append(name)
    close = get_close_matches(wanted.lower(), by_spelling, _SUGGESTIONS, cutoff=0.7)
    close += [spelling for spelling in by_spelling if wanted.lower() in spelling and spelling not in close]
    near = [name for spelling in close for name in by_spelling[spelling]][:_SUGGESTIONS]
    return f"; did you mean {', '.join(near)}?" if near else ""

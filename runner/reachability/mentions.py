"""Where the source may name an outside API.

Code that is not live was not analysed, so the results have no calls for it, only its text. The search is by words,
and finds too much rather than too little.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from jscfa.reachability.graph import CallGraph, Function
from jscfa.results.reader import Database
from jscfa.results.schema import sql_string

_LINE_BREAK = re.compile("\r\n|[\n\r]")
_NO_MEMBER_OR_SPECIFIER = r"""(?<![^.]\.)(?<!["'])(?<!["']node:)"""


class Mention(NamedTuple):
    file: str
    line: int
    col: int
    function: Function
    """The innermost around it."""
    has_value: bool
    """The analysis saw the API get here. Otherwise the word may mean something else."""


class _Held(NamedTuple):
    """A variable, or an expression if it has no name, that holds the API or else something that has it as a member."""

    name: str | None
    line: int
    col: int
    is_api: bool


def mentions(database: Database, graph: CallGraph, target: str) -> Iterator[Mention]:
    """The API's last name, the uses of variables that hold it or its owner, and other expressions that give it."""
    name = target.removeprefix("node:").removeprefix("*:").replace(":", ".")
    owner, word = name.partition(".")[0], name.rpartition(".")[2]
    sources = dict(database.rows("SELECT path, text FROM internal.sources WHERE text NOT NULL ORDER BY path"))
    if not word or not any(owner in text for text in sources.values()):
        return
    held = _holders(database, name)
    functions: defaultdict[str, list[Function]] = defaultdict(list)
    for function in graph.functions.values():
        functions[function.file].append(function)
    for file, text in sources.items():
        if not functions[file] or not (word in text or held[file]):
            continue
        found = dict.fromkeys(_matches(text, _word(word)), False) | dict.fromkeys(_uses(text, held[file]), True)
        places = sorted(found)
        for place, function in zip(places, _innermost(functions[file], places), strict=True):
            yield Mention(file, *place, function, found[place])


def _holders(database: Database, name: str) -> defaultdict[str, list[_Held]]:
    wanted = sql_string(name)
    held: defaultdict[str, list[_Held]] = defaultdict(list)
    for file, *rest in database.rows(
        f"""WITH named AS (
            SELECT id, starts_with(text || '.', {wanted} || '.') OR ends_with(text, '.' || {wanted}) AS is_api
            FROM internal.value_descriptions
            WHERE kind IN ('external', 'native') AND (is_api OR starts_with({wanted}, text || '.'))
        ), holders AS (
            SELECT name, function_id, line, col, set_id FROM internal.variables
            UNION ALL SELECT NULL, function_id, line, col, set_id FROM internal.expressions
        )
        SELECT DISTINCT f.file, h.name, h.line, h.col, is_api
        FROM named JOIN internal.set_members ON value_id = named.id JOIN holders h USING (set_id)
        JOIN functions f ON f.id = function_id"""
    ):
        held[file].append(_Held(*rest))
    return held


def _uses(text: str, held: Sequence[_Held]) -> Iterator[tuple[int, int]]:
    declared = {(each.line, each.col) for each in held if each.name}
    binding_lines = {each.line for each in held if each.name and each.is_api}
    yield from (each[1:3] for each in held if each.is_api and not each.name and each.line not in binding_lines)
    for name, is_api in {(each.name, each.is_api) for each in held if each.name}:
        # Of the owner, `owner.other` is no use of the API, and `owner.api` is found by its last name.
        pattern = _NO_MEMBER_OR_SPECIFIER + _word(name) + ("" if is_api else r"(?!\s*\??\.\s*[\w$])")
        yield from (place for place in _matches(text, pattern) if place not in declared)


def _word(word: str) -> str:
    return rf"(?<![\w$]){re.escape(word)}(?![\w$])"


def _matches(text: str, pattern: str) -> Iterator[tuple[int, int]]:
    """Lines and columns, counted as in the results."""
    search = re.compile(pattern).finditer
    for number, line in enumerate(_LINE_BREAK.split(text), 1):
        col, end = 1, 0
        for match in search(line):
            col += len(line[end : match.start()].encode("utf-16-le", "replace")) // 2
            end = match.start()
            yield number, col


def _innermost(functions: Iterable[Function], places: Iterable[tuple[int, int]]) -> Iterator[Function]:
    """For each of `places`, which are in order. The module is around them all."""
    waiting = sorted(functions, key=lambda each: (each.line, each.col, -each.end_line, -each.end_col, each.id))[::-1]
    around = [waiting.pop()]
    for place in places:
        while waiting and (waiting[-1].line, waiting[-1].col) <= place:
            around.append(waiting.pop())
        while len(around) > 1 and (around[-1].end_line, around[-1].end_col) <= place:
            around.pop()
        yield around[-1]

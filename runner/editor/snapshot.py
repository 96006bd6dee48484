"""One solution, as an editor asks about it. A file goes by its path in the results."""

from collections import defaultdict
from collections.abc import Container, Iterable
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from jscfa.editor.text import Span, Text
from jscfa.reachability.unused import find_unused
from jscfa.results.reader import Database
from jscfa.results.schema import sql_string

MODULE = "<module>"
_SPAN = "line, col, end_line, end_col"
_CACHED_FILES = 256


class Function(NamedTuple):
    id: int
    name: str
    file: str
    liveness: str
    span: Span


class Site(NamedTuple):
    id: int
    caller: int
    file: str
    status: str
    span: Span


class Call(NamedTuple):
    site: Site
    function: Function
    """The one at the other end."""
    kind: str


class Hole(NamedTuple):
    kind: str
    why: str
    advice: str
    functions: int
    span: Span


class Snapshot:
    def __init__(self, path: Path, focus: Container[str] | None = None) -> None:
        self._focus = focus
        self._database = database = Database(path)
        self.root = str(database.options.root)
        self.has_constants = "variable_values" in database.tables() and not database.partial_warning
        self.partial_warning = database.partial_warning
        [(self.function_count,)] = database.rows("SELECT count(*) FROM functions")
        self._dead: defaultdict[str, set[tuple[str, int, int]]] = defaultdict(set)
        for unused in find_unused(database, deps=False):
            if unused.kind == "function" and unused.liveness == "dead":
                self._dead[unused.file].add((unused.name, unused.line, unused.col))
        self.text = lru_cache(_CACHED_FILES)(self._text)
        self.functions = lru_cache(_CACHED_FILES)(self._functions)

    def rows(self, sql: str) -> list[tuple[Any, ...]]:
        return self._database.rows(sql)

    def has_values_of(self, file: str) -> bool:
        return self._focus is None or file in self._focus

    def close(self) -> None:
        self._database.close()

    def _text(self, file: str) -> Text | None:
        found = self.rows(
            f"SELECT text FROM internal.sources JOIN files USING (path) "
            f"WHERE path = {sql_string(file)} AND status <> 'skipped'"
        )
        return Text(found[0][0]) if found else None

    def _functions(self, file: str) -> list[Function]:
        """In source order, the outer before the inner."""
        found = self.functions_where(f"file = {sql_string(file)}")
        return sorted(found, key=lambda each: (each.span[0], each.name != MODULE, -each.span[1]))

    def functions_where(self, condition: str) -> list[Function]:
        rows = self.rows(f"SELECT id, name, file, liveness, {_SPAN} FROM functions WHERE {condition} ORDER BY id")
        return [Function._make((*row[:4], self._span(row[2], row[4:]))) for row in rows]

    def function_around(self, file: str, offset: int) -> Function:
        functions = self.functions(file)
        return next((each for each in reversed(functions) if each.span[0] <= offset < each.span[1]), functions[0])

    def dead_functions(self, file: str) -> list[Function]:
        """Those that `jscfa unused` lists."""
        text, dead = self.text(file), self._dead.get(file)
        if text is None or not dead:
            return []
        return [each for each in self.functions(file) if (each.name, *text.place(each.span[0])) in dead]

    def holes(self, file: str) -> list[Hole]:
        table = self._database.stored_name("holes")
        rows = self.rows(f"SELECT kind, why, advice, functions, {_SPAN} FROM {table} WHERE file = {sql_string(file)}")
        return [Hole._make((*row[:4], self._span(file, row[4:]))) for row in rows]

    def sites_around(self, file: str, offset: int) -> list[Site]:
        """The innermost call of the function there. Several sites can share its span."""
        text = self.text(file)
        assert text is not None
        place = text.place(offset)
        sites = self._sites(
            f"file = {sql_string(file)} AND (line, col) <= {place} AND {place} < (end_line, end_col) "
            f"AND caller_id = {self.function_around(file, offset).id}"
        )
        innermost = min((site.span for site in sites), key=lambda span: span[1] - span[0], default=None)
        return [site for site in sites if site.span == innermost]

    def calls_at(self, sites: Iterable[Site]) -> list[Call]:
        return self._calls(_among("site_id", (site.id for site in sites)), "callee_id")

    def outside_calls_at(self, sites: Iterable[Site]) -> list[str]:
        condition = _among("site_id", (site.id for site in sites))
        return [name for (name,) in self.rows(f"SELECT callee FROM calls WHERE {condition} AND callee_id IS NULL")]

    def calls_from(self, function: Function) -> list[Call]:
        return self._calls(f"caller_id = {function.id}", "callee_id")

    def calls_to(self, function: Function) -> list[Call]:
        return self._calls(f"callee_id = {function.id}", "caller_id")

    def _calls(self, condition: str, end: str) -> list[Call]:
        chosen = f"FROM calls WHERE {condition} AND callee_id IS NOT NULL"
        sites = {site.id: site for site in self._sites(f"id IN (SELECT site_id {chosen})")}
        functions = {each.id: each for each in self.functions_where(f"id IN (SELECT {end} {chosen})")}
        rows = self.rows(f"SELECT site_id, {end}, kind {chosen}")
        calls = (Call(sites[site], functions[function], kind) for site, function, kind in rows)
        return sorted(calls, key=lambda call: (call.site.file, call.site.span, call.function.id, call.kind))

    def _sites(self, condition: str) -> list[Site]:
        rows = self.rows(f"SELECT id, caller_id, file, status, {_SPAN} FROM call_sites WHERE {condition} ORDER BY id")
        return [Site._make((*row[:4], self._span(row[2], row[4:]))) for row in rows]

    def _span(self, file: str, columns: tuple[int, ...]) -> Span:
        text = self.text(file)
        assert text is not None
        return text.span(*columns)


def _among(column: str, ids: Iterable[int]) -> str:
    return f"{column} IN ({', '.join(map(str, ids)) or -1})"

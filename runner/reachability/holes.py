"""The holes of a stored analysis."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from jscfa.results.contents import Tables
    from jscfa.results.reader import Database


class Hole(NamedTuple):
    id: int
    kind: str
    file: str
    line: int
    col: int
    text: str
    function_id: int
    functions: int
    why: str
    advice: str

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.col} `{self.text}` ({self.kind}: {self.why})"


def read_holes(database: "Database") -> list[Hole]:
    """The worst first."""
    if database.doubt_warning:
        return []
    query = f"SELECT {', '.join(Hole._fields)} FROM {database.stored_name('holes')} ORDER BY functions DESC, id"
    return [Hole(*row) for row in database.rows(query)]


def holes_of(tables: "Tables") -> Iterator[Hole]:
    """The same, before the tables are written. Each is made only when it is asked for."""
    table = tables.stored_name("holes")
    columns, [counts] = tables.select(table, *Hole._fields), tables.select(table, "functions")
    for row in sorted(range(len(counts)), key=counts.__getitem__, reverse=True):
        yield Hole._make(column[row] for column in columns)


def worst_holes(holes: Iterable[Hole], count: int) -> list[Hole]:
    """The first that functions hang on, one for each place."""
    found: dict[object, Hole] = {}
    for hole in holes:
        if not hole.functions or len(found) == count:
            break
        found.setdefault((hole.file, hole.line, hole.col), hole)
    return list(found.values())


def functions_sql(database: "Database") -> str:
    """The table `functions`. Where the results know nothing of doubt, the liveness of what is not live is null."""
    if not database.doubt_warning:
        return "functions"
    stored = "id, name, file, line, col, end_line, end_col, package, reachable"
    return f"(SELECT {stored}, if(reachable, 'live', NULL) AS liveness, NULL::INTEGER AS hole_id FROM functions)"

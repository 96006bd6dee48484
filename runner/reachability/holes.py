"""The holes of a stored analysis."""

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


def holes_of(tables: "Tables") -> list[Hole]:
    """The same, before the tables are written."""
    rows = tables.rows(tables.stored_name("holes"), *Hole._fields)
    return sorted(map(Hole._make, rows), key=lambda hole: -hole.functions)


def worst_holes(holes: list[Hole], count: int) -> list[Hole]:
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

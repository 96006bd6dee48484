"""Finds the end and the text of what starts at a place."""

from collections.abc import Iterable
from functools import cached_property
from typing import Literal, NamedTuple

from jscfa.results.places import excerpt
from jscfa.results.reader import Database


class Spot(NamedTuple):
    """Several calls or functions can start at one place, so `name` is that of the callee or the function."""

    file: str
    line: int
    col: int
    sort: Literal["call", "function", "hole"]
    name: str = ""


class Spots:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._ends: dict[Spot, tuple[int, int]] = {}

    @cached_property
    def first_entry(self) -> Spot | None:
        rows = self._database.rows("SELECT path FROM files WHERE entry ORDER BY path LIMIT 1")
        return Spot(rows[0][0], 1, 1, "function") if rows else None

    def expect(self, spots: Iterable[Spot]) -> None:
        """Looks up the ends of these, and of all holes, in one query."""
        lines = ", ".join(map(str, {0, *(spot.line for spot in spots)}))
        holes = (
            f"UNION SELECT file, line, col, 'hole', '', end_line, end_col FROM {self._database.stored_name('holes')}"
        )
        rows = self._database.rows(
            f"""SELECT s.file, s.line, s.col, 'call', callee, end_line, end_col
                FROM call_sites s JOIN calls ON site_id = s.id WHERE s.line IN ({lines})
            UNION SELECT file, line, col, 'function', name, end_line, end_col
                FROM functions WHERE line IN ({lines}) AND name <> '<module>'
            {"" if self._database.doubt_warning else holes} ORDER BY ALL DESC"""
        )
        self._ends |= {Spot(*row[:5]): row[5:] for row in rows}

    def span(self, spot: Spot) -> tuple[int, int, int, int]:
        """A whole file, and anything else without a span of its own, gets its first character."""
        return spot.line, spot.col, *self._ends.get(spot, (spot.line, spot.col + 1))

    def text(self, spot: Spot) -> str:
        """How it starts."""
        return excerpt(self._sources.get(spot.file, ""), *self.span(spot)) if spot in self._ends else ""

    @cached_property
    def _sources(self) -> dict[str, str]:
        return dict(self._database.rows("SELECT path, text FROM internal.sources"))

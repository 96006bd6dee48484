"""The contents of a results file, before they are written."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from jscfa import __version__
from jscfa.budget import peak_mebibytes
from jscfa.extractor.facts import Row
from jscfa.options import Options
from jscfa.results.edges import Edges, in_parts
from jscfa.results.schema import COLUMNS, EDGE_COLUMNS, EDGES, FORMAT_VERSION, TARGETS

Columns = Sequence[Sequence[Any]]
Table = tuple[str, dict[str, str], Columns]
"""A name, the SQL type of each column, and the columns."""


@dataclass
class Tables:
    """Columns for the tables of `schema.py`, in a canonical order."""

    columns: dict[str, Columns] = field(default_factory=dict)
    metrics: dict[str, float] = field(default_factory=dict)
    stopped_by: str | None = None
    """The limit that made the result partial."""
    types: dict[str, dict[str, str]] = field(default_factory=COLUMNS.copy)
    """The columns of every table, those of a user's rules too."""
    on_table: Callable[[Table], None] | None = field(default=None, compare=False)
    """Gets each table as soon as it is made."""
    edges: Edges = field(default_factory=Edges)
    """In place of columns for `calls`."""

    def put_edges(self, edges: Edges, targets: Sequence[Row]) -> None:
        self.edges = edges
        self.types |= EDGE_COLUMNS
        self.put(TARGETS, targets)
        if self.on_table is not None:
            for part in self._edge_parts():
                self.on_table(part)

    def in_order(self) -> Iterator[Table]:
        """As `on_table` got them."""
        for name in self.columns:
            yield self.table(name)
            if name == TARGETS:
                yield from self._edge_parts()

    def _edge_parts(self) -> Iterator[Table]:
        return ((EDGES, EDGE_COLUMNS[EDGES], part) for part in in_parts(*self.edges.pairs))

    def make_way(self, table: str) -> None:
        """Frees the name of one of the `YIELDING` tables."""
        self.types[f"internal.{table}"] = self.types.pop(table)

    def stored_name(self, table: str) -> str:
        return f"internal.{table}" if f"internal.{table}" in self.types else table

    def put(self, table: str, rows: Sequence[Row]) -> None:
        self.put_columns(table, list(zip(*rows, strict=True)) if rows else [()] * len(self.types[table]))

    def put_columns(self, table: str, columns: Columns) -> None:
        self.columns[table] = columns
        if self.on_table is not None:
            self.on_table(self.table(table))

    def describe_run(self, options: Options) -> None:
        run = {"format_version": str(FORMAT_VERSION), "jscfa_version": __version__, "options": options.to_json()}
        run["records_doubt"] = "1"
        if self.stopped_by is not None:
            run["stopped_by"] = self.stopped_by
        self.put("internal.run", list(run.items()))

    def table(self, name: str) -> Table:
        return name, self.types[name], self.columns[name]

    def select(self, table: str, *names: str) -> Columns:
        by_name = dict(zip(self.types[table], self.columns[table], strict=True))
        return [by_name[name] for name in names]

    def rows(self, table: str, *names: str) -> Iterator[Row]:
        return zip(*self.select(table, *names), strict=True)


def metrics_table(metrics: dict[str, float], writing_since: float, peak_elsewhere: float = 0) -> Table:
    """The last table, with what only the end of the run can measure."""
    peak = max(peak_elsewhere, peak_mebibytes())
    metrics = metrics | {"write_seconds": time.perf_counter() - writing_since, "peak_memory_mib": peak}
    return "metrics", COLUMNS["metrics"], [list(metrics), list(metrics.values())]

"""`jscfa.compare` and its `Comparison`."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from jscfa.analysis.options import Options
from jscfa.api import PathName, strings
from jscfa.comparison import tables
from jscfa.comparison.plot import write_plot
from jscfa.comparison.runs import Run, run_all
from jscfa.extractor.facts import Program

if TYPE_CHECKING:
    from pandas import DataFrame


class Comparison:
    """What `jscfa.compare` found."""

    def __init__(self, program: Program, runs: Sequence[Run]) -> None:
        self._runs = runs
        self._edges = tables.edge_rows(program, runs)

    @property
    def metrics(self) -> "DataFrame":
        """One row for each policy."""
        from pandas import DataFrame

        return DataFrame(tables.metric_rows(self._runs), columns=tables.METRIC_COLUMNS)

    @property
    def edges(self) -> "DataFrame":
        """The call edges that some policies have and others lack."""
        from pandas import DataFrame

        return DataFrame(self._edges, columns=tables.EDGE_COLUMNS)

    def plot(self, path: PathName) -> None:
        """Draw precision against time, into a .png, .svg or .pdf file."""
        write_plot(self._runs, Path(path))

    def __repr__(self) -> str:
        return self.metrics.to_string(index=False)


def compare(
    paths: PathName | Iterable[PathName],
    sensitivities: str | Iterable[str] = (),
    *,
    policies: PathName | Iterable[PathName] = (),
    rules: PathName | Iterable[PathName] = (),
    root: PathName | None = None,
    all_functions: bool = False,
    correlation: bool = True,
    textbook: bool = False,
    without: str | Iterable[str] = (),
    deps: bool = True,
    include: str | Iterable[str] = (),
    exclude: str | Iterable[str] = (),
    models: PathName | Iterable[PathName] = (),
    engine: str = "builtin",
    compile: bool = False,
    timeout: float | None = 60,
    max_memory: float | None = None,
    cache: bool = True,
) -> Comparison:
    """Analyse one program under several policies. The arguments are the flags of `jscfa compare`."""
    options = Options(
        paths=strings(paths),
        root=None if root is None else os.fspath(root),
        all_functions=all_functions,
        correlation=correlation,
        textbook=textbook,
        without=strings(without),
        deps=deps,
        include=strings(include),
        exclude=strings(exclude),
        models=strings(models),
        engine=engine,
        compile=compile,
        timeout=timeout,
        max_memory=max_memory,
        cache=cache,
    )
    return Comparison(*run_all(options, strings(sensitivities), strings(policies), strings(rules)))

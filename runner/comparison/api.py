"""`jscfa.compare` and its `Comparison`."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jscfa.comparison import tables
from jscfa.comparison.plot import write_plot
from jscfa.comparison.runs import Run, run_all
from jscfa.extractor.facts import Program
from jscfa.keywords import PathName, options_from, strings, takes_options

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


@takes_options("place", "switches", "layers", "reading", "running", "limits", but=["typestate"], timeout=60)
def compare(
    paths: PathName | Iterable[PathName],
    sensitivities: str | Iterable[str] = (),
    *,
    policies: PathName | Iterable[PathName] = (),
    rules: PathName | Iterable[PathName] = (),
    **keywords: Any,
) -> Comparison:
    """Analyse one program under several policies. The arguments are the flags of `jscfa compare`."""
    options = options_from(paths, keywords)
    return Comparison(*run_all(options, strings(sensitivities), strings(policies), strings(rules)))

"""The Python interface: `jscfa.analyze`, `jscfa.Project`, `jscfa.load` and their `Results`."""

import threading
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from jscfa.errors import JscfaError
from jscfa.keywords import PathName, options_from, takes_options
from jscfa.scratch import Scratch

if TYPE_CHECKING:
    from pandas import DataFrame

_ANALYSIS = "place", "context", "switches", "layers", "reading", "running", "limits"


class Results:
    """The tables of one analysis. Each is an attribute that gives a fresh pandas DataFrame, as in `results.calls`."""

    def __init__(self, path: PathName) -> None:
        from jscfa.batch.reader import open_results

        self._tables: list[str] = []
        self._database = open_results(Path(path))
        self._tables = self._database.tables()
        self._scratch: Scratch | None = None
        # A connection has one current answer, so threads take turns from asking to fetching.
        self._turn = threading.RLock()

    @property
    def partial(self) -> bool:
        """Whether a time or memory limit stopped the analysis, so that rows are missing."""
        return self._database.partial_warning is not None

    def sql(self, query: str, parameters: Sequence[object] | Mapping[str, object] | None = None) -> "DataFrame":
        """The answer to one read-only query in DuckDB's SQL. `parameters` fill its `?` or `$name` marks."""
        return self._frame(query, parameters)

    def close(self) -> None:
        """Release the file, and delete it unless it was named as `output`."""
        with self._turn:
            self._database.close()
        if self._scratch is not None:
            self._scratch.remove()

    def __getattr__(self, table: str) -> "DataFrame":
        if table.startswith("_") or table not in self._tables:
            why = self._database.doubt_warning if table == "holes" else None
            raise AttributeError(f"'Results' has no table or attribute {table!r}" + (f": {why}" if why else ""))
        return self._frame(self._database.select_all(table))

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._tables]

    def __repr__(self) -> str:
        return f"<jscfa.Results{' (partial)' if self.partial else ''}: {', '.join(self._tables)}>"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _frame(self, query: str, parameters: object = None) -> "DataFrame":
        from jscfa.results.reader import sql_errors

        if self._database.partial_warning:
            warnings.warn(self._database.partial_warning, RuntimeWarning, stacklevel=3)
        if warning := self._database.warning_for(query):
            warnings.warn(warning, RuntimeWarning, stacklevel=3)
        with self._turn, sql_errors():
            return self._database.execute(query, parameters).df()


def load(path: PathName) -> Results:
    """Open a file that `jscfa analyze` wrote, or the folder of `jscfa batch`."""
    return Results(path)


def unused(results: Results, *, deps: bool = False, possible: bool = False) -> "DataFrame":
    """The rows of `jscfa unused`: what is dead, and with `possible` also what is in doubt, each with its hole."""
    from pandas import DataFrame

    from jscfa.batch.reader import each_run, label_columns
    from jscfa.reachability.unused import find_unused, unused_columns

    database, columns = results._database, unused_columns(possible)
    for warning in filter(None, (database.partial_warning, database.doubt_warning)):
        warnings.warn(warning, RuntimeWarning, stacklevel=2)
    with results._turn:
        rows = [
            (*labels.values(), *each[: len(columns)])
            for labels, run in each_run(database)
            for each in find_unused(run, deps)
            if possible or each.liveness != "possible"
        ]
    frame = DataFrame(rows, columns=[*label_columns(database), *columns])
    return frame.astype({"hole_line": "Int64", "hole_col": "Int64"}) if possible else frame


@takes_options(*_ANALYSIS)
def analyze(paths: PathName | Iterable[PathName], *, output: PathName | None = None, **keywords: Any) -> Results:
    """Analyse files or folders. The arguments are the flags of `jscfa analyze`, with `max_memory` in mebibytes.

    `with_rules` is `--with`. Without `output` the results live in a temporary file, for as long as the returned
    object does.
    """
    from jscfa.analysis import pipeline

    options = options_from(paths, keywords)
    return _written(lambda path: pipeline.analyze(options, path), output)


class Project:
    """An analysis that follows its files. It takes the arguments of `analyze`, and holds the solution until `close`."""

    @takes_options(*_ANALYSIS)
    def __init__(
        self, paths: PathName | Iterable[PathName], *, output: PathName | None = None, **keywords: Any
    ) -> None:
        from jscfa.analysis.updates import Updater

        self._updater: Updater | None = Updater(options_from(paths, keywords))
        self._updater.prepare()
        self._output = None if output is None else Path(output).absolute()
        self._turn = threading.Lock()

    def update(self) -> Results:
        """The results for the files as they are now. The first call analyses them, and later ones what has changed.

        Earlier results keep showing their own run, also once the project is closed.
        """
        with self._turn:
            if self._updater is None:
                raise JscfaError("the project is closed")
            return _written(self._updater.update, self._output)

    def close(self) -> None:
        """Free the solution."""
        with self._turn:
            if self._updater is not None:
                self._updater.close()
            self._updater = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _written(write: Callable[[Path], object], output: PathName | None) -> Results:
    if output is not None:
        write(Path(output))
        return Results(output)
    scratch = Scratch()
    try:
        write(scratch.path / "results.duckdb")
        results = Results(scratch.path / "results.duckdb")
    except BaseException:
        scratch.remove()
        raise
    results._scratch = scratch
    return results

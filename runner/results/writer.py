"""Writes a results file, whole or not at all."""

import time
from pathlib import Path

import duckdb

from jscfa import __version__
from jscfa.analysis.budget import peak_mebibytes
from jscfa.analysis.options import Options
from jscfa.atomic import replacing
from jscfa.errors import JscfaError
from jscfa.results.arrow import arrow_table
from jscfa.results.reader import holds_results
from jscfa.results.schema import FORMAT_VERSION, POINTS_TO_VIEW
from jscfa.results.tables import Tables

_SMALLEST_BLOCK = "16384"
"""Every column takes at least part of a block, and most results are small."""


def write_results(path: Path, tables: Tables, options: Options) -> None:
    """Write `tables`, adding to their metrics what only the end of the run can measure."""
    start = time.perf_counter()
    if path.exists() and path.stat().st_size and not holds_results(path):
        raise JscfaError(f"{path}: will not replace a database that is not a jscfa result")
    run = {"format_version": str(FORMAT_VERSION), "jscfa_version": __version__, "options": options.to_json()}
    run["records_doubt"] = "1"
    if tables.stopped_by is not None:
        run["stopped_by"] = tables.stopped_by
    tables.put("internal.run", list(run.items()))
    try:
        with (
            replacing(path) as draft,
            duckdb.connect(draft, config={"default_block_size": _SMALLEST_BLOCK}) as database,
        ):
            database.execute("SET enable_progress_bar = false; BEGIN; CREATE SCHEMA internal")
            for table in tables.types:
                if table != "metrics":
                    _create(database, table, tables)
            tables.metrics |= {"write_seconds": time.perf_counter() - start, "peak_memory_mib": peak_mebibytes()}
            tables.put("metrics", list(tables.metrics.items()))
            _create(database, "metrics", tables)
            database.execute(f"{POINTS_TO_VIEW}; COMMIT; CHECKPOINT")
    except duckdb.Error as error:
        raise JscfaError(f"{path}: cannot write: {str(error).splitlines()[0]}") from error


def _create(database: duckdb.DuckDBPyConnection, table: str, tables: Tables) -> None:
    database.from_arrow(arrow_table(tables.types[table], tables.columns[table])).create(table)

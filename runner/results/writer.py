"""Writes a results file, whole or not at all."""

import time
from collections.abc import Iterable, Iterator
from pathlib import Path

import duckdb

from jscfa.atomic import replacing
from jscfa.errors import JscfaError
from jscfa.options import Options
from jscfa.results.arrow import arrow_table
from jscfa.results.contents import Table, Tables, metrics_table
from jscfa.results.reader import holds_results
from jscfa.results.schema import POINTS_TO_VIEW

_CONFIG = {
    # Every column takes at least part of a block, and most results are small.
    "default_block_size": "16384",
    # A commit goes straight to the file. A draft needs no log to recover from.
    "checkpoint_threshold": "0b",
    # Starting more costs more than they win.
    "threads": "1",
}
_MANY_ROWS = 20_000


def write_results(path: Path, tables: Tables, options: Options) -> None:
    """Write `tables`, adding to their metrics what only the end of the run can measure."""
    start = time.perf_counter()
    tables.describe_run(options)

    def in_turn() -> Iterator[Table]:
        yield from map(tables.table, tables.columns)
        yield metrics_table(tables.metrics, start)

    write_tables(path, in_turn())


def write_tables(path: Path, tables: Iterable[Table]) -> None:
    """A large table is compressed and stored before the next is asked for, which may not be ready yet."""
    try:
        # This takes as long as writing a small result, so it comes before the tables, which may not be ready anyway.
        checked = _check_replaceable(path)
        with replacing(path) as draft:
            with duckdb.connect(draft, config={**_CONFIG}) as database:
                database.execute("SET enable_progress_bar = false; BEGIN; CREATE SCHEMA internal")
                for name, types, columns in tables:
                    database.from_arrow(arrow_table(types, columns)).create(name)
                    if name == "internal.sources" or len(columns[0]) > _MANY_ROWS:
                        database.execute("COMMIT; BEGIN")
                database.execute(f"{POINTS_TO_VIEW}; COMMIT; CHECKPOINT")
            _check_replaceable(path, checked)
    except duckdb.Error as error:
        raise JscfaError(f"{path}: cannot write: {str(error).splitlines()[0]}") from error


def _check_replaceable(path: Path, checked: object = None) -> object:
    """Gives the state of the file. In the state `checked`, it is not opened again."""
    if not path.exists():
        return None
    status = path.stat()
    state = status.st_ino, status.st_size, status.st_ctime_ns
    if state != checked and status.st_size and not holds_results(path):
        raise JscfaError(f"{path}: will not replace a database that is not a jscfa result")
    return state

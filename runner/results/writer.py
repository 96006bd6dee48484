"""Writes a results file, whole or not at all."""

import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import duckdb

from jscfa.atomic import replacing
from jscfa.errors import JscfaError
from jscfa.options import Options
from jscfa.results.arrow import arrow_table
from jscfa.results.contents import Table, Tables, metrics_table
from jscfa.results.edges import ROWS_AT_A_TIME
from jscfa.results.reader import holds_results
from jscfa.results.schema import COLUMNS, EDGES, POINTS_TO_VIEW, TARGETS

_CONFIG = {
    # Every column takes at least part of a block, and most results are small.
    "default_block_size": "16384",
    # A commit goes straight to the file. A draft needs no log to recover from.
    "checkpoint_threshold": "0b",
    # The oldest. With small blocks, clients from 1.1 on open it.
    "storage_compatibility_version": "v1.0.0",
    # Starting more costs more than they win.
    "threads": "1",
    # Trying it takes a third of a commit, and the files are no smaller for it.
    "disabled_compression_methods": "fsst",
    # The statements are best run as they are written.
    "enable_optimizer": "false",
}
# Choosing how to compress a text takes up to a third of a commit. It only pays for a large table with few repeats.
_COMMIT = "SET force_compression = 'dictionary'; COMMIT"
_COMMIT_WITH_CARE = "SET force_compression = 'auto'; COMMIT"
_MANY_ROWS = 20_000
_LEAST_BYTES = 64 << 20
# Indexing lists takes half the time of a join, which would need a sort after it. One thread keeps the rows in order.
_ADD_CALLS = f"""
INSERT INTO calls
SELECT caller[s], callee[t], caller_id[s], callee_id[t], file[s], line[s], col[s], callee_file[t], callee_line[t],
       kind[t], id[s]
FROM (SELECT site - {{first}} + 1 AS s, target + 1 AS t FROM part),
     (SELECT list(COLUMNS(['id', 'caller', 'caller_id', 'file', 'line', 'col']))
      FROM call_sites WHERE id BETWEEN {{first_id}} AND {{last_id}}),
     (SELECT list(COLUMNS(*)) FROM {TARGETS})
"""


def write_results(path: Path, tables: Tables, options: Options, room: float = float("inf")) -> None:
    """Write `tables`, adding to their metrics what only the end of the run can measure."""
    start = time.perf_counter()
    tables.describe_run(options)

    def in_turn() -> Iterator[Table]:
        yield from tables.in_order()
        yield metrics_table(tables.metrics, start)

    write_tables(path, in_turn(), room)


def write_tables(path: Path, tables: Iterable[Table], room: float = float("inf")) -> None:
    """A large table is stored a part at a time, and before the next is asked for, which may not be ready yet.

    `room` is the memory that DuckDB should make do with.
    """
    try:
        # This takes as long as writing a small result, so it comes before the tables, which may not be ready anyway.
        checked = _check_replaceable(path)
        with replacing(path) as draft:
            with duckdb.connect(draft, config={**_CONFIG}) as database:
                database.execute("SET enable_progress_bar = false; BEGIN; CREATE SCHEMA internal")
                _create(database, "calls", COLUMNS["calls"])
                site_ids: Sequence[int] = ()
                for table in tables:
                    if table[0] == "call_sites":
                        site_ids = table[2][0]
                    _store(database, table, room, site_ids)
                database.execute(f"{POINTS_TO_VIEW}; {_COMMIT}; CHECKPOINT")
            _check_replaceable(path, checked)
    except duckdb.Error as error:
        raise JscfaError(f"{path}: cannot write: {str(error).splitlines()[0]}") from error


def _create(database: duckdb.DuckDBPyConnection, name: str, types: Mapping[str, str]) -> None:
    columns = ", ".join(f'"{column}" {sql_type}' for column, sql_type in types.items())
    database.execute(f"{_creating(name)} ({columns})")


def _creating(name: str) -> str:
    return f"CREATE {'TEMP' * (name == TARGETS)} TABLE {_quoted(name)}"


def _store(database: duckdb.DuckDBPyConnection, table: Table, room: float, site_ids: Sequence[int]) -> None:
    name, types, columns = table
    if not columns[0]:
        _create(database, name, types)
    is_large = name == "internal.sources" or len(columns[0]) > _MANY_ROWS
    if is_large and room < float("inf"):
        database.execute(f"SET memory_limit = '{max(room / 2, _least_bytes(table)):.0f}B'")
    for start in range(0, len(columns[0]), ROWS_AT_A_TIME):
        database.register("part", arrow_table(types, [column[start : start + ROWS_AT_A_TIME] for column in columns]))
        if name == EDGES:
            first, last = columns[0][0], columns[0][-1]
            database.execute(_ADD_CALLS.format(first=first, first_id=site_ids[first], last_id=site_ids[last]))
        elif start:
            database.execute(f"INSERT INTO {_quoted(name)} FROM part")
        else:
            database.execute(f"{_creating(name)} AS FROM part")
        if is_large:
            database.unregister("part")
            database.execute(f"{_COMMIT if name == EDGES else _COMMIT_WITH_CARE}; BEGIN")


def _least_bytes(table: Table) -> int:
    name, _, columns = table
    return _LEAST_BYTES + (4 * sum(map(len, columns[-1])) if name == "internal.sources" else 0)


def _quoted(name: str) -> str:
    return '"' + name.replace(".", '"."') + '"'


def _check_replaceable(path: Path, checked: object = None) -> object:
    """Gives the state of the file. In the state `checked`, it is not opened again."""
    if not path.exists():
        return None
    status = path.stat()
    state = status.st_ino, status.st_size, status.st_ctime_ns
    if state != checked and status.st_size and not holds_results(path):
        raise JscfaError(f"{path}: will not replace a database that is not a jscfa result")
    return state

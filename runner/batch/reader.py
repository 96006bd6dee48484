"""Shows the Parquet files of a batch as tables. Queries read only what they need of them."""

import glob
import os
from collections.abc import Iterator, Sequence
from pathlib import Path

import duckdb

from jscfa.batch.folder import Record, read_records, table_file
from jscfa.errors import JscfaError
from jscfa.results.reader import Database, lock_down, new_connection
from jscfa.results.schema import COLUMNS, POINTS_TO_VIEW, YIELDING, sql_string

_LABELS = {"repo": "VARCHAR", "policy": "VARCHAR"}
_RUNS = _LABELS | {"status": "VARCHAR", "reason": "VARCHAR", "revision": "VARCHAR", "seconds": "DOUBLE"}
_BATCH_POINTS_TO_VIEW = """
CREATE VIEW points_to AS
SELECT v.repo, v.policy, v.name AS variable, f.name AS function, f.file, v.line, v.col,
       d.text AS value, d.kind AS value_kind, d.file AS value_file, d.line AS value_line,
       v.function_id, d.id AS value_id
FROM internal.variables v
JOIN functions f ON f.repo = v.repo AND f.policy = v.policy AND f.id = v.function_id
JOIN internal.set_members m ON m.repo = v.repo AND m.policy = v.policy AND m.set_id = v.set_id
JOIN internal.value_descriptions d ON d.repo = v.repo AND d.policy = v.policy AND d.id = m.value_id
"""


class Batch(Database):
    """All runs as one set of tables, with the columns `repo` and `policy`."""

    # `EXPLAIN ANALYZE COPY` could write where this connection may read.
    reading_statements = (duckdb.StatementType.SELECT,)

    def __init__(self, path: Path) -> None:
        self.path = path
        self.records = read_records(path)
        with_rows = [record for record in self.records if record.has_rows]
        self.connection = _connect(path, with_rows, "*", [_BATCH_POINTS_TO_VIEW, _runs_view(self.records)])

    @property
    def partial_warning(self) -> str | None:
        lacking = sum(record.status != "ok" for record in self.records)
        message = f"partial result: {lacking:,} of {len(self.records):,} runs did not finish; the table `runs` says why"
        return message if lacking else None

    @property
    def doubt_warning(self) -> str | None:
        earlier = sum(record.has_rows and not record.records_doubt for record in self.records)
        if not earlier:
            return None
        return (
            f"an earlier jscfa wrote {earlier:,} of {len(self.records):,} runs, which have no holes and cannot tell "
            "dead code from possible; run the batch again"
        )

    @staticmethod
    def select_all(table: str) -> str:
        return Database.select_all(table).replace(" ORDER BY ", " ORDER BY repo, policy, ")


class Run(Database):
    """One run of a batch, with the tables of a results file."""

    def __init__(self, path: Path, record: Record) -> None:
        self.path = path
        self.connection = _connect(path, [record], "* EXCLUDE (repo, policy)", [POINTS_TO_VIEW])
        self._run = dict(self.rows("FROM internal.run"))


def open_results(path: Path) -> Database:
    """A results file, or the folder of a batch."""
    return Batch(path) if path.is_dir() else Database(path)


def each_run(results: Database) -> Iterator[tuple[dict[str, str], Database]]:
    """Each analysis that has rows, with the columns that tell it from the others. It is open until the next."""
    if not isinstance(results, Batch):
        yield {}, results
        return
    for record in results.records:
        if record.has_rows:
            with Run(results.path, record) as run:
                yield dict(zip(_LABELS, record.key, strict=True)), run


def runs_without_rows(results: Database) -> list[tuple[dict[str, str], str | None]]:
    """Those that `each_run` leaves out, with the reason."""
    records = results.records if isinstance(results, Batch) else []
    return [(dict(zip(_LABELS, record.key, strict=True)), record.reason) for record in records if not record.has_rows]


def label_columns(results: Database) -> list[str]:
    return list(_LABELS) if isinstance(results, Batch) else []


def _connect(folder: Path, records: Sequence[Record], columns: str, views: Sequence[str]) -> duckdb.DuckDBPyConnection:
    real = Path(os.path.realpath(folder))
    statements = ["ATTACH ':memory:' AS results", "USE results", "CREATE SCHEMA internal"]
    has_earlier = not all(record.records_doubt for record in records)
    for table in sorted({*COLUMNS, *(table for record in records for table in record.tables)}):
        files = [glob.escape(str(table_file(real, record, table))) for record in records if table in record.tables]
        if files:
            may_differ = table not in COLUMNS or table in YIELDING or (has_earlier and table == "functions")
            reading = f"hive_partitioning = false, union_by_name = {may_differ}"
            rows = f"FROM read_parquet([{', '.join(map(sql_string, files))}], {reading})"
        else:
            rows = _nothing(_LABELS | COLUMNS[table])
        if has_earlier and table == "functions":
            rows = f"""SELECT * REPLACE (if(reachable, 'live', liveness) AS liveness)
                FROM (({_nothing(_LABELS | COLUMNS[table])}) UNION ALL BY NAME ({rows}))"""
        query = f"SELECT {columns} FROM ({rows})"
        statements.append(f"""CREATE VIEW "{table.replace(".", '"."')}" AS {query}""")
    readable = {f"{path}{os.sep}" for path in (real / "tables", glob.escape(str(real / "tables")))}
    statements.append(f"SET allowed_directories = [{', '.join(map(sql_string, readable))}]")
    connection = new_connection()
    try:
        connection.execute(";\n".join([*statements, *views]))
        lock_down(connection)
    except duckdb.Error as error:
        connection.close()
        raise JscfaError(f"{folder}: cannot read: {str(error).splitlines()[0]}") from error
    return connection


def _runs_view(records: Sequence[Record]) -> str:
    def row(record: Record) -> str:
        cells = ((getattr(record, column), sql_type) for column, sql_type in _RUNS.items())
        return ", ".join(f"({'NULL' if cell is None else sql_string(cell)})::{sql_type}" for cell, sql_type in cells)

    query = "VALUES " + ", ".join(f"({row(record)})" for record in records) if records else _nothing(_RUNS)
    return f"CREATE VIEW runs ({', '.join(_RUNS)}) AS {query}"


def _nothing(columns: dict[str, str]) -> str:
    return "SELECT " + ", ".join(f'NULL::{sql_type} AS "{name}"' for name, sql_type in columns.items()) + " LIMIT 0"

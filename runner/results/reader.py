"""Opens a results file for queries that can change nothing and reach nothing else."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, Self

import duckdb

from jscfa.errors import JscfaError, UsageError
from jscfa.options import Options
from jscfa.results.destination import is_database
from jscfa.results.schema import FORMAT_VERSION, partial_warning, sql_string
from jscfa.scratch import Scratch

_BATCH_ROWS = 4096
_ASKS_FOR_DOUBT = re.compile(r"\b(holes|liveness|hole_id)\b", re.I)


class Database:
    """An open results file. It keeps showing the same run if the file is replaced."""

    reading_statements: tuple[duckdb.StatementType, ...] = (duckdb.StatementType.SELECT, duckdb.StatementType.EXPLAIN)

    def __init__(self, path: Path) -> None:
        self.path = path
        self.connection, self._run = _open(path)
        if int(self._run["format_version"]) > FORMAT_VERSION:
            self.close()
            raise JscfaError(
                f"{path}: has format {self._run['format_version']}, but this jscfa reads up to {FORMAT_VERSION}: "
                "upgrade jscfa, or analyse again"
            )

    @property
    def options(self) -> Options:
        """What made these results, with absolute paths, ready to run again."""
        return Options.from_json(self._run["options"])

    @property
    def partial_warning(self) -> str | None:
        """What every answer must say, if the result is partial."""
        limit = self._run.get("stopped_by")
        return limit and partial_warning(limit)

    @property
    def doubt_warning(self) -> str | None:
        """What an answer on liveness must say, if the results are from before jscfa recorded it."""
        if "records_doubt" in self._run:
            return None
        return "an earlier jscfa wrote these results, which cannot tell dead code from possible; analyse again"

    @property
    def has_entries(self) -> bool:
        """False for the results of a jscfa that did not look for them."""
        return "records_doubt" in self._run

    def stored_name(self, table: str) -> str:
        """That of one of the `YIELDING` tables."""
        moved = self.rows(f"FROM (SHOW TABLES FROM results.internal) WHERE name = '{table}'")
        return f"internal.{table}" if moved else table

    def warning_for(self, sql: str) -> str | None:
        """The `doubt_warning`, if it bears on a user's query."""
        return self.doubt_warning if _ASKS_FOR_DOUBT.search(sql) else None

    def tables(self) -> list[str]:
        """The names of the public tables and views."""
        return [name for (name,) in self.rows("SELECT name FROM (SHOW TABLES FROM results.main) ORDER BY name")]

    @staticmethod
    def select_all(table: str) -> str:
        """The query for a whole table in its canonical order. Stored tables keep theirs, but the view is a join."""
        order = " ORDER BY function_id, line, col, variable, value_id" if table == "points_to" else ""
        return 'FROM "' + table.replace('"', '""') + '"' + order

    def rows(self, sql: str) -> list[tuple[Any, ...]]:
        """The answer to SQL of our own."""
        with sql_errors():
            return self.connection.execute(sql).fetchall()

    def stream(self, sql: str) -> tuple[list[str], Iterator[tuple[Any, ...]]]:
        """The column names and rows of one reading statement."""
        cursor = self.execute(sql)

        def rows() -> Iterator[tuple[Any, ...]]:
            with sql_errors():
                while batch := cursor.fetchmany(_BATCH_ROWS):
                    yield from batch

        return [column[0] for column in cursor.description], rows()

    def execute(self, sql: str, parameters: object = None) -> duckdb.DuckDBPyConnection:
        """Start one reading statement. Fetch its rows under `sql_errors`."""
        with sql_errors():
            statements = self.connection.extract_statements(sql.encode(errors="replace").decode())
            if len(statements) != 1:
                raise UsageError(f"give one SQL statement, not {len(statements)}")
            if statements[0].type not in self.reading_statements:
                raise JscfaError("results are read-only: only queries can run")
            return self.connection.execute(statements[0], parameters)

    def close(self) -> None:
        self.connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


@contextmanager
def sql_errors() -> Iterator[None]:
    """Report DuckDB's errors in one line, without its echo of the query."""
    try:
        yield
    except duckdb.Error as error:
        raise JscfaError(" ".join(str(error).partition("\nLINE ")[0].split())) from error
    except RuntimeError as error:
        if isinstance(error.__cause__, KeyboardInterrupt):  # How DuckDB reports Ctrl-C.
            raise KeyboardInterrupt from None
        raise


def holds_results(path: Path) -> bool:
    """Whether `path` is a results file of any version."""
    try:
        _open(path)[0].close()
    except JscfaError:
        return False
    return True


def new_connection() -> duckdb.DuckDBPyConnection:
    return duckdb.connect(config={"autoinstall_known_extensions": False, "autoload_known_extensions": False})


@cache
def _spill_folder() -> Scratch:
    return Scratch()


def lock_down(connection: duckdb.DuckDBPyConnection) -> None:
    """From here on, queries reach only what the connection has been given."""
    try:
        spill = str(_spill_folder().path / os.urandom(8).hex())
    except OSError:
        spill = ""  # Then queries must fit in memory.
    connection.execute(
        f"""SET temp_directory = {sql_string(spill)}; SET enable_progress_bar = false;
        SET python_enable_replacements = false; SET enable_external_access = false; SET lock_configuration = true"""
    )


def _open(path: Path) -> tuple[duckdb.DuckDBPyConnection, dict[str, str]]:
    if not path.exists():
        raise JscfaError(f"{path}: no such file")
    if not os.access(path, os.R_OK):
        raise JscfaError(f"{path}: no permission to read")
    if path.is_dir():
        raise JscfaError(f"{path}: a folder, but this command takes one results file")
    not_results = JscfaError(f"{path}: not a jscfa result; make one with `jscfa analyze`")
    if not is_database(path):
        raise not_results
    # Attached rather than connected to: DuckDB shares connections by path, and would show a replaced file's old rows.
    connection = new_connection()
    try:
        connection.execute(f"ATTACH {sql_string(path.absolute())} AS results (READ_ONLY, TYPE duckdb); USE results")
        lock_down(connection)
        run = dict(connection.execute("SELECT key, value FROM internal.run").fetchall())
    except (duckdb.CatalogException, duckdb.BinderException) as error:
        connection.close()
        raise not_results from error
    except duckdb.Error as error:
        connection.close()
        raise JscfaError(f"{path}: cannot read: {str(error).splitlines()[0]}") from error
    if not str(run.get("format_version")).isdecimal():
        connection.close()
        raise not_results
    return connection, run

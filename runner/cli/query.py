"""`jscfa query`."""

from typing import Annotated

import typer

from jscfa.cli import parameters
from jscfa.cli.output import answering_from, print_rows
from jscfa.cli.terminal import tell

_TABLES = """
SELECT table_name AS "table", string_agg(column_name, ', ' ORDER BY column_index) AS columns
FROM duckdb_columns() WHERE database_name = current_database() AND schema_name = 'main' AND NOT internal
GROUP BY table_name ORDER BY table_name
"""


def command(
    results: parameters.ResultsOrBatch,
    sql: Annotated[str | None, typer.Argument(metavar="[SQL]", help="One query, in DuckDB's SQL.")] = None,
    row_format: parameters.Format = "table",
) -> None:
    """Run a read-only SQL query. Without one, list the tables and their columns."""
    with answering_from(results, or_batch=True) as database:
        if warning := database.warning_for(sql or ""):
            tell(f"warning: {warning}")
        print_rows(*database.stream(_TABLES if sql is None else sql), row_format)

"""`jscfa export`."""

import os
from pathlib import Path
from typing import Annotated, Literal

import typer

from jscfa.cli import parameters
from jscfa.cli.output import answering_from
from jscfa.errors import UsageError

ExportFormat = Literal["jelly", "dot", "csv", "parquet"]
_FORMATS_BY_SUFFIX: dict[str, ExportFormat] = {
    ".json": "jelly",
    ".dot": "dot",
    ".gv": "dot",
    ".csv": "csv",
    ".parquet": "parquet",
}


def command(
    results: parameters.ResultsFile,
    output: Annotated[
        Path,
        typer.Option("-o", "--output", metavar="PATH", help="A file, or a folder for all tables as CSV or Parquet."),
    ],
    export_format: Annotated[
        ExportFormat | None, typer.Option("--format", help="Default: what the suffix of the output says.")
    ] = None,
    table: Annotated[
        str | None,
        typer.Option("--table", metavar="NAME", help="The table for one CSV or Parquet file. Default: calls."),
    ] = None,
) -> None:
    """Write the call graph as Jelly's JSON or DOT, or the tables as CSV or Parquet."""
    from jscfa.results import export, jelly
    from jscfa.results.destination import check_not_source

    suffix_format = _FORMATS_BY_SUFFIX.get(output.suffix.lower())
    export_format = export_format or suffix_format
    if export_format is None:
        raise UsageError(f"{output}: the suffix names no format; add --format jelly, dot, csv or parquet")
    if table is not None and export_format in ("jelly", "dot"):
        raise UsageError("--table goes with CSV and Parquet")
    if os.path.realpath(output) == os.path.realpath(results):
        raise UsageError(f"{output}: the export would overwrite the results")
    check_not_source(output)
    with answering_from(results) as database:
        if export_format == "jelly":
            jelly.export_jelly(database, output)
        elif export_format == "dot":
            export.export_dot(database, output)
        elif table is not None or suffix_format == export_format:
            export.export_table(database, table or "calls", export_format, output)
        else:
            export.export_tables(database, export_format, output)

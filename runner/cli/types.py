"""`jscfa types`."""

from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from jscfa.cli import parameters
from jscfa.cli.output import answering_from, print_rows
from jscfa.cli.terminal import printable, progress_line, tell
from jscfa.errors import UsageError
from jscfa.options import Options
from jscfa.scratch import Scratch


@parameters.with_options("place", "sensitivity", "layers", "reading", "running", "limits", but=["values", "typestate"])
def command(
    options: Options,
    paths: Annotated[list[str], typer.Argument(metavar="PATH...", help="Entry files or folders, or one results file.")],
    row_format: parameters.Format = "table",
) -> None:
    """Print the inferred signature of each function outside node_modules, also of those that nothing calls."""
    from jscfa.analysis import pipeline
    from jscfa.results.destination import is_database

    with ExitStack() as stack:
        results: Path | None = None
        if is_database(Path(paths[0])):
            if options != Options(paths=(paths[0],)):
                raise UsageError("a results file brings its own paths and options")
            from jscfa.results.reader import Database

            with Database(Path(paths[0])) as database:
                options = database.options
            if options.values and options.all_functions:
                results = Path(paths[0])
            else:
                tell(f"{paths[0]} was made without --values or --all-functions; analysing its sources again")
        if results is None:
            results = stack.enter_context(Scratch()) / "types.duckdb"
            with progress_line() as progress:
                pipeline.analyze(replace(options, values=True, all_functions=True), results, progress)
        database = stack.enter_context(answering_from(results))
        columns, rows = database.stream(
            "SELECT function, file, line, signature FROM signatures JOIN files ON path = file "
            "WHERE entry OR NOT contains('/' || file, '/node_modules/') ORDER BY file, line, function_id"
        )
        if row_format != "table":
            print_rows(columns, rows, row_format)
            return
        with suppress(BrokenPipeError):
            for _, file, line, signature in rows:
                print(printable(f"{file}:{line}  {signature}"))

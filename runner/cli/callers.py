"""`jscfa callers`."""

from typing import Annotated

import typer

from jscfa.cli import parameters
from jscfa.cli.output import answering_from, print_rows


def command(
    results: parameters.ResultsFile,
    function: Annotated[
        str, typer.Argument(metavar="FUNCTION", help="A name, such as `parse` or `fs.readFile`, or FILE:LINE.")
    ],
    row_format: parameters.Format = "table",
) -> None:
    """List the calls that may reach a function."""
    from jscfa.results.questions import callers

    with answering_from(results) as database:
        print_rows(*callers(database, function), row_format)

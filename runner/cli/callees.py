"""`jscfa callees`."""

from typing import Annotated

import typer

from jscfa.cli import parameters
from jscfa.cli.output import answering_from, print_rows


def command(
    results: parameters.ResultsFile,
    caller: Annotated[str, typer.Argument(metavar="CALLER", help="A function's name, or FILE:LINE.")],
    row_format: parameters.Format = "table",
) -> None:
    """List what a function, or the calls on a line, may reach."""
    from jscfa.results.questions import callees

    with answering_from(results) as database:
        print_rows(*callees(database, caller), row_format)

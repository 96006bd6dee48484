"""`jscfa points-to`."""

from typing import Annotated

import typer

from jscfa.cli import parameters
from jscfa.cli.output import answering_from, print_rows


def command(
    results: parameters.ResultsFile,
    variable: Annotated[str, typer.Argument(metavar="VARIABLE", help="A variable's name, or FILE:LINE.")],
    row_format: parameters.Format = "table",
) -> None:
    """List the values that a variable, or the variables and expressions on a line, may hold."""
    from jscfa.results.questions import points_to

    with answering_from(results) as database:
        print_rows(*points_to(database, variable), row_format)

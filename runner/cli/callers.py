"""`jscfa callers`."""

from collections.abc import Collection
from typing import TYPE_CHECKING, Annotated

import typer

from jscfa.cli import parameters
from jscfa.cli.output import answering_from, print_rows
from jscfa.cli.terminal import tell
from jscfa.errors import JscfaError

if TYPE_CHECKING:
    from jscfa.reachability.doubt import Verdict
    from jscfa.results.reader import Database


def command(
    results: parameters.ResultsFile,
    function: Annotated[
        str, typer.Argument(metavar="FUNCTION", help="A name, such as `parse` or `fs.readFile`, or FILE:LINE.")
    ],
    row_format: parameters.Format = "table",
) -> None:
    """List the calls that may reach a function."""
    from jscfa.results.questions import callers, functions_meant

    with answering_from(results) as database:
        try:
            meant = functions_meant(database, function)
        except JscfaError as error:
            # An outside API is in the results only if analysed code calls it.
            if ":" not in function and (verdict := _verdict(database, function, ())).state == "possible":
                raise JscfaError(f"{error}{'' if str(error).endswith('?') else '.'} {verdict.text}") from error
            raise
        columns, found = callers(database, meant)
        rows = list(found)
        print_rows(columns, rows, row_format)
        if not rows:
            verdict = _verdict(database, function, meant)
            how = ", as an entry or an export" if verdict.state == "live" else ""
            tell(f"No known call of {function}. {verdict.text}{how}.")


def _verdict(database: "Database", function: str, meant: Collection[int | str]) -> "Verdict":
    from jscfa.reachability.doubt import Doubt
    from jscfa.reachability.graph import CallGraph

    doubt = Doubt(database, CallGraph(database))
    return doubt.of_nodes(meant) if meant else doubt.of_target(function, ())

"""`jscfa check`."""

from pathlib import Path
from typing import Annotated

import typer

from jscfa.cli import parameters
from jscfa.cli.output import answering_from, print_rows
from jscfa.cli.terminal import tell


def command(
    results: parameters.ResultsFile,
    trace: Annotated[Path, typer.Option("--trace", metavar="FILE", help="A file written by `jscfa trace`.")],
    missed: Annotated[bool, typer.Option("--missed", help="Print only the missed edges, one to a row.")] = False,
    row_format: parameters.Format = "table",
) -> None:
    """Measure a call graph against a recorded run, and list the calls that it misses."""
    from jscfa.trace.compare import MissedEdge, compare
    from jscfa.trace.model import load

    with answering_from(results) as database:
        accuracy = compare(database, load(trace), str(trace))
        for warning in accuracy.warnings:
            tell(f"warning: {warning}")
        if missed:
            print_rows(MissedEdge._fields, accuracy.missed, row_format)
            return
        summary = {name: round(getattr(accuracy, name), 2) for name in ("recall", "reached", "precision", "targets")}
        summary |= {"functions": accuracy.functions, "edges": accuracy.edges, "missed": len(accuracy.missed)}
        if row_format == "json":
            summary["missed_edges"] = [edge._asdict() for edge in accuracy.missed]
        print_rows(list(summary), [list(summary.values())], row_format)
        if row_format == "table" and accuracy.missed:
            print("\nMissed edges:")
            print_rows(MissedEdge._fields, accuracy.missed, row_format)

"""`jscfa compare`."""

from pathlib import Path
from typing import Annotated

import typer

from jscfa.cli import parameters
from jscfa.cli.output import print_rows
from jscfa.cli.terminal import counted, progress_line, tell
from jscfa.options import Options


@parameters.with_options(
    "paths",
    "place",
    "switches",
    "layers",
    "reading",
    "running",
    "limits",
    but=["typestate"],
    timeout=parameters.Limit(60, "The limit for each policy."),
)
def command(
    options: Options,
    sensitivities: Annotated[
        list[str] | None, typer.Option("-s", "--sensitivity", metavar="POLICY", help="A policy to try. Repeatable.")
    ] = None,
    policies: Annotated[
        list[str] | None, typer.Option("--policy", metavar="FILE", help="Also try your own policy. Repeatable.")
    ] = None,
    rules: Annotated[
        list[str] | None, typer.Option("--rules", metavar="FILE", help="Also try an edited variant. Repeatable.")
    ] = None,
    edges: Annotated[
        bool, typer.Option("--edges", help="Print the edges on which the policies differ, not the metrics.")
    ] = False,
    plot: Annotated[
        Path | None, typer.Option("--plot", metavar="FILE", help="Draw precision against time: .png, .svg or .pdf.")
    ] = None,
    row_format: parameters.Format = "table",
) -> None:
    """Analyse a program under several policies and print each one's precision and cost."""
    from jscfa.comparison import tables
    from jscfa.comparison.plot import check_plot, write_plot
    from jscfa.comparison.runs import run_all

    if plot is not None:
        check_plot(plot)
    with progress_line() as progress:
        program, runs = run_all(options, sensitivities or (), policies or (), rules or (), progress)
    if damaged := sum(file.status != "ok" for file in program.files):
        tell(f"warning: {counted(damaged, 'file')} could not be read in full; `jscfa analyze` says why")
    if edges:
        for run in runs:
            if run.outcome.metrics is None:
                tell(f"warning: {run.policy} {run.outcome.status}, and is left out")
        print_rows(tables.EDGE_COLUMNS, tables.edge_rows(program, runs), row_format)
    else:
        print_rows(tables.METRIC_COLUMNS, tables.metric_rows(runs), row_format)
    if plot is not None:
        write_plot(runs, plot)

"""`jscfa diagnose`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jscfa.cli import parameters
from jscfa.cli.output import print_rows
from jscfa.cli.terminal import progress_line, tell
from jscfa.options import Options

if TYPE_CHECKING:
    from jscfa.diagnosis.diagnose import Diagnosis

_COLUMNS = ("function", "file", "line", "col", "score", "size", "reach", "pointer", "source")


@parameters.with_options(
    "paths",
    "place",
    "sensitivity",
    "select",
    "switches",
    "reading",
    "limits",
    timeout=parameters.Limit(60, "Without a jump, rank what is known after this long."),
)
def command(
    options: Options,
    interval: Annotated[
        int, typer.Option("--interval", metavar="N", help="Sample the total after every N constraints.")
    ] = 1000,
    threshold: Annotated[
        float, typer.Option("--threshold", metavar="PERCENT", help="A total above this share of the prediction jumps.")
    ] = 110,
    plot: Annotated[
        Path | None, typer.Option("--plot", metavar="FILE", help="Draw the growth and set sizes: .png, .svg or .pdf.")
    ] = None,
    row_format: parameters.Format = "table",
) -> None:
    """Find the lines that make an analysis imprecise, or keep it from finishing."""
    from jscfa.comparison.plot import check_plot
    from jscfa.diagnosis.diagnose import diagnose
    from jscfa.diagnosis.plot import write_plot

    if plot is not None:
        check_plot(plot)
    with progress_line() as progress:
        diagnosis = diagnose(options, interval, threshold, progress)
    for warning in diagnosis.warnings:
        tell(f"warning: {warning}")
    tell(_moment(diagnosis))
    print_rows(_COLUMNS, [[getattr(cause, name) for name in _COLUMNS] for cause in diagnosis.causes], row_format)
    if plot is not None:
        write_plot(diagnosis, plot)


def _moment(diagnosis: "Diagnosis") -> str:
    constraints, total = diagnosis.samples[-1]
    state = f"a points-to total of {total:,} after {constraints:,} constraints"
    if diagnosis.jump is not None:
        return f"Stopped at the first jump: {state}, {diagnosis.jump.percent:.0f}% of the prediction."
    if diagnosis.stopped_by is not None:
        return f"Stopped at {diagnosis.stopped_by}, without a jump: {state}."
    return f"The analysis finished without a jump: {state}."

"""`jscfa diagnose`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jscfa.cli import parameters
from jscfa.cli.output import print_rows
from jscfa.cli.terminal import progress_line, tell

if TYPE_CHECKING:
    from jscfa.diagnosis.diagnose import Diagnosis

_COLUMNS = ("function", "file", "line", "col", "score", "size", "reach", "pointer", "source")


def command(
    paths: parameters.Paths,
    sensitivity: parameters.Sensitivity = "default",
    select: parameters.Select = None,
    interval: Annotated[
        int, typer.Option("--interval", metavar="N", help="Sample the total after every N constraints.")
    ] = 1000,
    threshold: Annotated[
        float, typer.Option("--threshold", metavar="PERCENT", help="A total above this share of the prediction jumps.")
    ] = 110,
    plot: Annotated[
        Path | None, typer.Option("--plot", metavar="FILE", help="Draw the growth and set sizes: .png, .svg or .pdf.")
    ] = None,
    timeout: Annotated[
        float, typer.Option("--timeout", metavar="SECONDS", help="Without a jump, rank what is known after this long.")
    ] = 60,
    max_memory: parameters.MaxMemory = None,
    root: parameters.Root = None,
    all_functions: parameters.AllFunctions = False,
    no_correlation: parameters.NoCorrelation = False,
    textbook: parameters.Textbook = False,
    without: parameters.Without = None,
    no_deps: parameters.NoDeps = False,
    include: parameters.Include = None,
    exclude: parameters.Exclude = None,
    models: parameters.Models = None,
    row_format: parameters.Format = "table",
    no_cache: parameters.NoCache = False,
) -> None:
    """Find the lines that make an analysis imprecise, or keep it from finishing."""
    from jscfa.analysis.options import Options
    from jscfa.comparison.plot import check_plot
    from jscfa.diagnosis.diagnose import diagnose
    from jscfa.diagnosis.plot import write_plot

    options = Options(
        paths=tuple(paths),
        root=root,
        sensitivity=sensitivity,
        select=select,
        all_functions=all_functions,
        correlation=not no_correlation,
        textbook=textbook,
        without=tuple(without or ()),
        timeout=timeout,
        max_memory=parameters.mebibytes(max_memory),
        **parameters.reading(no_deps, include, exclude, models, no_cache),
    )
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

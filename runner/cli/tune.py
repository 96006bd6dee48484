"""`jscfa tune`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from jscfa.cli import parameters
from jscfa.cli.output import PARTIAL_STATUS, print_rows
from jscfa.cli.terminal import counted, progress_line, tell
from jscfa.errors import JscfaError, UsageError
from jscfa.options import Options


@parameters.with_options(
    "paths",
    "place",
    "sensitivity",
    "switches",
    "reading",
    "limits",
    timeout=parameters.Limit(60, "The limit for each run."),
)
def command(
    options: Options,
    trace: Annotated[
        Path | None,
        typer.Option("--trace", metavar="FILE", help="A file by `jscfa trace`. Without one, candidates are tried."),
    ] = None,
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="FILE", help="The policy file to write, for --select.")
    ] = Path("policy.toml"),
    rounds: Annotated[int, typer.Option("--rounds", metavar="N", help="Stop after this many rounds.")] = 10,
    max_slowdown: Annotated[
        float, typer.Option("--max-slowdown", metavar="FACTOR", help="How much longer than -s alone a run may take.")
    ] = 3,
    row_format: parameters.Format = "table",
) -> None:
    """Give the functions that cause imprecision a policy of their own, and print the metrics before and after."""
    from jscfa.atomic import replacing
    from jscfa.comparison.tables import MEASURES
    from jscfa.rules.selection import selection_text
    from jscfa.trace.model import load
    from jscfa.tuning.search import tune

    if rounds < 1:
        raise UsageError("--rounds must be 1 or more")
    if not max_slowdown >= 1:
        raise UsageError("--max-slowdown must be 1 or more")
    _check_destination(output)
    recorded = None if trace is None else load(trace)
    flags = shlex.join(["-s", options.sensitivity, *options.as_flags("switches"), "--select", str(output)])
    heading = f"Written by `jscfa tune`. Use it with: jscfa analyze PATH {flags}"
    with progress_line() as progress:
        for tuning in tune(options, recorded, str(trace), rounds, max_slowdown, progress):
            with replacing(output) as draft:
                draft.write_text(selection_text(tuning.entries, heading), encoding="utf-8")
    for warning in tuning.warnings:
        tell(f"warning: {warning}")
    rows = [
        (policy, *map(trial.metrics.get, MEASURES), round(trial.seconds, 3), trial.status)
        for policy, trial in ((options.sensitivity, tuning.before), (str(output), tuning.after))
    ]
    print_rows(("policy", *MEASURES, "seconds", "status"), rows, row_format)
    if tuning.regained:
        tell(f"The policy finds {counted(tuning.regained, 'edge')} of the trace that {options.sensitivity} misses.")
    if tuning.entries:
        tell(f"Chose a policy for {counted(len(tuning.entries), 'function')}. Analyse with {flags}")
    else:
        tell(f"No context helped, so {output} selects nothing.")
    if not tuning.after.finished:
        tell("warning: the analysis still does not finish; try more --rounds, a longer --timeout or another -s")
        raise typer.Exit(PARTIAL_STATUS)


def _check_destination(path: Path) -> None:
    from jscfa.atomic import check_writable
    from jscfa.rules.errors import RulesError
    from jscfa.rules.selection import read_selection

    check_writable(path)
    if path.is_file() and path.stat().st_size:
        try:
            read_selection(path)
        except RulesError:
            raise JscfaError(f"{path}: will not replace a file that is not a policy file") from None

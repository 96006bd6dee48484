"""`jscfa batch`."""

import os
import shlex
import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jscfa.cli import parameters
from jscfa.cli.output import PARTIAL_STATUS
from jscfa.cli.terminal import counted, printable, tell
from jscfa.errors import UsageError
from jscfa.options import Options

if TYPE_CHECKING:
    from jscfa.batch.executors import Outcomes
    from jscfa.batch.job import Job


@parameters.with_options(
    "with_rules",
    "switches",
    "layers",
    "reading",
    "running",
    "limits",
    timeout=parameters.Limit(600, "The solver's time in each run."),
    max_memory=parameters.Limit("4G", "Its memory in each run."),
)
def command(
    options: Options,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="DIR", help="The folder for the results.")],
    repositories: Annotated[
        list[str] | None, typer.Argument(metavar="[REPO]...", help="Folders, git URLs, and tarballs or their URLs.")
    ] = None,
    listing: Annotated[
        Path | None, typer.Option("--from", metavar="FILE", help="A file with one repository to a line.")
    ] = None,
    sensitivities: Annotated[
        list[str] | None, typer.Option("-s", "--sensitivity", metavar="POLICY", help="A context policy. Repeatable.")
    ] = None,
    at_once: Annotated[
        int | None, typer.Option("-j", "--jobs", metavar="N", min=1, help="Runs at a time. Default: one for each core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on the workers of this Dask scheduler.")
    ] = None,
    prune: Annotated[bool, typer.Option("--prune", help="Delete the stored runs that are not asked for.")] = False,
) -> None:
    """Analyse many repositories into one set of tables. Run again, it does only what is new, changed or failed."""
    from rich import progress
    from rich.console import Console

    from jscfa.batch.executors import run_locally, run_on_cluster
    from jscfa.batch.run import plan, run_batch
    from jscfa.batch.sources import read_list

    repositories = [*(repositories or ()), *(read_list(listing) if listing else ())]
    if not repositories or "" in repositories:
        raise UsageError("name the repositories, as arguments or in a file given with --from")
    if scheduler is not None and at_once is not None:
        raise UsageError("with --scheduler, the workers' threads decide how many runs go at a time; leave out --jobs")
    jobs = plan(repositories, sensitivities or ["default"], options)

    def execute(jobs: Sequence["Job"]) -> "Outcomes":
        if scheduler is not None:
            return run_on_cluster(jobs, scheduler, lambda message: tell(f"warning: {message}"))
        cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
        return run_locally(jobs, at_once or cores)

    statuses = Counter[str]()
    on_terminal = sys.stderr.isatty()
    columns = progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeElapsedColumn()
    with progress.Progress(*columns, console=Console(stderr=True), disable=not on_terminal, transient=True) as bar:
        task = bar.add_task("", total=len(jobs))
        for (repo, policy), outcome in run_batch(jobs, output, execute, prune):
            statuses[outcome.status] += 1
            bar.advance(task)
            if outcome.reason or not on_terminal:
                reason = f": {outcome.reason}" if outcome.reason else ""
                tell(f"[{statuses.total()}/{len(jobs)}] {repo} ({policy}): {outcome.status}{reason}")
    counts = ", ".join(f"{statuses[status]:,} {status}" for status in ("ok", "unchanged", "partial", "failed"))
    print(f"{counted(len(jobs), 'run')}: {counts}. Try:")
    print(printable(f"  jscfa query {shlex.quote(str(output))} 'FROM runs'"))
    if statuses["partial"] or statuses["failed"]:
        raise typer.Exit(PARTIAL_STATUS)

"""`jscfa report`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jscfa.cli import parameters
from jscfa.cli.output import PARTIAL_STATUS
from jscfa.cli.terminal import printable, tell
from jscfa.errors import JscfaError, UsageError

if TYPE_CHECKING:
    from jscfa.results.reader import Database

_RUNS_NAMED = 5


def command(
    results: parameters.ResultsOrBatch,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="FILE", help="The page.")] = Path("report.html"),
    repo: Annotated[str | None, typer.Option("--repo", metavar="REPO", help="In a batch: which repository.")] = None,
    sensitivity: Annotated[
        str | None, typer.Option("-s", "--sensitivity", metavar="POLICY", help="In a batch: under which policy.")
    ] = None,
) -> None:
    """Write one HTML file, which works offline, to explore the call graph beside the source."""
    from jscfa.atomic import replacing
    from jscfa.report.data import report_data
    from jscfa.report.document import render
    from jscfa.results.destination import check_apart
    from jscfa.results.reader import Database

    check_apart(output, results)
    if results.is_dir():
        title, database = _open_run(results, repo, sensitivity)
    elif (repo, sensitivity) != (None, None):
        raise UsageError("--repo and -s choose a run of a batch")
    else:
        database = Database(results)
        title = ", ".join(map(os.path.basename, database.options.paths))
    with database:
        page = render(report_data(database, printable(title)))
    with replacing(output) as draft:
        draft.write_text(page, encoding="utf-8")
    tell(f"Wrote {output} ({len(page) / 1e6:.1f} MB). It holds the source of every analysed file.")
    if database.partial_warning:
        tell(f"warning: {database.partial_warning}")
        raise typer.Exit(PARTIAL_STATUS)


def _open_run(folder: Path, repo: str | None, policy: str | None) -> tuple[str, "Database"]:
    from jscfa.batch.folder import read_records
    from jscfa.batch.reader import Run
    from jscfa.batch.sources import parse_source

    name = repo and parse_source(repo).name
    records = [each for each in read_records(folder) if name in (None, each.repo) and policy in (None, each.policy)]
    if not records:
        raise JscfaError(f"{folder}: has no such run; the table `runs` lists them")
    if len(records) > 1:
        names = [f"{each.repo} ({each.policy})" for each in records[:_RUNS_NAMED]]
        more = ", ..." if len(records) > _RUNS_NAMED else ""
        raise UsageError(f"{folder}: a report shows one run; choose with --repo and -s from {', '.join(names)}{more}")
    if not records[0].has_rows:
        raise JscfaError(f"{records[0].repo}: has no result: {records[0].reason}")
    return records[0].repo, Run(folder, records[0])

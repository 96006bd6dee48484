"""`jscfa analyze`."""

import gc
import os
import re
import shlex
import time
from collections import Counter
from contextlib import ExitStack, suppress
from pathlib import Path
from textwrap import shorten
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from jscfa.analysis.reading import request_for
from jscfa.analysis.scout import SCOUT
from jscfa.cli import parameters
from jscfa.cli.output import PARTIAL_STATUS, print_rows
from jscfa.cli.terminal import counted, printable, progress_line, tell
from jscfa.errors import JscfaError, UsageError
from jscfa.options import Options

if TYPE_CHECKING:
    from jscfa.analysis.pipeline import Solved
    from jscfa.results.contents import Tables

_WARNINGS_SHOWN = 5
_ABSENT = re.compile(r"cannot resolve '((?:@[^/']+/)?[^/']+).*': the package is not installed")
_HOLES_SHOWN = 3
_LONGEST_WARNING = 240
_WATCHING = "Watching for changes. Ctrl-C stops."
# The process ends without freeing what is still held, and freeing a solution takes long.
_last_solved: list[object] = []


@parameters.with_options("paths", "place", "context", "switches", "layers", "reading", "running", "limits", "report")
def command(
    options: Options,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="FILE", help="The results file.")] = Path(
        "results.duckdb"
    ),
    callgraph_json: Annotated[
        Path | None, typer.Option("--callgraph-json", metavar="FILE", help="Also write the graph in Jelly's format.")
    ] = None,
    row_format: parameters.Format = "table",
    watch: Annotated[bool, typer.Option("--watch", help="Keep the results current until Ctrl-C.")] = False,
) -> None:
    """Analyse a program and write its results file."""
    start = time.perf_counter()
    from jscfa.atomic import check_writable, replacing
    from jscfa.results.destination import check_not_source

    if callgraph_json is not None:
        check_writable(callgraph_json)
        if os.path.realpath(callgraph_json) in [os.path.realpath(path) for path in (str(output), *options.paths)]:
            raise UsageError(f"{callgraph_json}: --callgraph-json would overwrite an input or the results")
        check_not_source(callgraph_json)
    if watch or options.max_memory is not None:
        SCOUT.dismiss()
    if watch:
        if options.profile or row_format != "table":
            raise UsageError("--watch prints a line for each update, so it cannot go with --profile or --format")
        _watch(options, output, callgraph_json)
    SCOUT.ask(request_for(options.resolved()))
    from jscfa.analysis import pipeline
    from jscfa.results.jelly import write_jelly
    from jscfa.results.schema import partial_warning
    from jscfa.results.scribe import scribe_for

    with (
        ExitStack() as drafts,
        progress_line() as progress,
        scribe_for(output, wanted=options.max_memory is None) as scribe,
    ):
        # The scribe is still writing while the graph is made.
        solved = pipeline.analyze(options, output, progress, scribe)
        _last_solved[:] = [solved]
        tables = solved.tables
        if callgraph_json is not None:
            write_jelly(tables, drafts.enter_context(replacing(callgraph_json)))
    if tables.stopped_by is not None:
        tell(f"warning: {partial_warning(tables.stopped_by)}")
    _warn(tables)
    if options.profile:
        from jscfa.engines.interface import RuleCost

        print_rows(RuleCost._fields, solved.solution.profile, row_format)
    elif row_format != "table":
        from jscfa.results.reader import Database

        with Database(output) as database:
            print_rows(*database.stream("FROM metrics"), row_format)
    else:
        with suppress(BrokenPipeError):
            print("\n".join(map(printable, _summary(tables, options, output, time.perf_counter() - start))))
    if tables.stopped_by is not None:
        raise typer.Exit(PARTIAL_STATUS)


def _watch(options: Options, output: Path, callgraph_json: Path | None) -> NoReturn:
    """Only the first update may fail for good. Later, the files are often between two states."""
    from jscfa.analysis.updates import Updater
    from jscfa.analysis.watching import wait_for_change
    from jscfa.atomic import replacing
    from jscfa.results.jelly import write_jelly
    from jscfa.results.schema import partial_warning

    def update(is_first: bool = False, is_recovering: bool = False) -> None:
        start = time.perf_counter()
        with progress_line() as progress:
            solved = updater.update(output, progress, only_if_changed=not is_recovering)
        if solved is None:
            return
        tables = solved.tables
        if callgraph_json is not None:
            with replacing(callgraph_json) as draft:
                write_jelly(tables, draft)
        if tables.stopped_by is not None:
            tell(f"warning: {partial_warning(tables.stopped_by)}")
        _warn(tables, told)
        seconds = time.perf_counter() - start
        lines = [*_summary(tables, options, output, seconds), _WATCHING] if is_first else [_updated(solved, seconds)]
        with suppress(BrokenPipeError):
            print("\n".join(map(printable, lines)), flush=True)

    gc.enable()
    updater, told, failure = Updater(options), set[tuple[str | None, str]](), None
    update(is_first=True)
    while True:
        wait_for_change(updater.footprint)
        try:
            update(is_recovering=failure is not None)
            failure = None
        except (JscfaError, OSError) as error:
            if str(error) != failure:
                tell(f"error: {error}; {output} stays as it was")
            failure = str(error)


def _updated(solved: "Solved", seconds: float) -> str:
    metrics = solved.tables.metrics
    return (
        f"{time.strftime('%H:%M:%S')} Updated in {seconds:.1f} s"
        f"{f' (solved afresh: {solved.afresh})' if solved.afresh else ''}: "
        f"{counted(metrics['files'], 'file')}, {counted(metrics['call_edges'], 'call edge')}, "
        f"{metrics['dead_functions']:,.0f} of {counted(metrics['functions'], 'function')} dead"
    )


def _warn(tables: "Tables", told: set[tuple[str | None, str]] | None = None) -> None:
    """`told` has the file and message of the warnings that the last update had. They are not repeated."""
    diagnostics = list(tables.rows("diagnostics", "severity", "file", "line", "message"))
    if told is not None:
        present = {(file, message) for _, file, _, message in diagnostics}
        diagnostics = [row for row in diagnostics if (row[1], row[3]) not in told]
        told.clear()
        told.update(present)
    for _, file, _, message in diagnostics:
        if file is None and not message.startswith("partial result"):
            tell(f"warning: {shorten(message, _LONGEST_WARNING, placeholder=' ... (see `diagnostics`)')}")
    problems = [row[1:] for row in diagnostics if row[0] != "info" and row[1] is not None]
    # Without node_modules there is one for each import, and they would hide all others.
    absent = [match[1] for _, _, message in problems if (match := _ABSENT.fullmatch(message))]
    if len(absent) > 1:
        problems = [problem for problem in problems if not _ABSENT.fullmatch(problem[2])]
        names = shorten(", ".join(name for name, _ in Counter(absent).most_common()), 100, placeholder=" ...")
        tell(f"warning: these packages are not installed, so calls into them are recorded by name: {names}")
    for file, line, message in problems[:_WARNINGS_SHOWN]:
        tell(f"warning: {file}{f':{line}' if line else ''}: {message}")
    if len(problems) > _WARNINGS_SHOWN:
        tell(f"warning: {len(problems) - _WARNINGS_SHOWN:,} more are in the table `diagnostics`")


def _summary(tables: "Tables", options: Options, output: Path, seconds: float) -> list[str]:
    from jscfa.results.hole_kinds import kind_named

    metrics, is_folder = tables.metrics, any(map(os.path.isdir, options.paths))
    state = "live" if is_folder else "reachable"
    lines = [
        f"Analysed {counted(metrics['files'], 'file')} in {seconds:.1f} s with the {options.policy_name} policy.",
        f"  {metrics['live_functions']:,.0f} of {counted(metrics['functions'], 'function')} {state}, "
        f"{metrics['possible_functions']:,.0f} possible, {metrics['dead_functions']:,.0f} dead",
        f"  {counted(metrics['call_edges'], 'call edge')}, {metrics['mean_targets']:.2f} targets for a resolved call",
        f"  {metrics['unresolved_call_sites']:,.0f} of {counted(metrics['reachable_call_sites'], 'reachable call')} "
        "unresolved",
    ]
    if options.typestate is not None:
        violations = len(tables.columns["violations"][0])
        lines.append(f"  {counted(violations, 'bad transition')}, in the table `violations`")
    lines += _worst(tables)
    kinds = Counter(*tables.select(tables.stored_name("holes"), "kind"))
    if merged := sum(count for kind, count in kinds.items() if kind_named(kind).merges):
        lines.append(
            f"To bound the cost, values or contexts were merged at {counted(merged, 'place')}. "
            "Calls that depend on those may list too many targets."
        )
    if is_folder:
        roles = Counter(role for _, role in set(tables.rows(tables.stored_name("entries"), "file", "role")))
        found = ", ".join(f"{roles[role]:,} {role}" for role in sorted(roles))
        lines.append(f"Live means: calls lead to it from one of the files in the table `entries` ({found}).")
    results = shlex.quote(str(output))
    return [
        *lines,
        f"Wrote {results}. Try:",
        f"  jscfa query {results} 'SELECT caller, callee, file, line FROM calls LIMIT 20'",
        f"  jscfa unused {results}" if is_folder else f"  jscfa callers {results} NAME",
        f"  jscfa points-to {results} FILE:LINE",
    ]


def _worst(tables: "Tables") -> list[str]:
    from jscfa.reachability.holes import holes_of, worst_holes

    worst = worst_holes(holes_of(tables), _HOLES_SHOWN)
    lines = (
        [f"The table `holes` has {counted(tables.metrics['holes'], 'hole')}. The worst, by what may lie behind them:"]
        if worst
        else []
    )
    for hole in worst:
        lines.append(f"  {counted(hole.functions, 'function')}: {hole}")
        lines.append(f"    {hole.advice}")
    return lines

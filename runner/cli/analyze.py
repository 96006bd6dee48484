"""`jscfa analyze`."""

import os
import shlex
import time
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jscfa.cli import parameters
from jscfa.cli.output import answering_from, print_rows
from jscfa.cli.terminal import counted, printable, progress_line, tell
from jscfa.errors import UsageError

if TYPE_CHECKING:
    from jscfa.reachability.holes import Hole
    from jscfa.results.reader import Database

_WARNINGS_SHOWN = 5
_HOLES_SHOWN = 3
# The process ends without freeing what is still held, and freeing a solution takes long.
_last_solved: list[object] = []


def command(
    paths: parameters.Paths,
    root: parameters.Root = None,
    sensitivity: parameters.Sensitivity = "default",
    select: parameters.Select = None,
    policy: Annotated[
        str | None, typer.Option("--policy", metavar="FILE", help="Your own policy component, in place of -s.")
    ] = None,
    rules: Annotated[
        str | None, typer.Option("--rules", metavar="FILE", help="An edited program from `jscfa rules generate`.")
    ] = None,
    with_rules: parameters.WithRules = None,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="FILE", help="The results file.")] = Path(
        "results.duckdb"
    ),
    callgraph_json: Annotated[
        Path | None, typer.Option("--callgraph-json", metavar="FILE", help="Also write the graph in Jelly's format.")
    ] = None,
    all_functions: parameters.AllFunctions = False,
    no_correlation: parameters.NoCorrelation = False,
    textbook: parameters.Textbook = False,
    without: parameters.Without = None,
    values: parameters.Values = False,
    flow_sensitive: parameters.FlowSensitive = False,
    typestate: parameters.Typestate = None,
    no_deps: parameters.NoDeps = False,
    include: parameters.Include = None,
    exclude: parameters.Exclude = None,
    models: parameters.Models = None,
    engine: parameters.Engine = "builtin",
    compile: parameters.Compile = False,
    timeout: parameters.Timeout = None,
    max_memory: parameters.MaxMemory = None,
    profile: Annotated[
        bool, typer.Option("--profile", help="Print each rule's time and rows, not the summary.")
    ] = False,
    row_format: parameters.Format = "table",
    no_cache: parameters.NoCache = False,
) -> None:
    """Analyse a program and write its results file."""
    start = time.perf_counter()
    from jscfa.analysis import pipeline
    from jscfa.analysis.options import Options
    from jscfa.atomic import check_writable
    from jscfa.engines.interface import RuleCost
    from jscfa.results.destination import check_not_source

    options = Options(
        paths=tuple(paths),
        root=root,
        sensitivity=sensitivity,
        select=select,
        policy=policy,
        rules=rules,
        with_rules=tuple(with_rules or ()),
        all_functions=all_functions,
        correlation=not no_correlation,
        textbook=textbook,
        without=tuple(without or ()),
        values=values,
        flow_sensitive=flow_sensitive,
        typestate=typestate,
        engine=engine,
        compile=compile,
        timeout=timeout,
        max_memory=parameters.mebibytes(max_memory),
        profile=profile,
        **parameters.reading(no_deps, include, exclude, models, no_cache),
    )
    if callgraph_json is not None:
        check_writable(callgraph_json)
        if os.path.realpath(callgraph_json) in [os.path.realpath(path) for path in (str(output), *paths)]:
            raise UsageError(f"{callgraph_json}: --callgraph-json would overwrite an input or the results")
        check_not_source(callgraph_json)
    with progress_line() as progress:
        solved = pipeline.analyze(options, output, progress)
    _last_solved[:] = [solved]
    with answering_from(output) as database:
        if callgraph_json is not None:
            from jscfa.results.export import export_jelly

            export_jelly(database, callgraph_json)
        _warn(database)
        if profile:
            print_rows(RuleCost._fields, solved.solution.profile, row_format)
        elif row_format != "table":
            print_rows(*database.stream("FROM metrics"), row_format)
        else:
            with suppress(BrokenPipeError):
                print("\n".join(map(printable, _summary(database, time.perf_counter() - start))))


def _warn(database: "Database") -> None:
    problems = database.rows(
        "SELECT file, line, message FROM diagnostics WHERE severity <> 'info' AND file IS NOT NULL"
    )
    for file, line, message in problems[:_WARNINGS_SHOWN]:
        tell(f"warning: {file}{f':{line}' if line else ''}: {message}")
    if len(problems) > _WARNINGS_SHOWN:
        tell(f"warning: {len(problems) - _WARNINGS_SHOWN:,} more are in the table `diagnostics`")


def _summary(database: "Database", seconds: float) -> list[str]:
    from jscfa.reachability.holes import read_holes
    from jscfa.results.hole_kinds import kind_named

    metrics, options = dict(database.rows("FROM metrics")), database.options
    lines = [
        f"Analysed {counted(metrics['files'], 'file')} in {seconds:.1f} s with the {options.policy_name} policy.",
        f"  {metrics['reachable_functions']:,.0f} of {counted(metrics['functions'], 'function')} reachable, "
        f"{metrics['possible_functions']:,.0f} possible, {metrics['dead_functions']:,.0f} dead",
        f"  {counted(metrics['call_edges'], 'call edge')}, {metrics['mean_targets']:.2f} targets for a resolved call",
        f"  {metrics['unresolved_call_sites']:,.0f} of {counted(metrics['reachable_call_sites'], 'reachable call')} "
        "unresolved",
    ]
    if options.typestate is not None:
        [(violations,)] = database.rows("SELECT count(*) FROM violations")
        lines.append(f"  {counted(violations, 'bad transition')}, in the table `violations`")
    holes = read_holes(database)
    lines += _worst(holes)
    if merged := sum(kind_named(hole.kind).merges for hole in holes):
        lines.append(
            f"To bound the cost, values or contexts were merged at {counted(merged, 'place')}. "
            "Calls that depend on those may list too many targets."
        )
    if any(map(os.path.isdir, options.paths)):
        lines.append(
            "Reachable means: from loading any source file of the folder, or calling what its package exports."
        )
    results = shlex.quote(str(database.path))
    return [
        *lines,
        f"Wrote {results}. Try:",
        f"  jscfa query {results} 'SELECT caller, callee, file, line FROM calls LIMIT 20'",
        f"  jscfa callers {results} NAME",
        f"  jscfa points-to {results} FILE:LINE",
    ]


def _worst(holes: list["Hole"]) -> list[str]:
    from jscfa.reachability.holes import worst_holes

    worst = worst_holes(holes, _HOLES_SHOWN)
    lines = (
        [f"The table `holes` has {counted(len(holes), 'hole')}. The worst, by what may lie behind them:"]
        if worst
        else []
    )
    for hole in worst:
        lines.append(f"  {counted(hole.functions, 'function')}: {hole}")
        lines.append(f"    {hole.advice}")
    return lines

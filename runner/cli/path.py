"""`jscfa path`."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated

import typer

from jscfa.cli import parameters
from jscfa.cli.output import answering_from, print_rows
from jscfa.cli.terminal import counted, printable, tell
from jscfa.errors import JscfaError, UsageError
from jscfa.reachability.names import known_name

if TYPE_CHECKING:
    from jscfa.reachability.paths import Paths, Step

_WIDEST_PLACE = 60


def command(
    results: parameters.ResultsOrBatch,
    target: Annotated[
        str,
        typer.Option(
            "--to",
            metavar="TARGET",
            help="A function, PACKAGE:FUNCTION, FILE:LINE, a file, a package or an outside API.",
        ),
    ],
    source: Annotated[
        str | None, typer.Option("--from", metavar="SOURCE", help="Start here, not at the entries. Written as TARGET.")
    ] = None,
    limit: Annotated[
        int, typer.Option("--limit", metavar="N", min=0, help="The most chains for each analysis; 0 for all.")
    ] = 5,
    fail: parameters.Fail = False,
    fail_possible: Annotated[
        bool, typer.Option("--fail-possible", help="As --fail, and also if there is no chain but the target may run.")
    ] = False,
    sarif_file: parameters.Sarif = None,
    row_format: parameters.Format = "table",
) -> None:
    """Show the shortest chains of calls that lead to a function, a package or an outside API."""
    from jscfa.batch.reader import each_run, label_columns, runs_without_rows
    from jscfa.reachability import sarif
    from jscfa.reachability.paths import Step, find_paths
    from jscfa.results.destination import check_apart

    if "" in (target, source):
        raise UsageError("--to and --from take a name")
    if sarif_file is not None:
        check_apart(sarif_file, results)
    with answering_from(results, or_batch=True) as database:
        answers, logs, has_found, category = [], [], False, sarif.path_category(target, source)
        for labels, run in each_run(database):
            paths = find_paths(run, target, source, limit or None)
            answers.append((labels, paths))
            found = list(map(sarif.chain_result, paths.chains))
            if fail_possible and paths.verdict and paths.verdict.is_doubtful:
                found.append(sarif.doubt_result(target, paths.verdict))
            has_found = has_found or bool(found)
            warning = run.doubt_warning if paths.verdict else None
            if sarif_file is not None:
                logs.append(sarif.run(category, labels, found, run.partial_warning, warning, run))
        if answers and all(paths.no_source for _, paths in answers):
            raise JscfaError(f"--from: {answers[0][1].no_source}")
        if answers and all(paths.no_target or paths.no_source for _, paths in answers):
            tell(f"warning: {next(paths.no_target for _, paths in answers if paths.no_target)}")
        if sarif_file is not None:
            logs += [sarif.run(category, labels, None, reason) for labels, reason in runs_without_rows(database)]
            sarif.write(sarif_file, logs)
        if row_format == "table":
            with suppress(BrokenPipeError):
                for labels, paths in answers:
                    print("\n".join(map(printable, _lines(labels, paths, target))))
        else:
            rows = (
                (*labels.values(), number, index, *step)
                for labels, paths in answers
                for number, chain in enumerate(paths.chains, 1)
                for index, step in enumerate(chain)
            )
            print_rows([*label_columns(database), "chain", "step", *Step._fields], rows, row_format)
            for labels, paths in answers:
                if len(paths.chains) < paths.total or not paths.chains:
                    tell(_verdict(labels, paths, target))
        if (fail or fail_possible) and has_found:
            raise typer.Exit(1)


def _verdict(labels: Mapping[str, str], paths: "Paths", target: str) -> str:
    if paths.chains:
        shown = f"; --limit shows {len(paths.chains):,}" if len(paths.chains) < paths.total else ""
        verdict = f"{counted(paths.total, 'chain')} to {target}{shown}."
    elif paths.verdict is None:
        verdict = f"No chain to {target}: {paths.no_source}"
    elif paths.dead_source:
        verdict = (
            f"No chain to {target}: no entry reaches the source, so its calls were not analysed (--all-functions)."
        )
        verdict += f" {paths.verdict.text}." if paths.verdict.state != "elsewhere" else ""
    else:
        verdict = f"No chain to {target}. {paths.verdict.text}."
    return f"{labels['repo']} ({labels['policy']}): {verdict}" if labels else verdict


def _lines(labels: Mapping[str, str], paths: "Paths", target: str) -> Iterator[str]:
    yield _verdict(labels, paths, target)
    for chain in paths.chains:
        yield ""
        yield from _chain_lines(chain)
    if labels and paths.chains:
        yield ""


def _chain_lines(chain: Sequence["Step"]) -> Iterator[str]:
    places = [f"{step.file}:{step.line}:{step.col}" for step in chain]
    width = min(_WIDEST_PLACE, max(map(len, places)))
    for place, step in zip(places, chain, strict=True):
        name = step.callee_file if step.callee == "<module>" else known_name(step.callee, step.callee_file or "")
        home = f"  ({step.callee_file}:{step.callee_line})" if step is chain[-1] and step.callee_file else ""
        yield f"  {place:{width}}  {step.kind:8}  {name}{home}{f'  [{step.role}]' if step.role else ''}"

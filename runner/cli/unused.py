"""`jscfa unused`."""

from enum import StrEnum
from typing import Annotated

import typer

from jscfa.cli import parameters
from jscfa.cli.output import answering_from, print_rows
from jscfa.cli.terminal import tell


class _Kind(StrEnum):
    function = "function"
    file = "file"
    package = "package"


def command(
    results: parameters.ResultsOrBatch,
    kinds: Annotated[list[_Kind] | None, typer.Option("--kind", help="List only these. Repeatable.")] = None,
    deps: Annotated[bool, typer.Option("--deps", help="Also list the functions and files of dependencies.")] = False,
    possible: Annotated[
        bool, typer.Option("--possible", help="Also list what may still run, each with the hole that makes it so.")
    ] = False,
    fail: parameters.Fail = False,
    sarif_file: parameters.Sarif = None,
    row_format: parameters.Format = "table",
) -> None:
    """List the functions, files and packages that are dead: no entry reaches them, and no hole could."""
    from jscfa.batch.reader import each_run, label_columns, runs_without_rows
    from jscfa.reachability import sarif
    from jscfa.reachability.unused import find_unused, unused_columns
    from jscfa.results.destination import check_apart

    if sarif_file is not None:
        check_apart(sarif_file, results)
    with answering_from(results, or_batch=True) as database:
        rows, logs, left_out, columns = [], [], 0, unused_columns(possible)
        for labels, run in each_run(database):
            name = labels.get("repo", results)
            if run.partial_warning:
                tell(f"warning: {name}: a partial result cannot show that code is unused")
                if not possible:
                    logs.append(sarif.run("unused", labels, None, run.partial_warning))
                    continue
            elif run.doubt_warning:
                tell(f"warning: {name}: some of what is listed may run: {run.doubt_warning}")
            unreached = [unused for unused in find_unused(run, deps) if not kinds or unused.kind in kinds]
            found = [unused for unused in unreached if possible or unused.liveness != "possible"]
            left_out += len(unreached) - len(found)
            rows += [(*labels.values(), *unused[: len(columns)]) for unused in found]
            if sarif_file is not None:
                findings = list(map(sarif.unused_result, found))
                logs.append(sarif.run("unused", labels, findings, run.partial_warning, run.doubt_warning, run))
        if sarif_file is not None:
            logs += [sarif.run("unused", labels, None, reason) for labels, reason in runs_without_rows(database)]
            sarif.write(sarif_file, logs)
        print_rows([*label_columns(database), *columns], rows, row_format)
        if left_out:
            tell(f"note: {left_out:,} more that no entry reaches may still be used; --possible lists them")
        if fail and rows:
            raise typer.Exit(1)

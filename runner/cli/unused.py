"""`jscfa unused`."""

from enum import StrEnum
from typing import Annotated

import typer

from jscfa.cli import parameters
from jscfa.cli.output import answering_from, print_rows
from jscfa.cli.terminal import counted, tell


class _Kind(StrEnum):
    function = "function"
    file = "file"
    package = "package"


def command(
    results: parameters.ResultsOrBatch,
    kinds: Annotated[list[_Kind] | None, typer.Option("--kind", help="List only these. Repeatable.")] = None,
    deps: Annotated[bool, typer.Option("--deps", help="Also list the functions and files of dependencies.")] = False,
    fail: parameters.Fail = False,
    sarif_file: parameters.Sarif = None,
    row_format: parameters.Format = "table",
) -> None:
    """List the functions, files and packages that no entry reaches."""
    from jscfa.batch.reader import each_run, label_columns, runs_without_rows
    from jscfa.reachability import sarif
    from jscfa.reachability.unused import Unused, find_unused
    from jscfa.results.destination import check_apart

    if sarif_file is not None:
        check_apart(sarif_file, results)
    with answering_from(results, or_batch=True) as database:
        rows, logs, unresolved = [], [], 0
        for labels, run in each_run(database):
            if run.partial_warning:
                tell(f"warning: {labels.get('repo', results)}: a partial result cannot show that code is unused")
                logs.append(sarif.run("unused", labels, None, run.partial_warning))
                continue
            found = [unused for unused in find_unused(run, deps) if not kinds or unused.kind in kinds]
            rows += [(*labels.values(), *unused) for unused in found]
            if sarif_file is not None:
                logs.append(sarif.run("unused", labels, list(map(sarif.unused_result, found)), None))
            if found:
                unresolved += run.rows("SELECT count(*) FROM call_sites WHERE status = 'unresolved'")[0][0]
        if sarif_file is not None:
            logs += [sarif.run("unused", labels, None, reason) for labels, reason in runs_without_rows(database)]
            sarif.write(sarif_file, logs)
        print_rows([*label_columns(database), *Unused._fields], rows, row_format)
        if unresolved:
            tell(f"note: reachable code has {counted(unresolved, 'unresolved call')}, which may reach some of these")
        if fail and rows:
            raise typer.Exit(1)

"""`jscfa why`."""

from contextlib import suppress
from typing import Annotated

import typer

from jscfa.cli import parameters
from jscfa.cli.output import answering_from, print_rows, table_lines
from jscfa.cli.terminal import printable, progress_line, tell
from jscfa.errors import UsageError


def command(
    results: parameters.ResultsFile,
    where: Annotated[
        str, typer.Argument(metavar="WHERE", help="FILE:LINE[:COLUMN] of a call or a variable, or a variable's name.")
    ],
    what: Annotated[
        str | None, typer.Argument(metavar="[WHAT]", help="One callee or value: its name, or FILE:LINE that makes it.")
    ] = None,
    variable: Annotated[
        str | None, typer.Option("--variable", metavar="NAME", help="Explain this variable of the line, not its calls.")
    ] = None,
    limit: Annotated[int, typer.Option("--limit", metavar="N", help="Explain at most N edges or values.")] = 10,
    row_format: parameters.Format = "table",
) -> None:
    """Show how a function got to a call or a value to a variable, or where a call's target was lost."""
    from jscfa.explain.answers import Explainer
    from jscfa.explain.question import find_questions
    from jscfa.explain.rerun import repeatable, rerun
    from jscfa.explain.steps import Line

    if limit < 1:
        raise UsageError("--limit must be 1 or more")
    with answering_from(results) as stored:
        if stored.doubt_warning:
            tell(
                f"warning: an earlier jscfa wrote {results}, so this explains a new analysis, which may differ from it"
            )
        with progress_line() as progress, repeatable(stored, progress) as database:
            questions = find_questions(database, where, what, variable)
            run = rerun(database, progress)
            explanations = map(Explainer(run).explain, questions[:limit])
            chains = [(each.claim, each.lines(run.source)) for each in explanations]
        if row_format == "table":
            with suppress(BrokenPipeError):
                for number, (claim, lines) in enumerate(chains):
                    rows = [(f"{line.file}:{line.line}", line.step, line.source) for line in lines]
                    _, _, *body = table_lines(("", "", ""), rows)
                    print(("\n" if number else "") + printable(claim), *body, sep="\n  ")
        else:
            numbered = [(number, claim, *line) for number, (claim, lines) in enumerate(chains, 1) for line in lines]
            print_rows(("chain", "claim", *Line._fields), numbered, row_format)
        if len(questions) > limit:
            tell(f"{len(questions) - limit:,} more are not shown; name one as WHAT, or raise --limit")

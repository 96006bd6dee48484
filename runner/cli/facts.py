"""`jscfa facts`."""

from pathlib import Path
from typing import Annotated

import typer

from jscfa.cli import parameters
from jscfa.cli.terminal import counted, printable, progress_line, tell
from jscfa.errors import JscfaError
from jscfa.options import Options


@parameters.with_options("paths", "place", "sensitivity", "rules", "switches", "layers", "reading")
def command(
    options: Options,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="DIR", help="The folder for the .facts files.")],
) -> None:
    """Write a program's facts, the library models and one policy's decisions as files that Soufflé reads."""
    from jscfa.analysis import pipeline
    from jscfa.engines.decider import decide
    from jscfa.engines.decisions import fact_lines
    from jscfa.extractor.fact_files import write_facts

    if output.exists() and not output.is_dir():
        raise JscfaError(f"{output}: not a folder")
    options = options.resolved()
    variant = pipeline.choose_rules(options)
    with progress_line() as progress:
        extraction = pipeline.extract(options, progress, variant.layers)
        progress(f"Making the decisions for {options.policy_name}")
        decided = decide(pipeline.deciding_rules(variant, options), extraction.facts, lambda: False)
    undecided = [name for name in _inputs(variant.text) if name not in extraction.facts]
    output.mkdir(parents=True, exist_ok=True)
    with pipeline.user_errors():
        write_facts(extraction.facts | fact_lines(undecided, decided.replay), output)
    for warning in decided.warnings:
        tell(f"warning: {warning}")
    for file in extraction.program.files:
        for severity, line, message in file.diagnostics:
            if severity != "info":
                tell(f"warning: {file.path}{f':{line}' if line else ''}: {message}")
    facts, files = sum(map(len, extraction.facts.values())), len(extraction.program.files)
    print(printable(f"Wrote {counted(facts, 'fact')} about {counted(files, 'file')} to {output}."))
    if decided.decisions:
        count = counted(len(decided.decisions), "decision")
        print(printable(f"With them: {count} for {options.policy_name}. For other rules, give -s or --rules."))


def _inputs(rules: str) -> list[str]:
    """Those of `rules`, and those of any other policy, so that Soufflé finds a file for each."""
    from jscfa.rules.declarations import input_names
    from jscfa.rules.sources import FOLDER, Part

    # Without the facts of a layer, its rules should fail rather than find nothing.
    others = [path for path in sorted(FOLDER.glob("*/*.dl")) if path.parent.name != "layers"]
    return input_names(Part("", text) for text in [rules, *(path.read_text(encoding="utf-8") for path in others)])

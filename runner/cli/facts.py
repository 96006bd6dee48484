"""`jscfa facts`."""

from pathlib import Path
from typing import Annotated

import typer

from jscfa.cli import parameters
from jscfa.cli.terminal import counted, printable, progress_line, tell
from jscfa.errors import JscfaError


def command(
    paths: parameters.Paths,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="DIR", help="The folder for the .facts files.")],
    root: parameters.Root = None,
    values: parameters.Values = False,
    flow_sensitive: parameters.FlowSensitive = False,
    typestate: parameters.Typestate = None,
    no_deps: parameters.NoDeps = False,
    include: parameters.Include = None,
    exclude: parameters.Exclude = None,
    models: parameters.Models = None,
    no_cache: parameters.NoCache = False,
) -> None:
    """Write a program's facts, and those of the library models, as files that Soufflé reads."""
    from jscfa.analysis import pipeline
    from jscfa.analysis.options import Options
    from jscfa.extractor.fact_files import write_facts

    if output.exists() and not output.is_dir():
        raise JscfaError(f"{output}: not a folder")
    options = Options(
        paths=tuple(paths),
        root=root,
        values=values,
        flow_sensitive=flow_sensitive,
        typestate=typestate,
        **parameters.reading(no_deps, include, exclude, models, no_cache),
    )
    with progress_line() as progress:
        extraction = pipeline.extract(options, progress)
    output.mkdir(parents=True, exist_ok=True)
    with pipeline.user_errors():
        write_facts(extraction.facts, output)
    for file in extraction.program.files:
        for severity, line, message in file.diagnostics:
            if severity != "info":
                tell(f"warning: {file.path}{f':{line}' if line else ''}: {message}")
    facts, files = sum(map(len, extraction.facts.values())), len(extraction.program.files)
    print(printable(f"Wrote {counted(facts, 'fact')} about {counted(files, 'file')} to {output}."))

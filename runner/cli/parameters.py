"""Arguments and options that several commands share."""

import re
from pathlib import Path
from typing import Annotated, Literal, TypedDict

import typer

from jscfa.errors import UsageError

RowFormat = Literal["table", "csv", "json"]

Format = Annotated[RowFormat, typer.Option("--format", help="How to print the rows.")]
ResultsFile = Annotated[Path, typer.Argument(metavar="RESULTS", help="A file written by `jscfa analyze`.")]
ResultsOrBatch = Annotated[
    Path, typer.Argument(metavar="RESULTS", help="A file written by `jscfa analyze`, or a folder by `jscfa batch`.")
]
Sarif = Annotated[Path | None, typer.Option("--sarif", metavar="FILE", help="Also write the findings as SARIF 2.1.0.")]
Fail = Annotated[bool, typer.Option("--fail", help="Exit with status 1 if anything is found.")]
Paths = Annotated[list[str], typer.Argument(metavar="PATH...", help="Entry files, or folders of them.")]
Root = Annotated[
    str | None,
    typer.Option(
        "--root",
        metavar="DIR",
        help="What paths in the results are relative to. Default: the current folder if it holds every PATH, "
        "else their common folder.",
    ),
]
NoDeps = Annotated[bool, typer.Option("--no-deps", help="Do not follow imports into node_modules.")]
Include = Annotated[
    list[str] | None, typer.Option("--include", metavar="GLOB", help="Analyse only these files. Repeatable.")
]
Exclude = Annotated[list[str] | None, typer.Option("--exclude", metavar="GLOB", help="Leave files out. Repeatable.")]
Models = Annotated[
    list[str] | None, typer.Option("--models", metavar="FILE", help="More models of libraries. Repeatable.")
]
NoCache = Annotated[bool, typer.Option("--no-cache", help="Neither read nor write cached facts.")]
Sensitivity = Annotated[
    str, typer.Option("-s", "--sensitivity", metavar="POLICY", help="The context policy, such as 0-cfa or 2-obj+1h.")
]
Select = Annotated[
    str | None, typer.Option("--select", metavar="FILE", help="A TOML file that gives functions their own policy.")
]
WithRules = Annotated[
    list[str] | None, typer.Option("--with", metavar="FILE", help="More rules; outputs become tables. Repeatable.")
]
AllFunctions = Annotated[bool, typer.Option("--all-functions", help="Also analyse functions that nothing calls.")]
NoCorrelation = Annotated[
    bool, typer.Option("--no-correlation", help="Do not keep apart the keys of copies such as a[k] = b[k].")
]
Textbook = Annotated[bool, typer.Option("--textbook", help="Use no approximation and no repair. May not finish.")]
Without = Annotated[
    list[str] | None,
    typer.Option("--without", metavar="NAME", help="Turn off one that `jscfa rules list` shows. Repeatable."),
]
Values = Annotated[
    bool, typer.Option("--values", help="Follow constants and types, and skip branches that they rule out.")
]
FlowSensitive = Annotated[
    bool, typer.Option("--flow-sensitive", help="Let a write to a property or captured variable replace the old value.")
]
Typestate = Annotated[
    str | None,
    typer.Option(
        "--typestate", metavar="FILE", help="Check calls against a state machine, such as the shipped node-fs."
    ),
]
Engine = Annotated[str, typer.Option("--engine", metavar="builtin|souffle", help="What runs the rules.")]
Compile = Annotated[bool, typer.Option("--compile", help="With souffle: compile the rules to a cached binary.")]
Timeout = Annotated[
    float | None, typer.Option("--timeout", metavar="SECONDS", help="Stop solving after this long; keep what is known.")
]
MaxMemory = Annotated[
    str | None, typer.Option("--max-memory", metavar="SIZE", help="Stop solving at this size, such as 800M or 4G.")
]


class Reading(TypedDict):
    deps: bool
    include: tuple[str, ...]
    exclude: tuple[str, ...]
    models: tuple[str, ...]
    cache: bool


def reading(no_deps: NoDeps, include: Include, exclude: Exclude, models: Models, no_cache: NoCache) -> Reading:
    """The fields of `Options` that say what is read."""
    return Reading(
        deps=not no_deps,
        include=tuple(include or ()),
        exclude=tuple(exclude or ()),
        models=tuple(models or ()),
        cache=not no_cache,
    )


def mebibytes(size: str | None) -> float | None:
    """The value of --max-memory. A bare number is mebibytes."""
    if size is None:
        return None
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?(?:([mg])(?:i?b)?)?", size.lower())
    if match is None:
        raise UsageError(f"--max-memory takes a size such as 800M or 4G, not '{size}'")
    return float(match[1]) * (1024 if match[2] == "g" else 1)

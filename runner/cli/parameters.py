"""Arguments and options that several commands share."""

import inspect
import os
import re
from collections.abc import Callable, Collection
from dataclasses import Field
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

import typer

from jscfa.errors import UsageError
from jscfa.options import Options, flag_of, option_fields

RowFormat = Literal["table", "csv", "json"]

Format = Annotated[RowFormat, typer.Option("--format", help="How to print the rows.")]
ResultsFile = Annotated[Path, typer.Argument(metavar="RESULTS", help="A file written by `jscfa analyze`.")]
ResultsOrBatch = Annotated[
    Path, typer.Argument(metavar="RESULTS", help="A file written by `jscfa analyze`, or a folder by `jscfa batch`.")
]
Sarif = Annotated[Path | None, typer.Option("--sarif", metavar="FILE", help="Also write the findings as SARIF 2.1.0.")]
Fail = Annotated[bool, typer.Option("--fail", help="Exit with status 1 if anything is found.")]
Paths = Annotated[list[str], typer.Argument(metavar="PATH...", help="Entry files, or folders of them.")]

Command = Callable[..., None]


class Limit(NamedTuple):
    """A command's own default for a limit, and what it means there."""

    default: float | str
    help: str


def with_options(*wanted: str, but: Collection[str] = (), **limits: Limit) -> Callable[[Command], Command]:
    """Give a command the flags of the `wanted` groups and fields of `Options`, which it gets as `options`.

    With "paths" among them it takes PATH..., unless it has a parameter of that name itself.
    """

    def decorate(command: Command) -> Command:
        own = dict(inspect.signature(command).parameters)
        del own["options"]
        taken = option_fields(wanted, but)
        added = [_parameter(each, limits.get(each.name)) for each in taken]
        if "paths" in wanted and "paths" not in own:
            added.insert(0, inspect.Parameter("paths", inspect.Parameter.KEYWORD_ONLY, annotation=Paths))

        @wraps(command)
        def run(**given: Any) -> None:
            values = {each.name: _value(each, given[each.name]) for each in taken}
            options = Options(tuple(given.get("paths", [os.curdir])), **values)
            command(options=options, **{name: given[name] for name in own})

        parameters = [*(each.replace(kind=each.KEYWORD_ONLY) for each in own.values()), *added]
        run.__dict__["__signature__"] = inspect.Signature(parameters)
        run.__annotations__ = {each.name: each.annotation for each in parameters}
        return run

    return decorate


def _parameter(option: Field[Any], limit: Limit | None) -> inspect.Parameter:
    flag = flag_of(option)
    sort: Any = option.type
    default, help = limit or (option.default, flag.help)
    if isinstance(default, bool):
        default = False
    elif default == ():
        sort, default, help = list[str] | None, None, f"{help} Repeatable."
    elif flag.metavar == "SIZE":
        sort = str | None
    described = Annotated[sort, typer.Option(*flag.spellings, metavar=flag.metavar, help=help)]
    return inspect.Parameter(option.name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=described)


def _value(option: Field[Any], given: Any) -> Any:
    if isinstance(option.default, bool):
        return given != option.default
    if option.default == ():
        return tuple(given or ())
    return mebibytes(given) if flag_of(option).metavar == "SIZE" else given


def mebibytes(size: str | None) -> float | None:
    """The value of --max-memory. A bare number is mebibytes."""
    if size is None:
        return None
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?(?:([mg])(?:i?b)?)?", size.lower())
    if match is None:
        raise UsageError(f"--max-memory takes a size such as 800M or 4G, not '{size}'")
    return float(match[1]) * (1024 if match[2] == "g" else 1)

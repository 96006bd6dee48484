"""Describes what programs can rely on. `record.sh` runs this under the release, and the tests under today's code."""

import inspect
import json
import sys
from contextlib import chdir, redirect_stdout
from io import StringIO
from pathlib import Path

import typer

import jscfa
from jscfa import cli
from jscfa.cli.application import application_for

PROJECT = Path(__file__).with_name("data") / "project"
PRINTING = (
    "callers RESULTS left",
    "callees RESULTS closeTwice",
    "points-to RESULTS value",
    "path RESULTS --to left",
    "unused RESULTS",
    "types main.js",
    "check RESULTS --trace ../run.trace",
    "check RESULTS --trace ../run.trace --missed",
    "compare main.js -s 0-cfa",
    "compare main.js -s 0-cfa -s 1-cfa --edges",
    "rules list",
)


def commands(group=None, prefix="jscfa"):
    """For each command, its arguments in order, and each spelling of its flags."""
    group = group or typer.main.get_command(application_for([]))
    found = {prefix: {"arguments": [], "flags": {}}}
    for parameter in group.params:
        described = {
            "default": None if parameter.default is None else str(parameter.default),
            "required": parameter.required,
            "repeatable": parameter.multiple or parameter.nargs == -1,
            "switch": getattr(parameter, "is_flag", False),
            "choices": [str(choice) for choice in getattr(parameter.type, "choices", ())],
        }
        if parameter.opts[0].startswith("-"):
            found[prefix]["flags"].update(dict.fromkeys(parameter.opts, described))
        else:
            found[prefix]["arguments"].append(described)
    for name, inner in getattr(group, "commands", {}).items():
        found |= commands(inner, f"{prefix} {name}")
    return found


def python_names():
    """Each public name, with the parameters of what can be called."""
    things = {name: getattr(jscfa, name) for name in jscfa.__all__}
    for owner in (jscfa.Results, jscfa.Comparison):
        public = [name for name in vars(owner) if name[0] != "_" or name in ("__enter__", "__exit__")]
        things |= {f"{owner.__name__}.{name}": getattr(owner, name) for name in public}
    return {
        name: [[each.name, each.kind.name, repr(each.default)] for each in inspect.signature(thing).parameters.values()]
        if inspect.isfunction(thing) or thing is jscfa.Results
        else []
        for name, thing in things.items()
    }


def tables(path):
    with jscfa.load(path) as results:
        names = results.sql("SHOW TABLES").name
        return {name: results.sql(f"DESCRIBE {name}")[["column_name", "column_type"]].values.tolist() for name in names}


def metrics(path):
    with jscfa.load(path) as results:
        return list(results.metrics.name)


def printed_columns(command, results):
    with chdir(PROJECT), redirect_stdout(StringIO()) as out:
        status = cli.run(
            [str(results) if word == "RESULTS" else word for word in command.split()] + ["--format", "csv"]
        )
    assert status == 0
    return out.getvalue().partition("\n")[0].split(",")


if __name__ == "__main__":
    results, layers, batch = (Path(argument).absolute() for argument in sys.argv[1:])
    surface = {
        "commands": commands(),
        "python": python_names(),
        "tables": {"results": tables(results), "layers": tables(layers), "batch": tables(batch)},
        "metrics": {"results": metrics(results)},
        "printed": {command: printed_columns(command, results) for command in PRINTING},
    }
    # One entry to a line.
    parts = (
        f'"{part}": {{\n' + ",\n".join(f" {json.dumps(key)}: {json.dumps(each)}" for key, each in entries.items())
        for part, entries in surface.items()
    )
    print("{" + "\n},\n".join(parts) + "\n}}")

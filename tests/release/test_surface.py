"""Commands, flags, Python names, tables, columns and metrics may be added. None may go or change its meaning."""

import json
from pathlib import Path

import pytest
from release import surface

import jscfa
from jscfa import cli

RELEASED = json.loads((Path(__file__).with_name("data") / "surface.json").read_text())
REQUIRED = "<class 'inspect._empty'>"


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """What today's code writes for the recorded project."""
    folder, main = tmp_path_factory.mktemp("written"), surface.PROJECT / "main.js"
    jscfa.analyze(main, root=main.parent, output=folder / "results").close()
    layers = {"values": True, "flow_sensitive": True, "typestate": "node-fs"}
    jscfa.analyze(main, root=main.parent, output=folder / "layers", **layers).close()
    assert cli.run(["batch", str(main.parent), "-o", str(folder / "batch")]) == 0
    return folder


def kept(released, today):
    """Those of `released` that are still there, in today's order."""
    return [each for each in today if each in released]


def as_released(released, today):
    return today | {"choices": kept(released["choices"], today["choices"])}


@pytest.mark.parametrize("command", RELEASED["commands"])
def test_a_command_keeps_its_arguments_and_flags(command):
    released, today = RELEASED["commands"][command], surface.commands()[command]
    assert released["flags"].keys() - today["flags"].keys() == set()
    assert {flag: as_released(was, today["flags"][flag]) for flag, was in released["flags"].items()} == released[
        "flags"
    ]
    count = len(released["arguments"])
    assert list(map(as_released, released["arguments"], today["arguments"])) == released["arguments"]
    added = today["arguments"][count:] + [
        each for flag, each in today["flags"].items() if flag not in released["flags"]
    ]
    assert [each for each in added if each["required"]] == []


@pytest.mark.parametrize("name", RELEASED["python"])
def test_a_python_name_keeps_its_parameters(name):
    released, today = RELEASED["python"][name], surface.python_names()[name]
    positional = [each for each in released if each[1] != "KEYWORD_ONLY"]
    assert today[: len(positional)] == positional
    assert [each for each in released if each not in today] == []
    assert [each for each in today if each not in released and each[2] == REQUIRED] == []


@pytest.mark.parametrize("sort", RELEASED["tables"])
def test_tables_keep_their_columns_in_front(written, sort):
    released, today = RELEASED["tables"][sort], surface.tables(written / sort)
    assert {table: today[table][: len(columns)] for table, columns in released.items()} == released


def test_metrics_keep_their_names(written):
    released = RELEASED["metrics"]["results"]
    assert kept(released, surface.metrics(written / "results")) == released


@pytest.mark.parametrize("command", RELEASED["printed"])
def test_a_command_keeps_its_columns_in_front(written, command):
    released = RELEASED["printed"][command]
    assert surface.printed_columns(command, written / "results")[: len(released)] == released

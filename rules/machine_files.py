"""Reads the state machine of `--typestate`. `docs/values.md` describes the file."""

import re
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jscfa.rules.errors import RulesError
from jscfa.rules.models import expand
from jscfa.rules.sources import FOLDER, read_text

FORMAT_VERSION = 1
_SHIPPED = FOLDER / "machines"
_RESOURCES = {"this": -1, "result": -2, "none": -3}
_NAME = re.compile(r"[\w -]+")


@dataclass(frozen=True)
class Machine:
    """The rows of the `machine_` relations in `layers/typestate.dl`."""

    start: str
    events: list[tuple[str, str, int]]
    transitions: list[tuple[str, str, str]]


def machine_path(name: str) -> Path:
    """A file of that name comes before a shipped machine."""
    shipped = {path.stem: path for path in _SHIPPED.glob("*.toml")}
    if Path(name).exists():
        return Path(name).absolute()
    if name not in shipped:
        raise RulesError(f"{name}: no such file; the shipped machines are {', '.join(sorted(shipped))}")
    return shipped[name]


def read_machine(path: Path) -> Machine:
    try:
        document = tomllib.loads(read_text(path))
        return _machine(document)
    except tomllib.TOMLDecodeError as error:
        raise RulesError(f"{path}: not valid TOML: {error}") from None
    except ValueError as error:
        raise RulesError(f"{path}: {error}") from None


def _machine(document: dict[str, Any]) -> Machine:
    if document.get("version") != FORMAT_VERSION:
        raise ValueError(f"a machine starts with `version = {FORMAT_VERSION}`")
    _only(document, ("version", "start", "events", "transitions"), "the file")
    events, states = _tables(document, "events"), _tables(document, "transitions")
    start = document.get("start")
    if not isinstance(start, str) or start not in states:
        raise ValueError(f"`start` must name one of the states in [transitions]: {', '.join(states)}")
    transitions = []
    for state, moves in states.items():
        for event, to in moves.items():
            if event not in events:
                raise ValueError(f"[transitions] {state}: there is no [events.{event}]")
            if not isinstance(to, str) or to not in states:
                raise ValueError(f"[transitions] {state}: {event} leads to {to!r}, which is not listed as a state")
            transitions.append((state, event, to))
    rows = [row for name, event in events.items() for row in _event_rows(name, event)]
    if len({index == _RESOURCES["none"] for *_, index in rows}) > 1:
        raise ValueError("either every event has a `resource`, or none has")
    return Machine(start, rows, transitions)


def _tables(document: dict[str, Any], section: str) -> dict[str, dict[str, Any]]:
    tables = document.get(section)
    if not isinstance(tables, dict) or not tables:
        raise ValueError(f"[{section}] is missing or empty")
    for name, table in tables.items():
        if not _NAME.fullmatch(name):
            raise ValueError(f"[{section}] {name!r}: a name has only letters, digits, spaces, `_` and `-`")
        if not isinstance(table, dict):
            raise ValueError(f"[{section}] {name}: expected a table")
    return tables


def _event_rows(name: str, event: dict[str, Any]) -> list[tuple[str, str, int]]:
    _only(event, ("calls", "resource"), f"[events.{name}]")
    calls, resource = event.get("calls"), event.get("resource", "none")
    if isinstance(calls, list) and all(isinstance(call, str) for call in calls):
        calls = " ".join(calls)
    if not isinstance(calls, str) or not calls.split() or not "".join(calls.split()).isprintable():
        raise ValueError(f"[events.{name}]: `calls` must name at least one function")
    if isinstance(resource, str) and re.fullmatch("arg[0-9]{1,2}", resource):
        index = int(resource[3:])
    elif isinstance(resource, str) and resource in _RESOURCES:
        index = _RESOURCES[resource]
    else:
        raise ValueError(f"[events.{name}]: `resource` is result, this, none, or an argument such as arg0")
    return [(callee, name, index) for callee in expand(calls)]


def _only(table: dict[str, Any], keys: tuple[str, ...], where: str) -> None:
    for key in table:
        if key not in keys:
            raise ValueError(f"{where} has the unknown key {key!r}; expected {', '.join(keys)}")

"""Reads what is known of frameworks: the shipped tables, and those in a project's settings."""

import tomllib
from dataclasses import dataclass, field, fields
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from jscfa.extractor.errors import ExtractionError

ROLES = ("production", "test", "tool")
_Record = TypeVar("_Record", "Convention", "Framework")


@dataclass
class Convention:
    files: list[str] = field(default_factory=list)
    exports: list[str] = field(default_factory=list)
    role: str = "production"
    reason: str = ""
    configures: bool = False
    """The strings in these files may name more entries."""
    is_start: bool = True
    """To find these files is to know how the product starts."""


@dataclass
class Framework:
    name: str = ""
    enabled_by: list[str] = field(default_factory=list)
    marked_by: list[str] = field(default_factory=list)
    uses: list[str] = field(default_factory=list)
    aliases: dict[str, list[str]] = field(default_factory=dict)
    entries: list[Convention] = field(default_factory=list)
    is_movable: bool = False
    """Its configuration may move the files. So where it is marked and none is found, the entries are not known."""
    loads_folders: bool = False
    names_handlers: bool = False

    def is_enabled(self, dependencies: set[str]) -> bool:
        return not (self.enabled_by or self.marked_by) or bool(matching(self.enabled_by, dependencies))


def matching(patterns: list[str], names: set[str]) -> set[str]:
    wild = [pattern for pattern in patterns if "*" in pattern]
    return names.intersection(patterns) | {name for pattern in wild for name in names if fnmatchcase(name, pattern)}


@cache
def customs() -> dict[str, Any]:
    return _shipped("customs.toml")


@cache
def shipped_frameworks() -> list[Framework]:
    return read_frameworks(customs()["frameworks"] | _shipped("frameworks.toml")["frameworks"], "frameworks.toml")


def _shipped(name: str) -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name(name).read_text(encoding="utf-8"))


def read_frameworks(tables: dict[str, Any], file: str) -> list[Framework]:
    frameworks = []
    for name, table in tables.items():
        where = f"{file}: [frameworks.{name}]"
        framework = _record(Framework, table, where)
        framework.name = name
        framework.entries = [_record(Convention, entry, f"{where} entries") for entry in table.get("entries", [])]
        if not all(map(is_words, framework.aliases.values())):
            raise ExtractionError(f"{where}: each alias must be a list of folders")
        for entry in framework.entries:
            if entry.role not in ROLES:
                raise ExtractionError(f"{where}: unknown role {entry.role!r}; expected {', '.join(ROLES)}")
            if not entry.files:
                raise ExtractionError(f"{where}: an entry needs `files`")
        frameworks.append(framework)
    return frameworks


def is_words(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(each, str) for each in value)


def _record(sort: type[_Record], table: object, where: str) -> _Record:
    """Each value must be of the type of the field's default."""
    record = sort()
    if not isinstance(table, dict):
        raise ExtractionError(f"{where}: expected a table")
    known = [each.name for each in fields(record) if each.name != "name"]
    for key, value in table.items():
        if key not in known:
            raise ExtractionError(f"{where}: unknown key {key!r}; expected {', '.join(known)}")
        expected = type(getattr(record, key))
        if not isinstance(value, expected) or (expected is list and key != "entries" and not is_words(value)):
            wanted = {list: "a list", dict: "a table", str: "a string", bool: "true or false"}[expected]
            raise ExtractionError(
                f"{where}: {key} must be {wanted}{' of strings' * (expected is list and key != 'entries')}"
            )
        setattr(record, key, value)
    return record

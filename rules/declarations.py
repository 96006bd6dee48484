"""Finds what files of rules declare.

It reads no rule, so it needs no parser to be loaded, and also works on the rules that only Soufflé accepts.
"""

import re
from collections.abc import Container, Iterable, Iterator, Sequence
from typing import Literal, NamedTuple

from jscfa.rules.errors import RulesError
from jscfa.rules.sources import Part

Shown = Literal["number", "float", "symbol", "function", "place", "value"]
ColumnKind = Literal["number", "float", "symbol", "record"]
OWN = "__own"
"""Ends the name of a user's relation that would clash with one of ours."""
_KINDS: dict[str, ColumnKind] = {"number": "number", "unsigned": "number", "float": "float", "symbol": "symbol"}
_SHOWN_AS: dict[str, Shown] = {
    "Scope": "function",
    "Id": "place",
    "Value": "value",
    "number": "number",
    "unsigned": "float",  # It may not fit an INTEGER.
    "float": "float",
    "symbol": "symbol",
}
NAMES = r"[\w.?]+(?:\s*,\s*[\w.?]+)*"
_DECLARATION = re.compile(rf"\.decl\s+({NAMES})\s*\(([^)]*)\)")
_NAMED_TYPE = re.compile(r"\.type\s+(\w+)\s*(?:<:|=)\s*([\w.]+)\b(?!\s*\{)")
_COMPONENT = re.compile(r"\.comp\s+(\w+)\s*(<[^>{]*>)?\s*(?::([^{]*))?\{")


class Output(NamedTuple):
    """A relation that a user's file puts out, and how to show each column."""

    relation: str
    columns: tuple[tuple[str, Shown], ...]
    where: str


class Component(NamedTuple):
    name: str
    bases: tuple[str, ...]
    generic: bool


class Declaration(NamedTuple):
    names: list[str]
    columns: list[tuple[str, str]]
    """The name and type of each."""
    is_nested: bool
    offset: int


def relations(parts: Iterable[Part]) -> Iterator[Declaration]:
    for part in parts:
        code, depth, previous = part.code(), 0, 0
        for found in _DECLARATION.finditer(code):
            depth += code.count("{", previous, found.start()) - code.count("}", previous, found.start())
            previous = found.start()
            columns = re.findall(r"([\w?]+)\s*:\s*([\w.]+)", found[2])
            yield Declaration(_split(found[1]), columns, depth > 0, found.start())


def column_kinds(parts: Sequence[Part]) -> dict[str, list[ColumnKind]]:
    """For each relation, named without its component, what its columns hold."""
    bases = _bases(parts)
    return {
        name: [_KINDS.get(_root(written, bases, _KINDS), "record") for _, written in each.columns]
        for each in relations(parts)
        for name in each.names
    }


def id_columns(parts: Sequence[Part]) -> dict[str, list[bool]]:
    """For each relation, which columns hold an `Id`. One inside a component is named with a dot in front."""
    bases = _bases(parts)
    return {
        "." * each.is_nested + name: [_root(written, bases, ("Id",)) == "Id" for _, written in each.columns]
        for each in relations(parts)
        for name in each.names
    }


def input_names(parts: Iterable[Part]) -> list[str]:
    return [name for part in parts for found in _directives(part.code(), "input") for name in _split(found[1])]


def components(parts: Iterable[Part]) -> list[Component]:
    """Those that are not inside another."""
    return [
        Component(found[1], tuple(re.findall(r"\w+", re.sub("<[^>]*>", "", found[3] or ""))), bool(found[2]))
        for part in parts
        for code in [part.code()]
        for found in _COMPONENT.finditer(code)
        if not _is_nested(code, found.start())
    ]


def directives(parts: Iterable[Part], keyword: str) -> Iterator[tuple[str, str]]:
    """Each relation that an `.input` or `.output` names, and where."""
    for part in parts:
        code = part.code()
        for found in _directives(code, keyword):
            where = part.where(found.start())
            if found[2]:
                raise RulesError(f"{where}: .{keyword} takes no parameters here, since jscfa carries the rows")
            if _is_nested(code, found.start()):
                raise RulesError(f"{where}: put .{keyword} outside the component, as `.{keyword} instance.relation`")
            yield from ((name, where) for name in _split(found[1]))


def outputs(wanted: dict[str, str], parts: Sequence[Part]) -> tuple[Output, ...]:
    """Describes the relations in `wanted`, which says where each is put out. `parts` is the whole program."""
    if not wanted:
        return ()
    bases = _bases(parts)
    declared = {(name, each.is_nested): each.columns for each in relations(parts) for name in each.names}
    described = []
    for relation, where in wanted.items():
        fields = declared.get((relation.rpartition(".")[2], "." in relation))
        if not fields:
            raise RulesError(f"{where}: {relation} {'is not declared' if fields is None else 'has no columns to show'}")
        columns = []
        for column, written in fields:
            shown = _SHOWN_AS.get(_root(written, bases, _SHOWN_AS))
            if shown is None:
                raise RulesError(
                    f"{where}: the column {column} of {relation} is a {written}, which a table cannot show; "
                    "put out numbers, symbols, Scope, Site, Var or Value"
                )
            columns.append((column, shown))
        described.append(Output(relation, tuple(columns), where))
    return tuple(described)


def _directives(code: str, keyword: str) -> Iterator[re.Match[str]]:
    return re.finditer(rf"(?<![\w.])\.{keyword}\s+({NAMES})(\s*\(\s*\w)?", code)


def _split(names: str) -> list[str]:
    return [name.strip() for name in names.split(",")]


def _bases(parts: Iterable[Part]) -> dict[str, str]:
    return {name: base for part in parts for name, base in _NAMED_TYPE.findall(part.code())}


def _root(type_name: str, bases: dict[str, str], known: Container[str]) -> str:
    """The first of a type and its bases that is `known`, or else the last."""
    for _ in range(len(bases) + 1):
        type_name = type_name.rpartition(".")[2]
        if type_name in known or type_name not in bases:
            break
        type_name = bases[type_name]
    return type_name


def _is_nested(code: str, offset: int) -> bool:
    return code.count("{", 0, offset) > code.count("}", 0, offset)

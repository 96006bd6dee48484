"""Finds what files of rules declare. It reads no rule, so it also works on those that only Soufflé accepts."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Literal, NamedTuple

from jscfa.rules.errors import RulesError
from jscfa.rules.sources import Part

Shown = Literal["number", "float", "symbol", "function", "place", "value"]
_SHOWN_AS: dict[str, Shown] = {
    "Scope": "function",
    "Id": "place",
    "Value": "value",
    "number": "number",
    "unsigned": "float",  # It may not fit an INTEGER.
    "float": "float",
    "symbol": "symbol",
}
_NAMES = r"[\w.?]+(?:\s*,\s*[\w.?]+)*"
_DECLARATION = re.compile(rf"\.decl\s+({_NAMES})\s*\(([^)]*)\)")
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
        for found in re.finditer(rf"(?<![\w.])\.{keyword}\s+({_NAMES})(\s*\(\s*\w)?", code):
            where = part.where(found.start())
            if found[2]:
                raise RulesError(f"{where}: .{keyword} takes no parameters here, since jscfa carries the rows")
            if _is_nested(code, found.start()):
                raise RulesError(f"{where}: put .{keyword} outside the component, as `.{keyword} instance.relation`")
            yield from ((name.strip(), where) for name in found[1].split(","))


def outputs(wanted: dict[str, str], parts: Sequence[Part]) -> tuple[Output, ...]:
    """Describes the relations in `wanted`, which says where each is put out. `parts` is the whole program."""
    codes = [part.code() for part in parts] if wanted else []
    bases = {name: base.rpartition(".")[2] for code in codes for name, base in _NAMED_TYPE.findall(code)}
    declared = {
        (name.strip(), _is_nested(code, found.start())): re.findall(r"([\w?]+)\s*:\s*([\w.]+)", found[2])
        for code in codes
        for found in _DECLARATION.finditer(code)
        for name in found[1].split(",")
    }
    described = []
    for relation, where in wanted.items():
        fields = declared.get((relation.rpartition(".")[2], "." in relation))
        if not fields:
            raise RulesError(f"{where}: {relation} {'is not declared' if fields is None else 'has no columns to show'}")
        columns = []
        for column, written in fields:
            shown = _shown(written.rpartition(".")[2], bases)
            if shown is None:
                raise RulesError(
                    f"{where}: the column {column} of {relation} is a {written}, which a table cannot show; "
                    "put out numbers, symbols, Scope, Site, Var or Value"
                )
            columns.append((column, shown))
        described.append(Output(relation, tuple(columns), where))
    return tuple(described)


def _shown(type_name: str, bases: dict[str, str]) -> Shown | None:
    for _ in range(len(bases) + 1):
        if type_name in _SHOWN_AS or type_name not in bases:
            break
        type_name = bases[type_name]
    return _SHOWN_AS.get(type_name)


def _is_nested(code: str, offset: int) -> bool:
    return code.count("{", 0, offset) > code.count("}", 0, offset)

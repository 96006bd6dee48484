"""Merges the joins that one batch of new rows starts, so that what they begin with runs once for all of them."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

from jscfa.datalog.indexes import indent
from jscfa.datalog.writer import POLL, local_names, rename


class Code(NamedTuple):
    """One join. It can find nothing unless all `guards` hold.

    It is `plain` if `setup` only assigns, and each statement of `lines` governs all that follow it.
    """

    guards: list[str]
    setup: list[str]
    lines: list[str]
    after: list[str]
    plain: bool

    def alone(self) -> list[str]:
        return _guarded(" and ".join(self.guards), self.setup + self.lines + self.after)


@dataclass
class _Node:
    """A statement, shared by the `joins` that reach it. `names` are the variables that it is the first to use."""

    lines: list[str]
    names: list[str]
    joins: list[int] = field(default_factory=list)
    children: dict[str, _Node] = field(default_factory=dict)

    def is_loop(self) -> bool:
        return self.lines[0].startswith("for ")

    def holds_loop(self) -> bool:
        return any(child.is_loop() or child.holds_loop() for child in self.children.values())


def fuse(joins: list[tuple[str, Code]]) -> list[str]:
    """Each join comes with a comment. Joins only read committed rows, so they can run in any order."""
    lines: list[str] = []
    groups: dict[str, list[tuple[str, Code]]] = {}
    for number, (comment, code) in enumerate(joins):
        start = _shape(code.lines[:1], {}, _definitions(code))[0] if code.plain else str(number)
        groups.setdefault(start, []).append((comment, code))
    for group in groups.values():
        lines += [comment for comment, _ in group]
        lines += group[0][1].alone() if len(group) == 1 else _Tree([code for _, code in group]).code()
    return lines


class _Tree:
    def __init__(self, joins: list[Code]) -> None:
        self._root = _Node([], [])
        self._guards = [" and ".join(join.guards) for join in joins]
        self._flags: dict[str, str] = {}
        self._numbers = count()
        self._setup: list[str] = []
        self._after: list[str] = []
        for number, join in enumerate(joins):
            names = self._insert(number, join)
            # Several joins may assign one name. They all do so before any of them runs.
            self._setup += _guarded(self._flag([number]), [rename(line, names) for line in join.setup])
            self._after += _guarded(self._flag([number]), [rename(line, names) for line in join.after])

    def code(self) -> list[str]:
        (top,) = self._root.children.values()
        flag = self._flag(top.joins)
        body = _guarded(flag, [*self._setup, *self._render(top, flag, True), *self._after])
        return [*(f"{name} = {condition}" for condition, name in self._flags.items()), *body]

    def _insert(self, number: int, join: Code) -> dict[str, str]:
        """Returns what the join's variables are called in the tree."""
        node, definitions = self._root, _definitions(join)
        names: dict[str, str] = {}
        for statement in _statements(join.lines):
            shape, new = _shape(statement, names, definitions)
            if shape not in node.children:
                # Branches reuse the names of their variables, but what `setup` makes lasts for the whole batch.
                made = [
                    f"y{next(self._numbers)}" if name in definitions else f"x{len(names) + position}"
                    for position, name in enumerate(new)
                ]
                renaming = names | dict(zip(new, made, strict=True))
                node.children[shape] = _Node([rename(line, renaming) for line in statement], made)
            node = node.children[shape]
            node.joins.append(number)
            names.update(zip(new, node.names, strict=True))
        return names

    def _flag(self, joins: list[int]) -> str:
        """A variable that says whether any of `joins` can find something, or nothing if one always can."""
        guards = list(dict.fromkeys(self._guards[number] for number in joins))
        if "" in guards:
            return ""
        flags = [self._flags.setdefault(f"True if {guard} else False", f"g{len(self._flags)}") for guard in guards]
        return flags[0] if len(flags) == 1 else self._flags.setdefault(" or ".join(flags), f"g{len(self._flags)}")

    def _render(self, node: _Node, flag: str, outermost: bool) -> list[str]:
        body = [POLL] if node.is_loop() and (outermost or node.holds_loop()) else []
        for child in node.children.values():
            own = self._flag(child.joins)
            body += _guarded("" if own == flag else own, self._render(child, own, outermost and not node.is_loop()))
        return [*node.lines, *indent(body, node.lines[-1].endswith(":"))]


def _guarded(condition: str, lines: list[str]) -> list[str]:
    return [f"if {condition}:", *indent(lines)] if condition and lines else lines


def _definitions(join: Code) -> dict[str, str]:
    return {name: value for name, _, value in (line.partition(" = ") for line in join.setup)}


def _statements(lines: list[str]) -> list[list[str]]:
    """Each line is a statement, except that an `if` stays with its other branch."""
    statements: list[list[str]] = []
    for line in map(str.strip, lines):
        if re.match(r"(elif|else)\b", line):
            statements[-1].append(line)
        elif line != POLL:
            statements.append([line])
    return statements


def _shape(statement: list[str], names: dict[str, str], definitions: dict[str, str]) -> tuple[str, list[str]]:
    """A text that is equal for statements that do the same, and the variables that are not yet in `names`."""
    text = "\n".join(statement)
    new = [name for name in local_names(text) if name not in names]
    places = {name: f"<{position} {definitions.get(name)}>" for position, name in enumerate(new)}
    return rename(text, names | places), new

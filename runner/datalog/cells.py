"""Values as the text of a cell in Soufflé's fact files. A value has the form that `decode` gives."""

import re
from collections.abc import Sequence
from typing import Any

from jscfa.datalog.schema import NIL, RECORD, Schema

_QUOTED = re.compile(r'"((?:\\.|[^"\\])*)"', re.DOTALL)
_BARE = {"]": re.compile(r"[^,\]]*"), ")": re.compile(r"[^,)]*"), "": re.compile(r".*", re.DOTALL)}
_BRANCH = re.compile(r"\$\s*([\w?.]+)\s*")


class Real(float):
    """A 32-bit float. It prints as in Soufflé, with the nine digits that tell it from its neighbours."""

    def __str__(self) -> str:
        return f"{float(self):.9g}"


def write_cell(schema: Schema, root: str, value: Any, nested: bool = False) -> str:
    if root == "symbol" and nested:
        return '"' + str(value).replace("\\", "\\\\").replace('"', '\\"') + '"'
    if root not in schema.branches:
        return str(Real(value) if root == "float" else value)
    if value is None:
        return NIL
    branches = schema.branches[root]
    branch, *fields = (RECORD, *value) if RECORD in branches else value
    parts = zip(branches[branch], fields, strict=True)
    return cell_form(branch, [write_cell(schema, part, field, True) for part, field in parts])


def cell_form(branch: str, fields: Sequence[str]) -> str:
    if branch == NIL:
        return NIL
    inner = ", ".join(fields)
    if branch == RECORD:
        return f"[{inner}]"
    return f"${branch}({inner})" if fields else f"${branch}"


def read_cell(schema: Schema, root: str, text: str) -> Any:
    """Raises ValueError."""
    reader = _Reader(schema, text)
    try:
        value = reader.value(root, "")
        if not reader.rest.strip():
            return value
    except ValueError:
        pass
    raise ValueError(f"{text!r} is no value of the type {root}")


class _Reader:
    def __init__(self, schema: Schema, text: str) -> None:
        self._schema, self.rest = schema, text

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str]:
        found = pattern.match(self.rest)
        if not found:
            raise ValueError
        self.rest = self.rest[found.end() :]
        return found

    def _skip(self, token: str) -> bool:
        present = self.rest.lstrip().startswith(token)
        if present:
            self.rest = self.rest.lstrip()[len(token) :]
        return present

    def _expect(self, token: str) -> None:
        if not self._skip(token):
            raise ValueError

    def value(self, root: str, closing: str) -> Any:
        self.rest = self.rest.lstrip()
        branches = self._schema.branches.get(root)
        if root == "symbol" and self.rest.startswith('"'):
            return re.sub(r"\\(.)", r"\1", self._take(_QUOTED)[1], flags=re.DOTALL)
        if branches is None:
            text = self._take(_BARE[closing])[0]
            if root in ("symbol", "float"):
                return text if root == "symbol" else float(text)
            return int(text, 0 if text[:2] in ("0x", "0b") else 10)
        if RECORD in branches:
            return None if self._skip(NIL) else self._fields(branches[RECORD], "[", "]")
        branch = self._take(_BRANCH)[1]
        if branch not in branches:
            raise ValueError
        bare = not branches[branch] and not self.rest.startswith("(")
        return (branch,) if bare else (branch, *self._fields(branches[branch], "(", ")"))

    def _fields(self, roots: tuple[str, ...], opening: str, closing: str) -> tuple[Any, ...]:
        self._expect(opening)
        fields = []
        for position, root in enumerate(roots):
            if position:
                self._expect(",")
            fields.append(self.value(root, closing))
        self._expect(closing)
        return tuple(fields)

"""The inputs of a program, and the column types of its outputs.

This reads only declarations, so Soufflé can run rules that lie outside the built-in engine's subset.
"""

import re
from typing import Literal

ColumnKind = Literal["number", "float", "symbol", "record"]

_PRIMITIVES: dict[str, ColumnKind] = {"number": "number", "unsigned": "number", "float": "float", "symbol": "symbol"}
_STRING_OR_COMMENT = re.compile(r'"(?:\\.|[^"\\])*"|//[^\n]*|/\*.*?\*/', re.S)
_NAMED_TYPE = re.compile(r"\.type\s+(\w+)\s*(?:<:|=)\s*([\w.]+)\b(?!\s*\{)")
_DECLARATION = re.compile(r"\.decl\s+([\w\s,]+)\(([^)]*)\)")
_INPUT = re.compile(r"(?<![\w.])\.input\s+([\w.?]+(?:\s*,\s*[\w.?]+)*)")


def input_names(program: str) -> list[str]:
    code = _STRING_OR_COMMENT.sub(" ", program)
    return [name.strip() for names in _INPUT.findall(code) for name in names.split(",")]


def column_kinds(program: str) -> dict[str, list[ColumnKind]]:
    """For each relation, named without its component, what its columns hold."""
    code = _STRING_OR_COMMENT.sub(" ", program)
    bases = dict(_NAMED_TYPE.findall(code))

    def kind(name: str) -> ColumnKind:
        for _ in range(len(bases) + 1):
            name = name.strip().rpartition(".")[2]
            if name not in bases:
                break
            name = bases[name]
        return _PRIMITIVES.get(name, "record")

    return {
        name.strip(): [kind(column.partition(":")[2]) for column in columns.split(",") if column.strip()]
        for names, columns in _DECLARATION.findall(code)
        for name in names.split(",")
    }

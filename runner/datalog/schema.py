"""What is known of a program's relations and types without its rules."""

from typing import NamedTuple

NIL = "nil"
RECORD = "[]"
PRIMITIVES = ("number", "unsigned", "float", "symbol")


class Column(NamedTuple):
    """`type` is the declared name. `kind` is one of PRIMITIVES, record or adt."""

    name: str
    type: str
    kind: str


class Relation(NamedTuple):
    name: str
    columns: tuple[Column, ...]
    is_input: bool
    is_output: bool


class Schema(NamedTuple):
    """`roots` maps a type to one of PRIMITIVES, or to the record type or ADT that it stands for.

    `branches` gives, for such a type, the roots of each branch's fields. A record type has the branches NIL and RECORD.
    """

    relations: dict[str, Relation]
    roots: dict[str, str]
    branches: dict[str, dict[str, tuple[str, ...]]]


def record_width(branches: dict[str, tuple[str, ...]]) -> int:
    """The kernel stores each value of a type as its branch and as many fields as any branch has."""
    return 1 + max(map(len, branches.values()))

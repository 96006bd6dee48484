"""A compiled program. It is plain data, and all that solving needs."""

from typing import Any, NamedTuple

from jscfa.datalog.schema import Schema

# How the kernel stores a relation.
ROWS, SETS, COPIED, RECORDS = range(4)
# When a member of a stratum takes its steps. See `kernel/engine.c`.
LIGHT, HEAVY_UNTIL_SETTLED, HEAVY = range(3)


class Firing(NamedTuple):
    """A routine for the rule at `where`. It fires on the new rows of `reads`, or without that once at the start."""

    where: str
    head: str
    reads: str
    plan: bytes


class Stratum(NamedTuple):
    """`members` have their turns. The rules read the lower relations `positive` only by plain atoms, and also
    negate or aggregate over those in `negative`. New rows of the inputs in `tolerated` stop only later derivations.
    """

    members: dict[str, int]
    firings: list[Firing]
    positive: list[str]
    negative: list[str]
    tolerated: list[str]


class Plans(NamedTuple):
    """`storage` is for `Kernel.declare`: the relations in order, then the record types.

    A constant is a symbol, or a record as its type, its branch, and its fields: numbers, or constants as `(index,)`.
    `rules` is the pickled layout and rules, from which further routines are planned on demand.
    """

    schema: Schema
    storage: bytes
    bitmaps: frozenset[str]
    domains: dict[str, list[list[int]]]
    constants: list[Any]
    strata: list[Stratum]
    rules: bytes

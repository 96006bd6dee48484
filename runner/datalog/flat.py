"""Rules without nested terms.

An operand is text: a variable starts with `v` and a constant record with `K`, a symbol is a Python literal,
and a number of any type is its 32 bits as an integer.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field


def is_variable(operand: str) -> bool:
    return operand[0] == "v"


def variables(operands: Iterable[str]) -> list[str]:
    return [operand for operand in operands if is_variable(operand)]


@dataclass(eq=False)
class Literal:
    """One condition of a rule. By `kind`:

    atom, not   the relation `name` holds, or lacks, the row `operands`
    pack        operands[0] is the branch `name` of `type`, with the other operands as its fields
    call        operands[0] is the functor `name` of the other operands
    test        the comparison `name` holds between two operands
    aggregate   operands[0] is the sum, mean, min or max of `target` over `body`, which reads the other operands

    For the last three, `type` is that of the arguments.
    """

    kind: str
    name: str
    operands: list[str]
    type: str = ""
    target: str = ""
    body: list[Literal] = field(default_factory=list)


@dataclass(eq=False)
class Rule:
    head: Literal
    body: list[Literal]
    where: str


def walk(body: list[Literal]) -> list[Literal]:
    """The literals of `body`, with those inside its aggregates."""
    return [found for literal in body for found in (literal, *walk(literal.body))]


def grounded(body: list[Literal], given: list[str], equalities: bool = False) -> set[str]:
    """The operands that get values from `body`, if those `given` have them."""
    bound = set(given)
    known = -1
    while known < len(bound):
        known = len(bound)
        for literal in body:
            if equalities and literal.name == "=" and any(o in bound or not is_variable(o) for o in literal.operands):
                bound.update(literal.operands)
            if literal.kind in ("not", "test"):
                continue
            unpacks = literal.kind == "pack" and bound.issuperset(variables(literal.operands[:1]))
            if literal.kind == "atom" or unpacks or bound.issuperset(variables(literal.operands[1:])):
                bound.update(literal.operands)
    return bound

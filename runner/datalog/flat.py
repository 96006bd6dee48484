"""Rules without nested terms.

An operand is Python text: a variable starts with `v`, and anything else is a literal or the name of a constant record.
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
    aggregate   operands[0] is the sum, min or max of `target` over `body`, which reads the other operands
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

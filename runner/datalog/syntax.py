"""A program as it is written. Every `where` reads `file:line`."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass
class Variable:
    """The wildcard has the name `_`."""

    name: str


@dataclass
class Constant:
    """`type` is empty for a string, and for an integer that takes the type of its place."""

    value: int | float | str
    type: str = ""


@dataclass
class Construct:
    """A record, nil, or a branch of an ADT."""

    branch: str
    arguments: list[Term]


@dataclass
class Call:
    functor: str
    arguments: list[Term]


@dataclass
class Cast:
    term: Term
    type: str


@dataclass
class Aggregate:
    function: str
    target: Term
    body: list[Literal]


@dataclass
class Atom:
    relation: str
    arguments: list[Term]
    where: str
    negated: bool = False


@dataclass
class Comparison:
    operator: str
    left: Term
    right: Term
    negated: bool = False


@dataclass
class Clause:
    """The body is a list of alternatives."""

    heads: list[Atom]
    body: list[list[Literal]]


@dataclass
class TypeDeclaration:
    """Has `bases` (a subtype, alias or union) or `branches` (a record type or ADT)."""

    name: str
    bases: list[str]
    branches: dict[str, Fields]
    where: str


@dataclass
class Declaration:
    names: list[str]
    fields: Fields
    qualifiers: list[str]
    domains: list[list[str]]
    where: str


@dataclass
class Directive:
    """`kind` is .input, .output, .printsize or .override."""

    kind: str
    names: list[str]
    where: str


@dataclass
class Reference:
    name: str
    arguments: list[str]
    where: str


@dataclass
class Component:
    header: Reference
    bases: list[Reference]
    items: list[Item]


@dataclass
class Init:
    name: str
    component: Reference


Term = Variable | Constant | Construct | Call | Cast | Aggregate
Literal = Atom | Comparison
Fields = list[tuple[str, str]]
Item = Clause | TypeDeclaration | Declaration | Directive | Component | Init

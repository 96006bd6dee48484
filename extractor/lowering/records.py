"""What the walk over a file keeps about the functions, jumps and imports that it has met."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from jscfa.extractor.facts import Mode
from jscfa.extractor.lowering.bindings import Binding
from jscfa.extractor.lowering.sheet import Function
from jscfa.extractor.lowering.values import Value


@dataclass(slots=True)
class Home:
    """What arrows share with the function around them."""

    function: Function
    parent: Binding | None = None
    """The superclass, or for the method of an object literal the object."""
    parent_key: str | None = None
    """The property of `parent` in which `super.x` looks."""
    implicit: dict[str, Binding] = field(default_factory=dict)
    parameters: Sequence[Binding] = ()
    """If all are plain names. Outside strict mode, they and the elements of `arguments` are the same variables."""


@dataclass(slots=True)
class Target:
    """A statement that `break` or `continue` can leave. The lists collect the blocks that jump."""

    labels: list[str]
    kind: Literal["loop", "switch", "label", "finally"]
    breaks: list[int] = field(default_factory=list)
    continues: list[int] = field(default_factory=list)
    crossing: list[list[int]] = field(default_factory=list)
    """For a `finally`, the lists of the jumps that run it on their way."""


class Request(NamedTuple):
    """An import whose specifier is folded once all writes are known."""

    scope: int
    site: int
    specifier: Value | str
    mode: Mode
    tentative: bool
    is_statement: bool = False

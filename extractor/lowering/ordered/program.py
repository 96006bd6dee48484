"""The blocks and steps that the second walk writes, and the ids that it shares with the first."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from jscfa.extractor.facts import Relations
from jscfa.extractor.lowering.sheet import Function, Sheet, Span
from jscfa.extractor.lowering.values import Value

Block = tuple[Function, int]


class Replay(Sheet):
    """Hands out the ids that the first walk gave to the same places. The rows on this sheet are thrown away."""

    def __init__(self, first: Sheet, walked: int) -> None:
        super().__init__()
        self.offsets, self.owners = first.offsets, first.owners
        self._unused: dict[tuple[Span, int], list[int]] = defaultdict(list)
        for id in reversed(range(walked)):
            self._unused[first.span(id), first.owners[id]].append(id)

    def new_id(self, span: Span, owner: int) -> int:
        unused = self._unused.get((span, owner))
        return unused.pop() if unused else self.fresh_id(span, owner)

    def fresh_id(self, span: Span, owner: int) -> int:
        return super().new_id(span, owner)


class Step(NamedTuple):
    """An instruction whose place in the order matters."""

    id: int
    handler: list[int] | None
    """The `Function.handler` at that place."""


class Operand(NamedTuple):
    """Marks a value in a drafted row. Its variable may be known only when the control-flow graph is whole."""

    value: Value


@dataclass
class Body:
    """What the second walk knows of one function beyond its graph."""

    result: int
    returning: list[int] = field(default_factory=list)
    steps: dict[int, list[Step]] = field(default_factory=lambda: defaultdict(list))
    tests: dict[int, tuple[Value, str, int]] = field(default_factory=dict)
    """For a block that ends in a test: the value, what is asked of it, and the block that follows if it is so."""
    calls: int = 0
    """How many calls were met so far."""


class Program:
    """Numbers blocks on demand, and collects rows."""

    def __init__(self, sheet: Replay) -> None:
        self.sheet = sheet
        self.drafts: Relations = defaultdict(list)
        self._bodies: dict[Function, Body] = {}
        self._blocks: dict[Block, int] = {}

    def new_id(self, function: Function, span: Span | None = None) -> int:
        return self.sheet.fresh_id(span or self.sheet.span(function.id), function.id)

    def body(self, function: Function) -> Body:
        body = self._bodies.get(function)
        if body is None:
            body = self._bodies[function] = Body(self.new_id(function))
        return body

    def block(self, function: Function, index: int) -> int:
        id = self._blocks.get((function, index))
        if id is None:
            id = self._blocks[function, index] = self.new_id(function)
        return id

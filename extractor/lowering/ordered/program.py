"""The steps and blocks that the walk notes, and the ids that only the ordered facts have."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from jscfa.extractor.facts import Relations
from jscfa.extractor.lowering.bindings import Binding
from jscfa.extractor.lowering.sheet import Function, Sheet, Span
from jscfa.extractor.lowering.values import Pending, Value
from jscfa.extractor.schema import ID, ORDERED_COLUMNS

Block = tuple[Function, int]
_PROVISIONAL = 1 << 40
"""Above every id of a sheet."""


class Step(NamedTuple):
    """An instruction whose place in the order matters. Its row is its block, its id and `columns`."""

    relation: str
    id: int
    columns: tuple[object, ...]
    handler: list[int] | None
    catcher: int
    """These two are those of the function at that place."""
    binding: Binding | None = None
    """A step on a cell counts only if the binding turns out to need one."""


class Operand(NamedTuple):
    """Marks a value in a drafted row. Its variable may be known only when the control-flow graph is whole."""

    value: Value


class Read(Pending):
    """A read of a local. It is the step `id` if some closure writes the binding, and otherwise `reaching`."""

    __slots__ = ("binding", "reaching")

    def __init__(self, id: int, binding: Binding, reaching: Value) -> None:
        self.id = id
        self.binding = binding
        self.reaching = reaching


@dataclass
class Body:
    """What is noted of one function beyond its graph."""

    result: int
    returning: list[int] = field(default_factory=list)
    steps: dict[int, list[Step]] = field(default_factory=lambda: defaultdict(list))
    tests: dict[int, tuple[Value, str, int]] = field(default_factory=dict)
    """For a block that ends in a test: the value, what is asked of it, and the block that follows if it is so."""
    detours: list[tuple[int, int]] = field(default_factory=list)
    """Each block that jumps through a `finally`, with the block before that `try`."""
    calls: int = 0
    """How many calls were met so far."""


class Program:
    """Collects rows. Its own ids are provisional, so that those of the usual facts are the same with and without it."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.drafts: Relations = defaultdict(list)
        self._places: list[tuple[Span, int]] = []
        self._final: dict[int, int] = {}
        self._bodies: dict[Function, Body] = {}
        self._blocks: dict[Block, int] = {}

    def new_id(self, function: int, span: Span | None = None) -> int:
        self._places.append((span or self.sheet.span(function), function))
        return _PROVISIONAL + len(self._places) - 1

    def owner(self, id: int) -> int:
        return self.sheet.owners[id] if id < _PROVISIONAL else self._places[id - _PROVISIONAL][1]

    def body(self, function: Function) -> Body:
        body = self._bodies.get(function)
        if body is None:
            body = self._bodies[function] = Body(self.new_id(function.id))
        return body

    def block(self, function: Function, index: int) -> int:
        id = self._blocks.get((function, index))
        if id is None:
            id = self._blocks[function, index] = self.new_id(function.id)
        return id

    def final_id(self, id: int) -> int:
        """Only once the sheet has all the ids of the usual facts."""
        if id < _PROVISIONAL:
            return id
        if id not in self._final:
            self._final[id] = self.sheet.new_id(*self._places[id - _PROVISIONAL])
        return self._final[id]

    def with_final_ids(self, relations: Relations) -> Relations:
        renumbered = {}
        for name, rows in relations.items():
            columns = zip(ORDERED_COLUMNS[name], zip(*rows, strict=True), strict=bool(rows))
            final = [list(map(self.final_id, cells)) if type == ID else cells for type, cells in columns]
            renumbered[name] = list(zip(*final, strict=True))
        return renumbered

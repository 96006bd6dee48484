"""The pointers and constraints of a run at one moment."""

from collections.abc import Iterator
from itertools import islice

from pyroaring import FrozenBitMap

from jscfa.datalog.solution import State
from jscfa.engines.interface import Row

CONSTRAINTS = ("flow", "reads", "writes")
_CALLS = ("enters", "actual", "dispatches")

Pointer = Row
"""A node, as `(node,)`, or a property, as `(object, key)`."""


class Snapshot:
    """Sets are never changed in place and rows are only appended, so this stays true while the run goes on."""

    def __init__(self, state: State) -> None:
        self.sets: dict[Pointer, FrozenBitMap] = dict(state.sets("holds"))
        self.sets.update(state.sets("field"))
        self._state = state
        self._sizes = {relation: state.size(relation) for relation in (*CONSTRAINTS, *_CALLS)}

    def rows(self, relation: str) -> Iterator[Row]:
        return islice(self._state.rows(relation), self._sizes[relation])

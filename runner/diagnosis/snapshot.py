"""The pointers and constraints of a run at one moment."""

from collections.abc import Iterable, Iterator
from itertools import islice

from pyroaring import BitMap, FrozenBitMap

from jscfa.datalog.solution import State
from jscfa.engines.interface import Row
from jscfa.explain.source_map import OUTSIDE

CONSTRAINTS = ("flow", "reads", "writes")
_CALLS = ("enters", "actual", "dispatches")

Pointer = Row
"""A node, as `(node,)`, or a property, as `(object, key)`."""


class Snapshot:
    """Sets are never changed in place and rows are only appended, so this stays true while the run goes on."""

    def __init__(self, state: State) -> None:
        self.sets: dict[Pointer, FrozenBitMap] = unfolded(state, [*state.sets("holds"), *state.sets("field")])
        self._state = state
        self._sizes = {relation: state.size(relation) for relation in (*CONSTRAINTS, *_CALLS)}

    def rows(self, relation: str) -> Iterator[Row]:
        return islice(self._state.rows(relation), self._sizes[relation])


def unfolded(state: State, sets: Iterable[tuple[Row, FrozenBitMap]]) -> dict[Row, FrozenBitMap]:
    """With the values that were merged in place of their tokens, or the fullest sets would look the smallest."""
    members = {
        token: values
        for relation in ("pooled", "grouped")
        for (token,), values in state.sets(relation)
        if state.decode("Value", token) != OUTSIDE
    }
    found, tokens = dict(sets), FrozenBitMap(members)
    # Equal sets are one object, and must stay so.
    whole = {
        id(values): FrozenBitMap(BitMap.union(BitMap(values - tokens), *map(members.__getitem__, values & tokens)))
        for values in {id(values): values for values in found.values()}.values()
        if values.intersect(tokens)
    }
    return {pointer: whole.get(id(values), values) for pointer, values in found.items()} if whole else found

"""Unites the sets that a relation stores under a set of keys, as a field load does for a set of objects."""

from collections import defaultdict
from collections.abc import Callable, Collection
from itertools import repeat
from operator import itemgetter
from typing import Any

from pyroaring import AbstractBitMap, FrozenBitMap

# Below this many keys, looking each one up is cheaper than any preparation.
_FEW_KEYS = 16


def group(rows: Collection[Any], column: int, arity: int) -> dict[Any, list[int]]:
    """Maps the other columns of `rows` to the values in `column`."""
    if arity == 1:
        return {(): list(rows)} if rows else {}
    groups = defaultdict(list)
    others = itemgetter(*(other for other in range(arity) if other != column))
    for row in rows:
        groups[others(row)].append(row[column])
    return groups


class Gatherer(dict[Any, FrozenBitMap]):
    """Serves one rule for one batch, during which `source` does not change. As a dict it holds the answers so far.

    A question is a set of keys for `column`, its size, and then the operands of the other key columns.
    """

    def __init__(
        self, source: dict[Any, FrozenBitMap], column: int, unite: Callable[[list[FrozenBitMap]], FrozenBitMap]
    ) -> None:
        self._source, self._column, self._unite = source, column, unite
        self._lookups: dict[tuple[Any, ...], int] = defaultdict(int)
        self._classes: dict[tuple[Any, ...], list[tuple[FrozenBitMap, FrozenBitMap]]] = {}

    def answer(self, question: tuple[Any, ...], present: AbstractBitMap) -> FrozenBitMap:
        """`present` holds every key that `source` has beside the other columns, and so all that are asked for."""
        keys, size, others = question[0], question[1], question[2:]
        classes = None
        if size > _FEW_KEYS:
            classes = self._classes.get(others)
            self._lookups[others] += size
            if classes is None and self._lookups[others] > 2 * len(present):
                classes = self._classes[others] = self._classify(present, others)
        if classes is not None and len(classes) < size:
            parts = [values for members, values in classes if keys.intersect(members)]
        else:
            parts = self._sets(keys, others)
        united = self[question] = parts[0] if len(parts) == 1 else self._unite(parts)
        return united

    def _sets(self, keys: AbstractBitMap, others: tuple[Any, ...]) -> list[FrozenBitMap]:
        if not others:
            return list(map(self._source.__getitem__, keys))
        columns: list[Any] = list(map(repeat, others))
        columns.insert(self._column, keys)
        return list(map(self._source.__getitem__, zip(*columns, strict=False)))

    def _classify(self, present: AbstractBitMap, others: tuple[Any, ...]) -> list[tuple[FrozenBitMap, FrozenBitMap]]:
        """Many keys share one set. Returns each set with its keys, so that a question takes one test for each set."""
        sets = self._sets(present, others)
        members = defaultdict(list)
        for key, identity in zip(present, map(id, sets), strict=True):
            members[identity].append(key)
        by_identity = dict(zip(map(id, sets), sets, strict=True))
        return [(FrozenBitMap(keys), by_identity[identity]) for identity, keys in members.items()]

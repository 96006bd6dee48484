"""A relation stored as a map from key to the set of its last column."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from heapq import heapify, heappop, heappush
from typing import TYPE_CHECKING, Any

from pyroaring import BitMap, FrozenBitMap

from jscfa.datalog.graphs import components

if TYPE_CHECKING:
    from jscfa.datalog.run import Run

# An inverse index is kept only while the relation has at most this many rows for each key.
_SPARSE_ROWS = 4

Delta = dict[Any, FrozenBitMap]


class SetStore:
    """No set in it is empty. `held` is the union of all, kept for heavy relations."""

    def __init__(self, run: Run, heavy: bool) -> None:
        self.sets: Delta = {}
        self.pending: dict[Any, list[FrozenBitMap]] = defaultdict(list)
        self.held = BitMap()
        self.size = 0
        self.inverse: dict[int, list[Any]] | None = None
        # With provenance: for each key, what it gained at which step.
        self.history: dict[Any, list[tuple[int, FrozenBitMap]]] | None = defaultdict(list) if run.provenance else None
        self._run = run
        self._heavy = heavy
        # What a key gains is copied to its successors.
        self.successors: dict[Any, list[Any]] = defaultdict(list)
        # Keys in the order in which sets are copied. The keys of one cycle share a place.
        self._places: dict[Any, int] = {}
        self._members: list[list[Any]] = []
        self._revisits = 0

    def commit(self) -> tuple[Delta, list[Any]]:
        """Adds the pending sets. Returns what each key gained, and the keys that are new."""
        run, sets = self._run, self.sets
        run.steps += 1
        unite, merge = run.sets.unite, run.sets.merge
        delta: Delta = {}
        new_keys = []
        for key, parts in self.pending.items():
            added = parts[0] if len(parts) == 1 else unite(parts)
            old = sets.get(key)
            if old is None:
                sets[key] = delta[key] = added
                new_keys.append(key)
            elif added is not old and added.difference_cardinality(old):
                merged = merge(old, added)
                sets[key] = merged[0]
                delta[key] = merged[1]
            if run.due:
                run.observe()
        self.pending.clear()
        if self._heavy:
            held = self.held
            for added in dict(zip(map(id, delta.values()), delta.values(), strict=True)).values():
                if added.difference_cardinality(held):
                    held |= added
        if self.history is not None:
            for key, added in delta.items():
                self.history[key].append((run.steps, added))
        self.size += sum(map(len, delta.values()))
        if self.successors:
            self._copy(delta, new_keys)
        if self.inverse is not None:
            if self._is_sparse():
                _invert(delta.items(), self.inverse)
            else:
                self.inverse = None
        return delta, new_keys

    def release(self) -> None:
        del self._run, self.successors, self._places, self._members, self.inverse

    def holders(self, values: BitMap, among: dict[Any, Any] | None = None) -> dict[int, list[Any]]:
        """Maps at least `values` to the keys that hold them, or at least to those keys that `among` has too."""
        if self.inverse is not None:
            return self.inverse
        if not values.intersect(self.held):
            return {}
        if self._is_sparse() and "inverse" in self._run.optimisations:
            self.inverse = _invert(self.sets.items(), defaultdict(list))
            return self.inverse
        sets = self.sets
        keys = sets if among is None else filter(sets.__contains__, among)
        found = ((key, values & sets[key]) for key in keys if values.intersect(sets[key]))
        return _invert(found, defaultdict(list))

    def _is_sparse(self) -> bool:
        return self.size <= _SPARSE_ROWS * len(self.sets) + 50_000

    def _copy(self, delta: Delta, new_keys: list[Any]) -> None:
        """Takes the copy rules to their fixed point, in waves that follow the order of the keys."""
        inbox: dict[int, list[FrozenBitMap]] = {}
        places, members, successors = self._places, self._members, self.successors
        for key, added in delta.items():
            for successor in successors.get(key, ()):
                place = places.get(successor)
                if place is None:
                    place = places[successor] = len(members)
                    members.append([successor])
                inbox.setdefault(place, []).append(added)
        while inbox and not self._run.stopping:
            if self._revisits > len(successors) and "ordering" in self._run.optimisations:
                inbox = self._reorder(inbox)
            self._wave(inbox, delta, new_keys)

    def _wave(self, inbox: dict[int, list[FrozenBitMap]], delta: Delta, new_keys: list[Any]) -> None:
        run, sets, history = self._run, self.sets, self.history
        places, members, successors = self._places, self._members, self.successors
        unite, merge, due = run.sets.unite, run.sets.merge, run.due
        queue = list(inbox)
        heapify(queue)
        while queue:
            here = heappop(queue)
            parts = inbox.pop(here)
            added = parts[0] if len(parts) == 1 else unite(parts)
            for key in members[here]:
                old = sets.get(key)
                if old is None:
                    sets[key] = delta[key] = new = added
                    new_keys.append(key)
                elif added is old or not added.difference_cardinality(old):
                    continue
                else:
                    merged = merge(old, added)
                    sets[key] = merged[0]
                    new = merged[1]
                    if key in delta:
                        self._revisits += 1
                        delta[key] = merge(delta[key], new)[0]
                    else:
                        delta[key] = new
                self.size += len(new)
                if history is not None:
                    run.steps += 1
                    history[key].append((run.steps, new))
                for successor in successors.get(key, ()):
                    place = places.get(successor)
                    if place is None:
                        place = places[successor] = len(members)
                        members.append([successor])
                    if place in inbox:
                        inbox[place].append(new)
                    elif place != here:
                        inbox[place] = [new]
                        if place > here:
                            heappush(queue, place)
            if due and run.observe():
                return

    def _reorder(self, inbox: dict[int, list[FrozenBitMap]]) -> dict[int, list[FrozenBitMap]]:
        """Sorts the keys again, once the old order has wasted about as much work as that costs."""
        old = self._members
        self._members = components(list(self.successors), self.successors)
        if self.history is not None:
            # A derivation has to follow the edges of a cycle one by one.
            self._members = [[key] for cycle in self._members for key in cycle]
        self._places = {key: place for place, cycle in enumerate(self._members) for key in cycle}
        self._revisits = 0
        moved: dict[int, list[FrozenBitMap]] = {}
        for place, parts in inbox.items():
            moved.setdefault(self._places[old[place][0]], []).extend(parts)
        return moved


def _invert(sets: Iterable[tuple[Any, Iterable[int]]], inverse: dict[int, list[Any]]) -> dict[int, list[Any]]:
    for key, values in sets:
        for value in values:
            inverse[value].append(key)
    return inverse

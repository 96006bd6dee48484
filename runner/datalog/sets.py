"""Operations on immutable bitmaps that share their results."""

from typing import Any

from pyroaring import AbstractBitMap, FrozenBitMap

# The memory is emptied when the sets in it add up to about this many values.
_CAPACITY = 30_000_000
_ENTRY_WEIGHT = 150


class Singletons(dict[int, FrozenBitMap]):
    def __missing__(self, value: int) -> FrozenBitMap:
        made = self[value] = FrozenBitMap((value,))
        return made


class Sets:
    """With `sharing`, equal sets are mostly one object, and an operation on the same objects is not repeated."""

    def __init__(self, sharing: bool) -> None:
        self.single = Singletons()
        self._sharing = sharing
        self._shared: dict[tuple[int, FrozenBitMap], FrozenBitMap] = {}
        # Keyed by identity, so each entry also keeps its operands alive.
        self._merges: dict[tuple[int, int], tuple[FrozenBitMap, FrozenBitMap, FrozenBitMap, FrozenBitMap]] = {}
        self._unions: dict[tuple[int, ...], tuple[FrozenBitMap, ...]] = {}
        self._weight = 0

    def share(self, values: FrozenBitMap) -> FrozenBitMap:
        if not self._sharing:
            return values
        size = len(values)
        if size == 1:
            return self.single[values.min()]
        # A bitmap's hash depends only on its largest values.
        shared = self._shared.setdefault((size, values), values)
        if shared is values:
            self._spend(size)
        return shared

    def _spend(self, size: int) -> None:
        self._weight += size + _ENTRY_WEIGHT
        if self._weight > _CAPACITY:
            self._weight = 0
            self._shared.clear()
            self._merges.clear()
            self._unions.clear()

    def intersect(self, left: FrozenBitMap, right: AbstractBitMap, memo: dict[Any, Any]) -> FrozenBitMap:
        """Notes the result in `memo` under the operands' identities, and keeps the operands alive there."""
        common = memo[id(left), id(right)] = left & right
        memo[len(memo)] = left, right
        return common

    def unite(self, parts: list[FrozenBitMap]) -> FrozenBitMap:
        if len(parts) == 2:
            first, second = parts
            if first is second or not second.difference_cardinality(first):
                return first
            return self.merge(first, second)[0]
        distinct = dict(zip(map(id, parts), parts, strict=True))
        if len(distinct) == 1:
            return parts[0]
        key = tuple(distinct)
        found = self._unions.get(key)
        if found is None:
            found = self.share(FrozenBitMap.union(*distinct.values())), *distinct.values()
            if self._sharing:
                self._unions[key] = found
                self._spend(_ENTRY_WEIGHT * len(key))
        return found[0]

    def merge(self, old: FrozenBitMap, added: FrozenBitMap) -> tuple[FrozenBitMap, ...]:
        """Starts with the union, and with what is new in it. `added` must hold something new."""
        key = id(old), id(added)
        found = self._merges.get(key)
        if found is None:
            new = self.share(added - old) if added.intersect(old) else added
            found = self.share(old | new), new, old, added
            if self._sharing:
                self._merges[key] = found
                self._spend(len(added))
        return found

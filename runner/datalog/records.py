"""Numbers the values of a record type or ADT densely, so that they fit in bitmaps."""

from collections import defaultdict
from operator import itemgetter
from typing import Any

from pyroaring import BitMap

from jscfa.datalog.schema import NIL

# The number of a record that was only looked for. No relation holds it.
ABSENT = 0xFFFFFFFF


class Branch(dict[Any, int]):
    """Maps fields to their value's number, and numbers them on first use. A single field stands bare."""

    __slots__ = ("_fields", "_indexes", "ids")

    def __init__(self, fields: list[Any]) -> None:
        self._fields = fields
        self._indexes: dict[tuple[int, ...], tuple[int, dict[Any, list[int]]]] = {}
        self.ids = BitMap()

    def __missing__(self, fields: Any) -> int:
        number = self[fields] = len(self._fields)
        self._fields.append(fields)
        self.ids.add(number)
        return number

    def having(self, positions: tuple[int, ...]) -> dict[Any, list[int]]:
        """Maps the fields at `positions` to the values, made so far, that have them."""
        start, index = self._indexes.get(positions) or (0, defaultdict(list))
        if start < len(self._fields):
            key = itemgetter(*positions)
            for number in self.ids.iter_equal_or_larger(start):
                index[key(self._fields[number])].append(number)
            self._indexes[positions] = len(self._fields), index
        return index


class Table:
    """`fields` is indexed by a value's number. Nil is 0."""

    def __init__(self, branches: list[str]) -> None:
        self.fields: list[Any] = []
        self.branches = {name: Branch(self.fields) for name in branches}
        if NIL in self.branches:
            self.branches[NIL].__missing__(())

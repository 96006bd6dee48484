"""Reads the relations of a run, while it goes on or after it."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from pyroaring import FrozenBitMap

from jscfa.datalog.columns import Cells
from jscfa.datalog.database import Database, Packed, Row
from jscfa.datalog.outlines import outlines


class PackedSets(NamedTuple):
    """A relation as the set of its last column for each key."""

    keys: list[Cells]
    sets: Cells
    """For each key, a number for its set."""
    members: Callable[[int], bytes]
    """The packed members of the set with that number."""


class State:
    """The relations so far. An unknown relation or type is a KeyError."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._kernel = database.kernel

    @property
    def steps(self) -> int:
        """How many batches of rows have been committed."""
        return self._kernel.steps()

    def size(self, relation: str) -> int:
        return self._kernel.size(self._database.numbers[relation])

    def rows(self, relation: str) -> Iterator[Row]:
        """Records and ADT values are numbers, which `decode` explains."""
        database = self._database
        return database.rows(
            database.roots(relation), self._kernel.rows(database.numbers[relation]), self.size(relation)
        )

    def outlines(self, relation: str) -> list[str]:
        """The rows as lines of a fact file, but with `_` for the records inside their cells: sorted and distinct."""
        if not self.size(relation):
            return []
        roots = self._database.roots(relation)
        columns = zip(roots, self.columns(relation).columns, strict=True)
        texts = [outlines(self._database, root, column) for root, column in columns]
        return sorted(dict.fromkeys(map("\t".join, zip(*texts, strict=True)))) or [""]

    def columns(self, relation: str) -> Packed:
        """The same rows, as one `array` for each column."""
        database = self._database
        rows = self._kernel.rows(database.numbers[relation])
        return Packed(database.arrays(database.roots(relation), rows), database.symbols())

    def packed_sets(self, relation: str) -> PackedSets | None:
        """None unless the relation is stored as sets. They can be read until the run solves again."""
        database = self._database
        if relation not in database.plans.bitmaps:
            return None
        *keys, sets = database.arrays(database.roots(relation), self._kernel.sets(database.numbers[relation]))
        return PackedSets(keys, sets, self._kernel.members)

    def sets(self, relation: str) -> Iterator[tuple[Row, FrozenBitMap]]:
        """Each key with the set of its last column, which must be a record or an ADT. Equal sets are one object."""
        database = self._database
        roots = database.roots(relation)
        if not roots or roots[-1] not in database.schema.branches:
            raise ValueError(f"the last column of {relation} is neither a record nor an ADT")
        if relation not in database.plans.bitmaps:
            return self._grouped(relation)
        rows = self._kernel.sets(database.numbers[relation])
        numbers = database.columns(roots, rows)[-1]
        sets = {number: FrozenBitMap(array("I", self._kernel.members(number))) for number in set(numbers)}
        return ((row[:-1], sets[row[-1]]) for row in database.rows(roots, rows, len(numbers)))

    def _grouped(self, relation: str) -> Iterator[tuple[Row, FrozenBitMap]]:
        groups = defaultdict(list)
        for row in self.rows(relation):
            groups[row[:-1]].append(row[-1])
        shared: dict[tuple[int, ...], FrozenBitMap] = {}
        for key, values in groups.items():
            members = tuple(sorted(values))
            if members not in shared:
                shared[members] = FrozenBitMap(members)
            yield key, shared[members]

    def decode(self, type_name: str, value: Any) -> Any:
        """A record is a tuple of its fields, and nil is None. An ADT value is a tuple that starts with its branch."""
        return self._database.decode(self._database.schema.roots[type_name], value)

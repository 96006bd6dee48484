"""The relations of any solution as packed columns."""

from collections import defaultdict
from itertools import count, islice

from pyroaring import AbstractBitMap

from jscfa.datalog import Packed, PackedSets
from jscfa.datalog.columns import cells
from jscfa.engines.interface import Solution

_ROWS_AT_A_TIME = 30_000


def columns_of(solution: Solution, relation: str, width: int) -> Packed:
    """A cell of a symbol column is a position in `symbols`."""
    if (packed := solution.packed(relation)) is not None:
        return packed
    columns, rows = [cells() for _ in range(width)], iter(solution.rows(relation))
    symbols: dict[str, int] = defaultdict(count().__next__)
    while part := list(islice(rows, _ROWS_AT_A_TIME)):
        for column, found in zip(columns, zip(*part, strict=True), strict=True):
            column.extend(map(symbols.__getitem__, found) if isinstance(found[0], str) else found)
    return Packed(columns, list(symbols))


def sets_of(solution: Solution, relation: str) -> PackedSets:
    if (packed := solution.packed_sets(relation)) is not None:
        return packed
    keys, numbers = cells(), cells()
    # Equal sets are often one object.
    known: dict[int, int] = {}
    sets: list[AbstractBitMap] = []
    for key, members in solution.sets(relation):
        if id(members) not in known:
            known[id(members)] = len(sets)
            sets.append(members)
        keys.append(key)
        numbers.append(known[id(members)])
    return PackedSets([keys], numbers, lambda number: sets[number].to_array().tobytes())

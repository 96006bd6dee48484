"""The rows of `calls` as two numbers each, a site and a target. There can be many millions."""

import sys
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import count, islice
from operator import itemgetter

from pyroaring import BitMap64

from jscfa.engines.interface import Row

ROWS_AT_A_TIME = 122_880
"""A row group of DuckDB."""
_LOW, _HIGH = (0, 1) if sys.byteorder == "little" else (1, 0)

Target = tuple[int | str, str]
"""A function's id or the name of what has no source, and the kind of the edge."""


@dataclass
class Pairs:
    """A sorted set of pairs of numbers, at a few bytes each."""

    _packed: BitMap64 = field(default_factory=BitMap64)

    def add(self, firsts: Iterable[int], seconds: Iterable[int]) -> None:
        high, low = array("I", firsts), array("I", seconds)
        halves = array("I", bytes(8 * len(high)))
        halves[_HIGH::2], halves[_LOW::2] = high, low
        self._packed.update(array("Q", halves.tobytes()))

    def __len__(self) -> int:
        return len(self._packed)

    def parts(self) -> Iterator[tuple["array[int]", "array[int]"]]:
        """Two columns at a time, in order."""
        rest = iter(self._packed)
        while halves := array("i", array("Q", islice(rest, ROWS_AT_A_TIME)).tobytes()):
            yield halves[_HIGH::2], halves[_LOW::2]


@dataclass
class Edges:
    targets: list[Target] = field(default_factory=list)
    """Sorted, functions first."""
    pairs: Pairs = field(default_factory=Pairs)
    """A site, and a position in `targets`."""
    callees: Counter[int] = field(default_factory=Counter)
    """How many functions each site calls, if any."""

    def __iter__(self) -> Iterator[Row]:
        return (
            (site, *self.targets[number]) for part in self.pairs.parts() for site, number in zip(*part, strict=True)
        )


def collect_edges(inside: Iterable[Row], outside: Iterable[Row]) -> Edges:
    """From rows of a site, a callee and a kind."""
    numbers: dict[Target, int] = defaultdict(count().__next__)
    parts, with_source = [], Pairs()
    for rows in map(iter, (inside, outside)):
        while part := list(islice(rows, ROWS_AT_A_TIME // 4)):
            sites = array("i", map(itemgetter(0), part))
            parts.append((sites, array("i", map(numbers.__getitem__, map(itemgetter(1, 2), part)))))
            if isinstance(part[0][1], int):
                with_source.add(sites, map(itemgetter(1), part))
    edges = Edges(sorted(numbers, key=lambda target: (isinstance(target[0], str), target)))
    positions = {numbers[target]: position for position, target in enumerate(edges.targets)}
    while parts:
        sites, targets = parts.pop()
        edges.pairs.add(sites, map(positions.__getitem__, targets))
    for sites, _ in with_source.parts():
        edges.callees.update(sites)
    return edges

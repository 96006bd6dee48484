"""The rows of `calls` as two numbers each, a site and a target. There can be many millions."""

from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from jscfa.engines.interface import Row

ROWS_AT_A_TIME = 122_880
"""A row group of DuckDB."""

Target = tuple[int | str, str]
"""A function's id or the name of what has no source, and the kind of the edge."""


@dataclass
class Edges:
    sites: Sequence[int] = ()
    """The ids of all of `call_sites`, in its order."""
    targets: list[Target] = field(default_factory=list)
    """Sorted, functions first."""
    pairs: "tuple[array[int], array[int]]" = field(default_factory=lambda: (array("i"), array("i")))
    """A position in `sites` and one in `targets`, as two columns. Sorted."""

    def __iter__(self) -> Iterator[Row]:
        return ((self.sites[site], *self.targets[target]) for site, target in zip(*self.pairs, strict=True))


def in_parts(*columns: "array[int]") -> Iterator[list["array[int]"]]:
    for start in range(0, len(columns[0]), ROWS_AT_A_TIME):
        yield [column[start : start + ROWS_AT_A_TIME] for column in columns]

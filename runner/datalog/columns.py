"""Works on packed columns of signed 32-bit cells, without a Python object for each cell.

A position that is out of range is an IndexError, and columns that should be equally long and are not a ValueError.
"""

from array import array
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeAlias

from jscfa.datalog import _kernel

Cells: TypeAlias = "array[int]"
ABSENT = -1
_LARGEST = 2**31 - 1


def cells(numbers: Iterable[int] = ()) -> Cells:
    """From numbers, or from their packed bytes."""
    return array("i", numbers)


def filled(count: int, cell: int = 0) -> Cells:
    return array("i", [cell]) * count


def every(rows: "bytes | Cells", column: int, width: int, typecode: str = "i") -> Cells:
    """One column of rows that lie one after the other."""
    found = array(typecode, [0]) * (memoryview(rows).nbytes // (4 * width))
    _kernel.stride(found, rows, column, width)
    return found


def gather(table: Cells, positions: Cells) -> Cells:
    """`table[position]` for each position."""
    found = filled(len(positions))
    _kernel.gather(found, positions, table)
    return found


def scatter(table: Cells, positions: Cells, values: Cells) -> None:
    """Puts each value at its position. Of several, the last stays."""
    _kernel.scatter(table, positions, values)


def table_of(positions: Cells, values: Cells, size: int) -> Cells:
    """Has each value at its position, and `ABSENT` elsewhere."""
    table = filled(size, ABSENT)
    scatter(table, positions, values)
    return table


def numbering(positions: Cells, size: int) -> Cells:
    """The table that leads from each of `positions` back to its index."""
    return table_of(positions, cells(range(len(positions))), size)


def shifted(column: Cells, amount: int) -> Cells:
    moved = column[:]
    _kernel.shift(moved, amount)
    return moved


def within(column: Cells, least: int, most: int = _LARGEST) -> Cells:
    """The positions of the cells from `least` to `most`, inclusive."""
    positions = filled(len(column))
    del positions[_kernel.within(positions, column, least, most) :]
    return positions


def tally(positions: Cells, size: int) -> Cells:
    """How often each position occurs."""
    counts = filled(size)
    _kernel.tally(counts, positions)
    return counts


image = _kernel.image
format_rows = _kernel.format_rows


class Groups(NamedTuple):
    """The distinct rows of some columns, in ascending order."""

    numbers: Cells
    """For each row, its group."""
    firsts: Cells
    """For each group, its first row."""


def group(*columns: Cells) -> Groups:
    numbers = filled(len(columns[0]))
    return Groups(numbers, cells(_kernel.group(numbers, *columns)))


def distinct(column: Cells) -> Cells:
    """In ascending order."""
    return gather(column, group(column).firsts)


def sort_pairs(firsts: Cells, seconds: Cells) -> None:
    """In place, and drops repeats and pairs with a negative cell. It takes memory for each number up to a first."""
    count = _kernel.sort_pairs(firsts, seconds)
    del firsts[count:], seconds[count:]


def in_text_order(column: Cells, symbols: Sequence[str], read: Callable[[str], str] = str) -> tuple[Cells, list[str]]:
    """A column of symbols as positions among its own texts, and those, sorted and distinct. `read` gives a text."""
    used = within(tally(column, len(symbols)), 1)
    own = [read(symbols[symbol]) for symbol in used]
    texts = sorted(set(own))
    positions = {text: position for position, text in enumerate(texts)}
    return gather(table_of(used, cells(map(positions.__getitem__, own)), len(symbols)), column), texts


class Graph(NamedTuple):
    """Its nodes are the numbers below `size`."""

    size: int
    sources: Cells
    targets: Cells

    def count_reached(self, counted: Cells) -> Cells:
        """For each node, how many of `counted` are it or lie behind it."""
        counts = filled(self.size)
        _kernel.count_reached(counts, self.sources, self.targets, counted)
        return counts

    def nearest_starts(self, starts: Cells, counted: Cells) -> Cells:
        """For each node, the start with the fewest of `counted` on the way, the first of equals, or else `ABSENT`.

        A start is its own nearest, and no way leads through another.
        """
        nearest = filled(self.size)
        _kernel.nearest_starts(nearest, self.sources, self.targets, counted, starts)
        return nearest

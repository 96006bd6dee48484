"""Byte offsets to lines and UTF-16 columns."""

from array import array
from collections.abc import Sequence
from itertools import accumulate, count
from operator import itemgetter, mul
from struct import Struct

_NUMBER = Struct("i")
_WIDTHS = bytes(0 if 0x80 <= byte < 0xC0 else 2 if byte >= 0xF0 else 1 for byte in range(256))
"""The UTF-16 units that each byte of UTF-8 starts."""


def locate(source: bytes, offsets: Sequence[int]) -> "array[int]":
    """The line and then the column of each of `offsets`, from 1.

    This works from the source itself, as the tree may come from a repaired copy with other line breaks. A table with
    a cell for each byte is faster to build than an offset for each id is to search.
    """
    lines = source.split(b"\n")
    sizes = [len(line) + 1 for line in lines]
    places = array("i", [0]) * (2 * len(offsets))
    # With a spare offset, so that even a single one gives a tuple.
    pick = itemgetter(*offsets, 0)

    def cells(rows: list[bytes]) -> "array[int]":
        return array("i", pick(memoryview(b"".join(rows)).cast("i")))[:-1]

    places[::2] = cells(list(map(mul, map(_NUMBER.pack, count(1)), sizes)))
    counting = array("i", range(1, max(sizes) + 1)).tobytes()
    plain = {size: counting[: _NUMBER.size * size] for size in set(sizes)}
    columns = list(map(plain.__getitem__, sizes))
    if not source.isascii():
        for number, line in enumerate(lines):
            if not line.isascii():
                columns[number] = array("i", accumulate(line.translate(_WIDTHS), initial=1)).tobytes()
    places[1::2] = cells(columns)
    return places

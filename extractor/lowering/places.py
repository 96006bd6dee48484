"""Byte offsets to lines and UTF-16 columns."""

import struct
from array import array
from bisect import bisect_right
from collections.abc import Iterable
from itertools import accumulate, compress, count
from operator import add

_WIDTHS = bytes(0 if 0x80 <= byte < 0xC0 else 2 if byte >= 0xF0 else 1 for byte in range(256))
"""The UTF-16 units that each byte of UTF-8 starts."""


def locate(source: bytes, offsets: Iterable[int]) -> "array[int]":
    """The line and then the column of each of `offsets`, from 1.

    This works from the source itself, as the tree may come from a repaired copy with other line breaks.
    """
    lines = source.split(b"\n")
    starts = [0, *map(add, accumulate(map(len, lines)), count(1))]
    places = []
    number = start = end = 0
    for offset in offsets:
        if not start <= offset < end:  # Most are on the same line as the one before.
            number = bisect_right(starts, offset)
            start, end = starts[number - 1], starts[number]
        places.append(number)
        places.append(offset - start + 1)
    if not source.isascii():
        _count_units(places, lines)
    return array("i", struct.pack(f"{len(places)}i", *places))  # Three times as fast as from the list.


def _count_units(places: list[int], lines: list[bytes]) -> None:
    """Turns columns in bytes into columns in UTF-16 units."""
    columns = {
        number: array("i", accumulate(line.translate(_WIDTHS), initial=1))
        for number, line in enumerate(lines, 1)
        if not line.isascii()
    }
    for index in compress(count(0, 2), map(columns.__contains__, places[::2])):
        places[index + 1] = columns[places[index]][places[index + 1] - 1]

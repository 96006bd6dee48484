"""Lets an engine work with lasting ids, while everything around it has those of the latest program."""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, islice

from pyroaring import AbstractBitMap

from jscfa.engines.interface import Row, Solution, SolutionView
from jscfa.extractor.numbering import GONE
from jscfa.extractor.schema import ID, NUMBER
from jscfa.rules.declarations import id_columns
from jscfa.rules.variant import Variant

_SYMBOL_KEY = re.compile(r"(?<=@@)\d+")
"""The rules name a symbol after the site that made it."""
_ROWS_AT_A_TIME = 30_000


def column_types(variant: Variant) -> dict[str, str]:
    return {
        name: "".join(ID if is_id else NUMBER for is_id in columns)
        for name, columns in id_columns(variant.parts).items()
    }


class RenumberedSolution(SolutionView):
    """A negative id stands for no place, and stays. So do the ids in `decisions`."""

    def __init__(self, solution: Solution, columns: Mapping[str, str], program_ids: list[int]) -> None:
        super().__init__(solution)
        self._columns, self._ids = columns, program_ids

    def rows(self, relation: str) -> Iterable[Row]:
        types = self._columns[relation[relation.rfind(".") :] if "." in relation else relation]
        return chain.from_iterable(self._parts(types, iter(self._solution.rows(relation))))

    def sets(self, relation: str) -> Iterator[tuple[int, AbstractBitMap]]:
        ids = self._ids
        renumbered = ((ids[id] if id >= 0 else id, members) for id, members in self._solution.sets(relation))
        return (pair for pair in renumbered if pair[0] != GONE)

    def _parts(self, types: str, rows: Iterator[Row]) -> Iterator[Iterable[Row]]:
        ids = self._ids
        while part := list(islice(rows, _ROWS_AT_A_TIME)):
            columns: list[Iterable[object]] = []
            is_whole = True
            for type, cells in zip(types, zip(*part, strict=True), strict=True):
                if type == ID:
                    columns.append(renumbered := [ids[id] if id >= 0 else id for id in cells])
                    is_whole = is_whole and GONE not in renumbered
                elif isinstance(cells[0], str) and "@@" in "".join(set(cells)):
                    columns.append(map(self._symbol, cells))
                else:
                    columns.append(cells)
            found = zip(*columns, strict=True)
            yield found if is_whole else (row for row in found if GONE not in row)

    def _symbol(self, text: str) -> str:
        return _SYMBOL_KEY.sub(lambda id: str(self._ids[int(id[0])]), text) if "@@" in text else text

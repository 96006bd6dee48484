"""An editor asks for the values and holes of its open files alone, and those of the others are most of the tables."""

from collections.abc import Iterable, Set

from pyroaring import AbstractBitMap, BitMap

from jscfa.engines.interface import Row, Solution, SolutionView
from jscfa.extractor.facts import Program

_BY_PLACE = frozenset({"hole", "variable_constant", "variable_type"})
_LEFT_OUT = frozenset({"suspects", "listener", "context_reference", "context_primitive", "context_element"})


class FocusedSolution(SolutionView):
    """Has every call and liveness, but values and holes only in `files`, and not what hangs on a hole."""

    def __init__(self, solution: Solution, program: Program, files: Set[str]) -> None:
        super().__init__(solution)
        self.decisions = ()
        chosen = [(file.base, len(file.facts.owners)) for file in program.files if file.facts and file.path in files]
        self._ids = {id for base, count in chosen for id in range(base, base + count)}
        self._held = [pair for pair in solution.sets("points_to") if pair[0] in self._ids]
        self._values = BitMap.union(BitMap(), *{id(values): values for _, values in self._held}.values())

    def rows(self, relation: str) -> Iterable[Row]:
        if relation in _LEFT_OUT:
            return ()
        rows = self._solution.rows(relation)
        if relation == "value_description":
            return (row for row in rows if row[0] in self._values)
        return (row for row in rows if row[0] in self._ids) if relation in _BY_PLACE else rows

    def sets(self, relation: str) -> Iterable[tuple[int, AbstractBitMap]]:
        return self._held if relation == "points_to" else self._solution.sets(relation)

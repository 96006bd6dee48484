"""Holds the steps before and after the solver to `--max-memory`."""

from collections.abc import Iterable, Iterator
from itertools import islice

from pyroaring import AbstractBitMap

from jscfa.budget import MEBIBYTE, Budget, Meter, give_back_memory
from jscfa.datalog import impending_bytes
from jscfa.engines.interface import Row, Solution, SolutionView
from jscfa.options import Options

_FOR_WRITING = 90 * MEBIBYTE
"""DuckDB, and a row group of the widest table."""
_LEAST_FOR_READING = 100 * MEBIBYTE
_GROWTH_AFTER_READING = 2
"""Linking the facts, loading them and making the tables of sites and functions take so many times their size."""
_BYTES_PER_ROW = {"call_edge": 40, "suspects": 150, "reachable": 0, "possible": 0, "dormant": 0, "offered": 0}
"""What a row takes until it is written. Those that tell live from dead are few, and must be whole."""
_USUAL_BYTES_PER_ROW = 400
_BYTES_PER_MEMBER = 24


def budget_for(options: Options) -> Budget:
    return Budget(options.timeout, options.max_memory, impending_bytes)


class ReadingRoom:
    """Says whether one more file can be read."""

    def __init__(self, budget: Budget) -> None:
        self._budget, self._meter = budget, Meter()
        self._start = self._meter.resident()
        self._total = max(budget.ceiling - self._start, _LEAST_FOR_READING)

    def __call__(self) -> float:
        """In bytes."""
        if self._left() < self._total / 2:
            give_back_memory()
        return self._left()

    def _left(self) -> float:
        held = self._meter.resident() - self._start
        is_full = held * _GROWTH_AFTER_READING > max(self._total - _FOR_WRITING, _LEAST_FOR_READING)
        return 0 if is_full else self._total - held


class BoundedSolution(SolutionView):
    """Gives as much of each relation as there is room to make a table of, and tells the budget if that is not all."""

    def __init__(self, solution: Solution, budget: Budget) -> None:
        super().__init__(solution)
        self._budget = budget

    def rows(self, relation: str) -> Iterator[Row]:
        size = _BYTES_PER_ROW.get(relation, _USUAL_BYTES_PER_ROW)
        most = int(self._budget.room() / size) if size else None
        rows = iter(self._solution.rows(relation))
        yield from islice(rows, most)
        if next(rows, None) is not None:
            self._budget.run_out()

    def sets(self, relation: str) -> Iterable[tuple[int, AbstractBitMap]]:
        room, seen = self._budget.room(), set()
        for key, members in self._solution.sets(relation):
            room -= _USUAL_BYTES_PER_ROW + (0 if id(members) in seen else len(members) * _BYTES_PER_MEMBER)
            if room < 0:
                self._budget.run_out()
                return
            seen.add(id(members))
            yield key, members

    def release(self) -> None:
        """It has no rows afterwards."""
        del self._solution

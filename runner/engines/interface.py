"""What the pipeline asks of an engine."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from pyroaring import AbstractBitMap

if TYPE_CHECKING:
    from jscfa.datalog import Packed, PackedSets

Row = tuple[Any, ...]
Facts = Mapping[str, Sequence[Row]]
ShouldStop = Callable[[], int]
"""Answers as `Budget.is_spent` does."""
WrittenDecision = tuple[str, str]
"""A decision's relation, and its row as a line of a fact file."""


class RuleCost(NamedTuple):
    rule: str
    relation: str
    seconds: float
    rows: int


class Decision(NamedTuple):
    """A row of an input that is decided between rounds. A record in it is as `datalog.State.decode` gives it."""

    relation: str
    row: Row


class Solution(Protocol):
    """The output relations. A record is a number that means nothing beyond its identity."""

    @property
    def partial(self) -> bool:
        """The engine was stopped, so rows may be missing."""

    @property
    def profile(self) -> Sequence[RuleCost]:
        """Slowest first. Empty unless the engine was asked to profile."""

    @property
    def decisions(self) -> Sequence[WrittenDecision]:
        """In outline: one for each place, whatever the context."""

    @property
    def passes(self) -> int:
        """How often the rules were solved from the start."""

    @property
    def warnings(self) -> Sequence[str]:
        """What the user should know of how it was solved."""

    def rows(self, relation: str) -> Iterable[Row]: ...

    def sets(self, relation: str) -> Iterable[tuple[int, AbstractBitMap]]:
        """A relation of a number and a record, as the set of records for each number."""

    def packed(self, relation: str) -> "Packed | None":
        """The same as `rows`, if it is at hand as columns. `packing.py` makes them otherwise."""

    def packed_sets(self, relation: str) -> "PackedSets | None":
        """Likewise for `sets`."""


class SolutionView:
    """Answers from another solution. A subclass may answer for a relation with another one."""

    def __init__(self, solution: Solution) -> None:
        self._solution = solution
        self.partial = solution.partial
        self.profile = solution.profile
        self.decisions = solution.decisions
        self.passes = solution.passes
        self.warnings = solution.warnings

    def _name(self, relation: str) -> str:
        return relation

    def rows(self, relation: str) -> Iterable[Row]:
        return self._solution.rows(self._name(relation))

    def sets(self, relation: str) -> Iterable[tuple[int, AbstractBitMap]]:
        return self._solution.sets(self._name(relation))

    def packed(self, relation: str) -> "Packed | None":
        """None, since a subclass may have other rows."""
        return None

    def packed_sets(self, relation: str) -> "PackedSets | None":
        return None


class Engine(Protocol):
    """Rules that are ready to run."""

    def solve(self, facts: Facts, should_stop: ShouldStop) -> Solution:
        """Run to the fixed point, asking `should_stop` often on the way."""

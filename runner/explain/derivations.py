"""Walks the derivations of a solution."""

from collections import deque
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from jscfa.datalog import Solution
from jscfa.datalog.schema import Relation
from jscfa.engines.interface import Row

_PLACE_TYPES = frozenset({"Node", "Call", "Frame"})
_PROPERTIES = ("field", "builtin_member")
# These lead away from an instruction, to why its operands have their values or why its code runs.
_ELSEWHERE = frozenset({"holds", "field", "active", "enters", "invokes", "target", "origin"})
_NEARBY_DEPTH = 5


class Fact(NamedTuple):
    relation: str
    row: Row


class Derivations:
    def __init__(self, solution: Solution, relations: Mapping[str, Relation]) -> None:
        self._solution = solution
        self._types = {name: [column.type for column in relation.columns] for name, relation in relations.items()}

    def premises(self, fact: Fact) -> list[Fact]:
        derivation = self._solution.derivation(*fact)
        return [Fact(*premise) for premise in derivation[1]] if derivation else []

    def column(self, fact: Fact, type_name: str) -> int | None:
        """The first column of that type."""
        types = self._types[fact.relation]
        return fact.row[types.index(type_name)] if type_name in types else None

    def journey(self, fact: Fact) -> list[Fact]:
        """The facts that carry the value in the last column of `fact`, from where it was made. Each is a premise of the
        next, and older than it, so this ends.
        """
        facts, value = [fact], fact.row[-1]
        # Where an object is its own property, two premises carry it. Rules name the base first and the value last.
        while carriers := [premise for premise in self.premises(facts[-1]) if self._carries(premise, value)]:
            facts.append(carriers[-1])
        return facts[::-1]

    def nearby(self, fact: Fact) -> Iterator[Fact]:
        """The premises of `fact`, and theirs, that are about the same instruction. The nearest come first."""
        pending = deque([(fact, 0)])
        while pending:
            fact, depth = pending.popleft()
            for premise in self.premises(fact):
                yield premise
                if premise.relation not in _ELSEWHERE and depth < _NEARBY_DEPTH:
                    pending.append((premise, depth + 1))

    def target_behind(self, answer: Fact) -> Fact | None:
        """The row of `target` that a call edge rests on. None for an import."""
        for fact in self.nearby(answer):
            if fact.relation == "invokes":
                return self.target_behind(fact)
            if fact.relation == "target":
                return fact
        return None

    def _carries(self, fact: Fact, value: int) -> bool:
        """A relation without a place only classifies values."""
        types = self._types[fact.relation]
        has_place = fact.relation in _PROPERTIES or not _PLACE_TYPES.isdisjoint(types)
        return has_place and types[-1] == "Value" and fact.row[-1] == value

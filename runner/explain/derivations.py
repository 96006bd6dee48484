"""Walks the derivations of a solution. It tells most relations by the types of their columns, not by name."""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from jscfa.datalog import Solution
from jscfa.datalog.schema import Relation
from jscfa.engines.interface import Row

_PLACE_TYPES = frozenset({"Node", "Call", "Frame"})
# These lead away from an instruction, to why its operands have their values or why its code runs.
_ELSEWHERE = frozenset({"holds", "field", "active", "enters", "invokes", "target", "origin"})
# These say only that code runs, or that a call has some target or other.
_INCIDENTAL = frozenset({"active", "origin"})
_NEARBY_DEPTH = 5
# A call may go through one group of merged functions after another.
_NESTED_GROUPS = 40
_MOST_GROUNDS = 2000


class Fact(NamedTuple):
    relation: str
    row: Row


class Derivations:
    def __init__(self, solution: Solution, relations: Mapping[str, Relation]) -> None:
        self._solution = solution
        self._types = {name: [column.type for column in relation.columns] for name, relation in relations.items()}
        self._premises: dict[Fact, list[Fact]] = {}

    def premises(self, fact: Fact) -> list[Fact]:
        if fact not in self._premises:
            derivation = self._solution.derivation(*fact)
            self._premises[fact] = [Fact(*premise) for premise in derivation[1]] if derivation else []
        return self._premises[fact]

    def has(self, relation: str) -> bool:
        return relation in self._types

    def types(self, fact: Fact) -> list[str]:
        return self._types[fact.relation]

    def column(self, fact: Fact, type_name: str) -> int | None:
        """The first column of that type."""
        types = self.types(fact)
        return fact.row[types.index(type_name)] if type_name in types else None

    def is_property(self, fact: Fact) -> bool:
        """Whether it is an owner, a key and a value."""
        return self.types(fact) in (["Value", "Key", "Value"], ["symbol", "Key", "Value"])

    def journey(self, fact: Fact) -> list[Fact]:
        """The facts that carry the value in the last column of `fact`, from where it was made. Each is a premise of the
        next, and older than it, so this ends.
        """
        facts = [fact]
        while carrier := self._carrier(facts[-1]):
            facts.append(carrier)
        return facts[::-1]

    def nearby(self, fact: Fact, most: int = _NEARBY_DEPTH) -> Iterator[Fact]:
        """The premises of `fact`, and theirs, that are about the same instruction. The nearest come first."""
        pending, seen = deque([(fact, 0)]), {fact}
        while pending:
            fact, depth = pending.popleft()
            for premise in self.premises(fact):
                yield premise
                if premise.relation not in _ELSEWHERE and depth < most and premise not in seen:
                    seen.add(premise)
                    pending.append((premise, depth + 1))

    def grounds(self, facts: Iterable[Fact]) -> Iterator[Fact]:
        """`facts` and what they rest on, nearest first: how each value got to its place, but not why the code runs."""
        seen = dict.fromkeys(fact for fact in facts if fact.relation not in _INCIDENTAL)
        yield from list(seen)
        pending = deque(seen)
        while pending and len(seen) < _MOST_GROUNDS:
            fact = pending.popleft()
            for premise in self.premises(fact):
                if premise not in seen:
                    seen[premise] = None
                    yield premise
                    is_placed = self._has_place(premise) and premise.relation not in _INCIDENTAL
                    if is_placed or premise == self._carrier(fact):
                        pending.append(premise)
                    elif not self._has_place(premise) and "Value" not in self.types(premise):
                        yield from self.premises(premise)  # It may only sum up some decisions.

    def callee_behind(self, edge: Fact, function: int | None) -> Fact | None:
        """The fact that brings `function`, or without one any target, to the site of `edge`. None for an import."""
        for fact in self.nearby(edge, _NESTED_GROUPS):
            if fact.relation == "invokes":
                return self.callee_behind(fact, function)
            if function is None:
                if fact.relation == "target":
                    return fact
            elif self._weight(fact) and self._solution.decode("Value", fact.row[-1])[:2] == ("Closure", function):
                return fact
        return None

    def _carrier(self, fact: Fact) -> Fact | None:
        """The premise that has the value of `fact` before it."""
        if self.types(fact)[-1:] != ["Value"]:
            return None
        carriers = [premise for premise in self.premises(fact) if self._weight(premise)]
        # Where an object is its own property, two premises carry it. Rules name the base first and the value last.
        return max(
            (each for each in reversed(carriers) if each.row[-1] == fact.row[-1]), key=self._weight, default=None
        )

    def _weight(self, fact: Fact) -> int:
        """How exactly `fact` says where the value in its last column is. 0 if it only classifies it."""
        types = self.types(fact)
        if types[-1:] != ["Value"]:
            return 0
        if self._has_place(fact):
            return 3
        return 2 if {"Value", "Site"} & set(types[:-1]) else 1 if "Key" in types else 0

    def _has_place(self, fact: Fact) -> bool:
        return self.is_property(fact) or not _PLACE_TYPES.isdisjoint(self.types(fact))

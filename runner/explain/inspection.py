"""Runs the rules so that their inner relations can be read, which only the built-in engine allows."""

from collections.abc import Sequence

from jscfa import datalog
from jscfa.engines import decisions
from jscfa.engines.builtin import datalog_errors
from jscfa.engines.interface import Facts, WrittenDecision
from jscfa.engines.rounds import Observer, Rounds, solve_in_rounds
from jscfa.rules.variant import Variant


class InspectedRules:
    def __init__(self, variant: Variant, addition: str = "") -> None:
        with datalog_errors():
            self._program = datalog.compile_program(datalog.Source(variant.name, variant.text + addition))
        self.relations = self._program.relations

    def decide(self, facts: Facts, observer: Observer) -> Rounds:
        """The answers are left for one more `solve` of its run."""
        with datalog_errors():
            return solve_in_rounds(self._program, facts, observer)

    def solve(self, facts: Facts, observer: Observer) -> datalog.Solution:
        """In rounds, as `analyze` does."""
        run = self.decide(facts, observer).run
        with datalog_errors():
            run.solve(observer)
        return run

    def as_facts(self, stored: Sequence[WrittenDecision]) -> Facts:
        """Raises ValueError if they were made under other rules."""
        return decisions.read(self._program, stored)

    def limits(self, facts: Facts) -> set[str]:
        """The decisions that bound the cost."""
        if "limit" not in self.relations:
            return set()
        with datalog_errors():
            run = self._program.start(facts)
            run.solve(only=["limit"])
        return {decision for _, _, decision in run.rows("limit")}

    def replay(self, facts: Facts, observer: Observer, *, provenance: bool = False) -> datalog.Solution:
        """One run, with the decisions that are among `facts` and no others."""
        with datalog_errors():
            return self._program.solve(facts, observer, provenance=provenance)

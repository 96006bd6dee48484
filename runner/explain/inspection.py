"""Runs the rules so that their inner relations can be read, which only the built-in engine allows."""

from jscfa import datalog
from jscfa.engines.builtin import datalog_errors
from jscfa.engines.interface import Facts
from jscfa.engines.rounds import Observer, Rounds, solve_in_rounds
from jscfa.rules.variant import Variant


class InspectedRules:
    def __init__(self, variant: Variant, addition: str = "") -> None:
        with datalog_errors():
            self.program = datalog.compile_program(datalog.Source(variant.name, variant.text + addition))
        self.relations = self.program.relations

    def decide(self, facts: Facts, observer: Observer, *, provenance: bool = False) -> Rounds:
        """The answers are left for one more `solve` of its run."""
        with datalog_errors():
            return solve_in_rounds(self.program, facts, observer, provenance=provenance)

    def solve(self, facts: Facts, observer: Observer, *, provenance: bool = False) -> datalog.Solution:
        """In rounds, as `analyze` does."""
        run = self.decide(facts, observer, provenance=provenance).run
        with datalog_errors():
            run.solve(observer)
        return run

    def solve_once(self, facts: Facts, observer: Observer) -> datalog.Solution:
        """With the decisions that are among `facts`, and no limit."""
        with datalog_errors():
            return self.program.solve(facts, observer)

    def limits(self, facts: Facts) -> set[str]:
        """The decisions that bound the cost."""
        if "limit" not in self.relations:
            return set()
        with datalog_errors():
            run = self.program.start(facts)
            run.solve(only=["limit"])
        return {decision for _, _, decision in run.rows("limit")}

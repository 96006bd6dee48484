"""Runs the rules so that their inner relations can be read, which only the built-in engine allows."""

from collections.abc import Callable

from jscfa import datalog
from jscfa.engines.builtin import datalog_errors
from jscfa.engines.interface import Facts
from jscfa.rules.variant import Variant


class InspectedRules:
    def __init__(self, variant: Variant, addition: str = "") -> None:
        with datalog_errors():
            self._program = datalog.compile_program(datalog.Source(variant.name, variant.text + addition))
        self.relations = self._program.relations

    def solve(
        self, facts: Facts, observer: Callable[[datalog.State], bool], *, provenance: bool = False
    ) -> datalog.Solution:
        with datalog_errors():
            return self._program.solve(facts, observer, provenance=provenance)

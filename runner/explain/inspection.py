"""Runs the rules so that their inner relations can be read, which only the built-in engine allows."""

from collections.abc import Callable
from pathlib import Path

from jscfa import datalog
from jscfa.analysis import pipeline
from jscfa.analysis.options import Options
from jscfa.analysis.selection import select_functions
from jscfa.datalog.solution import State
from jscfa.engines.interface import Facts, Row
from jscfa.errors import JscfaError
from jscfa.rules.selection import read_selection
from jscfa.rules.variant import Variant


class InspectedRules:
    def __init__(self, variant: Variant, addition: str = "") -> None:
        source = datalog.Source(variant.name, variant.text + addition)
        try:
            self._program = datalog.compile_program(source)
        except datalog.DatalogError as error:
            raise JscfaError(str(error)) from error
        self.relations = self._program.relations

    def solve(self, facts: Facts, observer: Callable[[State], bool], *, provenance: bool = False) -> datalog.Solution:
        try:
            return self._program.solve(facts, observer, provenance=provenance)
        except datalog.DatalogError as error:
            raise JscfaError(str(error)) from error


def selected_facts(extraction: pipeline.Extraction, options: Options) -> tuple[Facts, list[Row]]:
    """The facts with those of the policy file, and that file's diagnostics."""
    if options.select is None:
        return extraction.facts, []
    with pipeline.user_errors():
        entries = read_selection(Path(options.select))
    rows, diagnostics = select_functions(extraction.program, entries, Path(options.select))
    return extraction.facts | {"selected": rows}, diagnostics

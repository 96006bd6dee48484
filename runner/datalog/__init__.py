"""The built-in engine: compiles a subset of Soufflé to set-at-a-time Python. See docs/engine.md."""

from jscfa.datalog.program import OPTIMISATIONS, Program, compile_program
from jscfa.datalog.schema import Column, Relation
from jscfa.datalog.solution import RuleProfile, Solution, State
from jscfa.datalog.source import DatalogError, Source

__all__ = [
    "OPTIMISATIONS",
    "Column",
    "DatalogError",
    "Program",
    "Relation",
    "RuleProfile",
    "Solution",
    "Source",
    "State",
    "compile_program",
]

"""The built-in engine: compiles a subset of Soufflé to plans, which a native kernel runs. See docs/engine.md."""

from jscfa.datalog._kernel import impending_bytes
from jscfa.datalog.database import Packed
from jscfa.datalog.program import OPTIMISATIONS, Program, compile_program
from jscfa.datalog.run import RuleProfile, Run, Solution
from jscfa.datalog.schema import Column, Relation
from jscfa.datalog.solution import PackedSets, State
from jscfa.datalog.source import DatalogError, Source
from jscfa.datalog.updates import AbandonedError, UpdatableRun

__all__ = [
    "OPTIMISATIONS",
    "AbandonedError",
    "Column",
    "DatalogError",
    "Packed",
    "PackedSets",
    "Program",
    "Relation",
    "RuleProfile",
    "Run",
    "Solution",
    "Source",
    "State",
    "UpdatableRun",
    "compile_program",
    "impending_bytes",
]

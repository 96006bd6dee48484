"""Solves under one policy, in a process of its own, so that its memory is its own and a crash costs one row."""

import pickle
import time
from pathlib import Path
from typing import NamedTuple

from jscfa.analysis import pipeline
from jscfa.analysis.bounds import budget_for
from jscfa.options import Options
from jscfa.results.call_tables import CallTables
from jscfa.results.places import Places
from jscfa.results.value_tables import ValueTables


class Outcome(NamedTuple):
    """`status` starts with `ok`, or else says what stopped the run, which then has neither metrics nor edges."""

    status: str
    seconds: float | None = None
    metrics: dict[str, float] | None = None
    edges: frozenset[tuple[int, int]] = frozenset()


class _Stopped(Exception):
    """A partial result would not be comparable, so no time goes into finishing one."""


def solve(pickled: Path, options: Options) -> Outcome:
    extraction: pipeline.Extraction = pickle.loads(pickled.read_bytes())
    engine = pipeline.prepare_engine(pipeline.choose_rules(options), options)
    budget = budget_for(options)

    def stop_if_spent() -> bool:
        if budget.is_spent():
            raise _Stopped
        return False

    start = time.perf_counter()
    try:
        solution = engine.solve(extraction.facts, stop_if_spent)
    except _Stopped:
        return Outcome(f"passed {budget.reason}", time.perf_counter() - start)
    seconds = time.perf_counter() - start
    program, places = extraction.program, Places(extraction.program)
    metrics = CallTables(program, places, solution).metrics() | ValueTables(program, places, solution).metrics()
    edges = frozenset((site, callee) for site, callee, _ in solution.rows("call_edge"))
    return Outcome(", but ".join(["ok", *solution.warnings]), seconds, metrics, edges)

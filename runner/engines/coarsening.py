"""Runs the rules again, coarsely, when a fine analysis outgrows its limit. See `rules/core/effort.dl`."""

from jscfa.engines.interface import Engine, Facts, ShouldStop, Solution


class CoarseningEngine:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def solve(self, facts: Facts, should_stop: ShouldStop) -> Solution:
        solution = self._engine.solve(facts, should_stop)
        if not any(True for _ in solution.rows("overgrown")) or should_stop():
            return solution
        del solution
        return self._engine.solve({**facts, "rerun": [("coarse",)]}, should_stop)

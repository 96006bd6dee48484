"""Runs the rules again, coarsely, when a fine analysis outgrows its limit. See `rules/core/effort.dl`."""

from jscfa.engines.interface import Engine, Facts, ShouldStop, Solution, SolutionView


def for_coarse_rerun(facts: Facts) -> Facts:
    return {**facts, "rerun": [("coarse",)]}


class RerunSolution(SolutionView):
    """The solution of a second, coarse run."""


class CoarseningEngine:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def solve(self, facts: Facts, should_stop: ShouldStop) -> Solution:
        solution = self._engine.solve(facts, should_stop)
        if not any(True for _ in solution.rows("overgrown")) or should_stop():
            return solution
        del solution
        return RerunSolution(self._engine.solve(for_coarse_rerun(facts), should_stop))

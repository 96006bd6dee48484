"""Runs the rules on jscfa's own Datalog compiler."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from pyroaring import AbstractBitMap

from jscfa import datalog
from jscfa.engines.decisions import decision_inputs, outlined
from jscfa.engines.interface import Facts, Row, RuleCost, ShouldStop, WrittenDecision
from jscfa.engines.rounds import solve_in_rounds
from jscfa.errors import JscfaError


@contextmanager
def datalog_errors() -> Iterator[None]:
    try:
        yield
    except datalog.DatalogError as error:
        raise JscfaError(str(error)) from error


class BuiltinEngine:
    def __init__(self, name: str, rules: str, *, profile: bool = False) -> None:
        with datalog_errors():
            self.program = datalog.compile_program(datalog.Source(name, rules), profile=profile)

    def solve(self, facts: Facts, should_stop: ShouldStop) -> "BuiltinSolution":
        def observe(_: datalog.State) -> int:
            return should_stop()

        with datalog_errors():
            rounds = solve_in_rounds(self.program, facts, observe)
            decided = decision_inputs(self.program, rounds.run, facts)
            rounds.run.finish(observe, keep=decided)
        return BuiltinSolution(rounds.run, outlined(rounds.run, decided), rounds.passes)


class BuiltinSolution:
    warnings: Sequence[str] = ()

    def __init__(self, solution: datalog.Solution, decisions: Sequence[WrittenDecision] = (), passes: int = 1) -> None:
        self._solution = solution
        self.partial = solution.partial
        self.profile = [RuleCost(cost.rule, cost.relation, cost.seconds, cost.rows) for cost in solution.profile]
        self.decisions, self.passes = decisions, passes

    def rows(self, relation: str) -> Iterable[Row]:
        return self._solution.rows(relation)

    def packed(self, relation: str) -> datalog.Packed:
        return self._solution.columns(relation)

    def packed_sets(self, relation: str) -> datalog.PackedSets | None:
        return self._solution.packed_sets(relation)

    def sets(self, relation: str) -> Iterable[tuple[int, AbstractBitMap]]:
        return ((key, members) for (key,), members in self._solution.sets(relation))

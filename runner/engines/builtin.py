"""Runs the rules on jscfa's own Datalog compiler."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from pyroaring import AbstractBitMap

from jscfa import datalog
from jscfa.engines.interface import Facts, Row, RuleCost, ShouldStop
from jscfa.errors import JscfaError


@contextmanager
def datalog_errors() -> Iterator[None]:
    try:
        yield
    except datalog.DatalogError as error:
        raise JscfaError(str(error)) from error


class BuiltinEngine:
    def __init__(self, name: str, rules: str, *, profile: bool = False, limited: bool = False) -> None:
        """With `limited`, solving stops as soon as it is certain that the rules will report `overgrown`."""
        self._limited = limited
        with datalog_errors():
            self._program = datalog.compile_program(datalog.Source(name, rules), profile=profile)

    def solve(self, facts: Facts, should_stop: ShouldStop) -> "BuiltinSolution":
        def observe(state: datalog.State) -> bool:
            if self._limited and any(state.size(name) > rows for name, rows in state.rows("size_limit")):
                return True
            return should_stop()

        with datalog_errors():
            return BuiltinSolution(self._program.solve(facts, observe))


class BuiltinSolution:
    def __init__(self, solution: datalog.Solution) -> None:
        self._solution = solution
        self.partial = solution.partial
        self.profile = [RuleCost(cost.rule, cost.relation, cost.seconds, cost.rows) for cost in solution.profile]

    def rows(self, relation: str) -> Iterable[Row]:
        return self._solution.rows(relation)

    def sets(self, relation: str) -> Iterable[tuple[int, AbstractBitMap]]:
        return ((key, members) for (key,), members in self._solution.sets(relation))

"""Keeps a solution, and brings it up to date as the facts change."""

from typing import NamedTuple

from jscfa import datalog
from jscfa.engines.builtin import BuiltinSolution, datalog_errors
from jscfa.engines.decisions import decision_inputs, outlined
from jscfa.engines.interface import Facts, Row, ShouldStop
from jscfa.engines.rounds import Rounds, solve_in_rounds


class Update(NamedTuple):
    """How the last solution came about."""

    afresh: str | None
    """Why it was solved from the start. None if the one before was updated."""
    added_facts: int = 0
    removed_facts: int = 0


class Session:
    """An engine that remembers. Each solution can be read until the next `solve` begins."""

    def __init__(self, program: datalog.Program) -> None:
        self.update = Update("nothing was solved before")
        self._program = program
        self._facts: Facts = {}
        self._rounds: Rounds | None = None

    def solve(self, facts: Facts, should_stop: ShouldStop) -> BuiltinSolution:
        """`facts` are all that hold now. Their lists are kept, and must not be changed afterwards."""

        def observe(_: datalog.State) -> int:
            return should_stop()

        self._rounds, self._facts = None, dict(facts)
        with datalog_errors():
            rounds = solve_in_rounds(self._program, facts, observe)
            rounds.run.solve(observe)
        self._rounds = rounds
        decided = decision_inputs(self._program, rounds.run, facts)
        return BuiltinSolution(rounds.run, outlined(self._program, rounds.run, decided), rounds.passes)

    def differences(self) -> dict[str, tuple[set[Row], set[Row]]]:
        """Solves afresh under the present decisions. Gives the rows that each relation lacks, and its extra ones."""
        assert self._rounds is not None
        facts = {name: list(rows) for name, rows in self._facts.items()}
        for name, row in (*self._rounds.decisions, *self._rounds.kept()):
            facts.setdefault(name, []).append(row)
        fresh, found = self._program.solve(facts), {}
        for name, relation in self._program.relations.items():
            types = [column.type for column in relation.columns]
            ours, theirs = (
                {tuple(map(run.decode, types, row)) for row in run.rows(name)} for run in (self._rounds.run, fresh)
            )
            if ours != theirs:
                found[name] = theirs - ours, ours - theirs
        return found

    def close(self) -> None:
        self._rounds, self._facts = None, {}

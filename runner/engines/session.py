"""Keeps a solution, and brings it up to date as the facts change."""

from collections.abc import Sequence
from typing import NamedTuple

from jscfa import datalog
from jscfa.budget import give_back_memory
from jscfa.engines.builtin import BuiltinSolution, datalog_errors
from jscfa.engines.decisions import decision_inputs, outlined
from jscfa.engines.interface import Facts, Row, ShouldStop
from jscfa.engines.revision import Revision
from jscfa.engines.rounds import Observer

# Beside a solution that takes this effort, it costs little to plan all updates at once, and not during the first ones.
_GREAT_EFFORT = 40_000_000
_CHUNK = 512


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
        self._revision: Revision | None = None

    def solve(self, facts: Facts, should_stop: ShouldStop) -> BuiltinSolution:
        """`facts` are all that hold now. Their lists are kept, and must not be changed afterwards."""

        def observe(_: datalog.State) -> int:
            return should_stop()

        relations = self._program.relations
        facts = {name: rows for name, rows in facts.items() if name in relations and relations[name].is_input}
        with datalog_errors():
            self.update = self._update(facts, observe)
            revision = self._revision or self._solve_afresh(facts, observe)
        decisions = outlined(revision.run, decision_inputs(self._program, revision.run, facts))
        return BuiltinSolution(revision.run, decisions, revision.passes)

    def _update(self, facts: Facts, observer: Observer) -> Update:
        """Leaves no revision unless it succeeds."""
        revision, self._revision = self._revision, None
        before, self._facts = self._facts, facts
        if revision is None:
            return Update("the last solution was not complete" if before else "nothing was solved before")
        added, removed = {}, {}
        for name in dict.fromkeys([*facts, *before]):
            new, gone = _difference(before.get(name, ()), facts.get(name, ()))
            if new or gone:
                added[name], removed[name] = new, gone
        counts = sum(map(len, added.values())), sum(map(len, removed.values()))
        try:
            revision.update(added, removed, observer)
        except datalog.AbandonedError as error:
            revision.run.close()
            return Update(str(error), *counts)
        self._revision = revision
        return Update(None, *counts)

    def _solve_afresh(self, facts: Facts, observer: Observer) -> Revision:
        give_back_memory()
        revision = Revision(self._program, facts, observer)
        if not revision.run.partial:
            if revision.run.effort > _GREAT_EFFORT:
                revision.run.plan_updates()
            self._revision = revision
        self._program.save_change_plans()
        return revision

    def differences(self) -> dict[str, tuple[set[Row], set[Row]]]:
        """Solves afresh under the present decisions. Gives the rows that each relation lacks, and its extra ones."""
        assert self._revision is not None
        facts = {name: list(rows) for name, rows in self._facts.items()}
        for name, row in (*self._revision.decisions, *self._revision.kept()):
            facts.setdefault(name, []).append(row)
        fresh, found = self._program.solve(facts), {}
        for name, relation in self._program.relations.items():
            types = [column.type for column in relation.columns]
            ours, theirs = (
                {tuple(map(run.decode, types, row)) for row in run.rows(name)} for run in (self._revision.run, fresh)
            )
            if ours != theirs:
                found[name] = theirs - ours, ours - theirs
        return found

    def close(self) -> None:
        if self._revision is not None:
            self._revision.run.close()
        self._revision, self._facts = None, {}


def _difference(before: Sequence[Row], now: Sequence[Row]) -> tuple[list[Row], list[Row]]:
    """The rows that are new, and those that are gone. Comparing the ends is much quicker than hashing them."""
    if before is now:
        return [], []
    shorter, start, end = min(len(before), len(now)), 0, 0
    while start + _CHUNK <= shorter and before[start : start + _CHUNK] == now[start : start + _CHUNK]:
        start += _CHUNK
    while start + end + _CHUNK <= shorter and before[-end - _CHUNK : -end or None] == now[-end - _CHUNK : -end or None]:
        end += _CHUNK
    old, young = set(before[start : len(before) - end]), set(now[start : len(now) - end])
    new, gone = young - old, old - young
    # A row may stand twice.
    for rows in (new, gone):
        if rows:
            rows.difference_update(now[:start], now[len(now) - end :])
    return sorted(new), sorted(gone)

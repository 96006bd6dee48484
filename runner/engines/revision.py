"""Keeps the decisions in step with facts that change: makes the new ones, and takes back those that may be stale."""

from collections.abc import Mapping, Sequence

from jscfa import datalog
from jscfa.engines.interface import Facts, Row
from jscfa.engines.rounds import Observer, Rounds

# Since the fresh solution, these shares of its rows may be retracted and of its decisions added, and a few in any case.
_SHARE_ERASED, _FEW_ROWS = 0.25, 100_000
_SHARE_DECIDED, _FEW_DECISIONS = 0.1, 32


class Revision(Rounds):
    run: datalog.UpdatableRun

    def __init__(self, program: datalog.Program, facts: Facts, observer: Observer) -> None:
        """Solves as any run does. Unless that is stopped, it can be updated."""
        super().__init__(program, program.start_updatable(facts), observer)
        self.decide()
        self.run.solve(observer)
        self._taught = self._lessons() if self._decides else {}
        self._most_erased = _SHARE_ERASED * sum(map(self.run.size, program.relations)) + _FEW_ROWS
        self._most_decisions = (1 + _SHARE_DECIDED) * self._decision_count() + _FEW_DECISIONS
        if not self.run.partial:
            self.run.begin_updates(self._decision_for)

    def update(self, added: Facts, removed: Facts, observer: Observer, effort: float) -> None:
        """Raises `datalog.AbandonedError` once it takes more than `effort`, or if it is time for a fresh start."""
        if self.run.erased > self._most_erased:
            raise datalog.AbandonedError("too many rows have been retracted")
        if self._decision_count() > self._most_decisions:
            raise datalog.AbandonedError("too many decisions may be stale")
        self._observer, self.run.most_effort = observer, self.run.effort + effort
        self.run.change(added, removed)
        if self._decides:
            changed = self._ids(added) | self._ids(removed)
            self._withdraw({"repaired": [row for row in self._decided["repaired"] if row[1] in changed]})
            self._settle()
            self._withdraw(self.run.needless())
            self._settle()
            self._learn(changed)
            self._settle()
        self.run.solve(observer)
        self.run.end_update()

    def _decision_count(self) -> int:
        return sum(map(len, self._decided.values()))

    def _ids(self, facts: Facts) -> set[int]:
        """The cells that a decision could name. Where ids have a type of their own, plain numbers are no ids."""
        relations = self._program.relations
        plain = {"number"} - {relations["wanted"].columns[-1].type}
        return {
            row[place]
            for name, rows in facts.items()
            for place, column in enumerate(relations[name].columns)
            if column.kind == "number" and column.type not in plain
            for row in rows
        }

    def _learn(self, changed: set[int]) -> None:
        """Follows what the lessons have gained and lost. A lesson's own effect on them is not followed."""
        for name, rows in self._lessons().items():
            before, now, decided = set(self._taught[name]), set(rows), self._decided[name]
            self._withdraw({name: [r for r in decided if r not in now and (r in before or not changed.isdisjoint(r))]})
            if new := [row for row in rows if row not in before and row not in decided]:
                self.run.add({name: new})
                self._note({name: new})
            self._taught[name] = rows

    def _withdraw(self, decisions: Mapping[str, Sequence[Row]]) -> None:
        self.run.change({}, {name: rows for name, rows in decisions.items() if rows})
        for name, rows in decisions.items():
            for row in rows:
                del self._decided[name][row]

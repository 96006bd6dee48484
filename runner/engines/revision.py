"""Keeps the decisions in step with facts that change: makes the new ones, and takes back those that may be stale.

Whether a key still needs its limit can be seen from the solution. Whether a repair is still wanted cannot, since it
fills the gap that asked for it. It has to be taken back, and is then made again if it is wanted.
"""

from collections.abc import Mapping, Sequence

from jscfa import datalog
from jscfa.engines.interface import Decision, Facts, Row
from jscfa.engines.rounds import Observer, Rounds

# An update may take this share of the effort of the fresh solution, and a trifle in any case.
_SHARE_OF_EFFORT, _TRIFLING_EFFORT = 0.06, 500_000
# If the fresh solution took only a trifle, an update tries every repair again, and may take so many trifles.
_TRIFLES_IF_SMALL = 6
# Its memory and the number of its decisions may grow by these factors, and a little more.
_GROWTH_OF_MEMORY, _FEW_BYTES = 1.45, 16 << 20
_GROWTH_OF_DECISIONS, _FEW_DECISIONS = 1.1, 32


class Revision(Rounds):
    run: datalog.UpdatableRun

    def __init__(self, program: datalog.Program, facts: Facts, observer: Observer) -> None:
        """Solves as any run does. Unless that is stopped, it can be updated."""
        super().__init__(program, program.start_updatable(facts), observer)
        self.decide()
        self.run.solve(observer)
        self._terms = self._stated_terms() if self._decides else []
        self._taught = self._lessons() if self._decides else {}
        self._is_small = self.run.effort < _TRIFLING_EFFORT
        least = _TRIFLING_EFFORT * (_TRIFLES_IF_SMALL if self._is_small else 1)
        self._allowance = max(_SHARE_OF_EFFORT * self.run.effort, least)
        self._most_bytes = _GROWTH_OF_MEMORY * self.run.footprint + _FEW_BYTES
        self._most_decisions = _GROWTH_OF_DECISIONS * self._decision_count() + _FEW_DECISIONS
        self._updates = 0
        # The update that first made each repair. Those of the fresh solution have 0.
        self._made_in = dict.fromkeys(self._decided["repaired"], 0)
        if not self.run.partial:
            self.run.begin_updates(self._decision_for, trusts_cycles=not self._is_small)

    def update(self, added: Facts, removed: Facts, observer: Observer) -> None:
        """Raises `datalog.AbandonedError` once it costs too much, or if it is time for a fresh start."""
        self._observer, self.run.most_effort = observer, self.run.effort + self._allowance
        self._updates += 1
        self.run.change(added, removed)
        if self._decides:
            if self._stated_terms() != self._terms:
                raise datalog.AbandonedError("the limits or lessons have changed")
            changed, tried = self._ids(added) | self._ids(removed), set[Decision]()
            self._withdraw({"repaired": [row for row in self._made_in if row[1] in changed or self._is_due(row)]})
            self._revise(tried)
            self._learn(changed)
            self._revise(tried)
            self._taught = self._lessons()
            self._made_in = {row: self._made_in.get(row, self._updates) for row in self._decided["repaired"]}
        self.run.solve(observer)
        self.run.end_update()
        if self.run.footprint > self._most_bytes:
            raise datalog.AbandonedError("updates have taken too much memory")
        if self._decision_count() > self._most_decisions:
            raise datalog.AbandonedError("too many decisions may be stale")

    def _stated_terms(self) -> list[Row]:
        return self._rows("limit") + self._rows("lesson")

    def _is_due(self, repair: Row) -> bool:
        """An edit that needs a repair is often half done, so that is tried again 1, 2, 4, 8 and so on updates later."""
        made_in = self._made_in[repair]
        return self._is_small or (made_in > 0 and (self._updates - made_in).bit_count() == 1)

    def _revise(self, tried: set[Decision]) -> None:
        """As `_settle`, and before any repair it lifts the limits that are not needed. Each is `tried` only once."""
        while True:
            new = self._refusals()
            if not new and self._lift_limits(tried):
                continue
            if not (new := new or self._repairs()):
                return
            self._make(new)

    def _lift_limits(self, tried: set[Decision]) -> bool:
        needless = {
            name: [key for key in keys if (name, key) not in tried] for name, keys in self.run.needless().items()
        }
        tried.update(Decision(name, key) for name, keys in needless.items() for key in keys)
        self._withdraw(needless)
        return any(needless.values())

    def _learn(self, changed: set[int]) -> None:
        """Follows what the lessons have gained and lost. A lesson's own effect on them is not followed."""
        for name, rows in self._lessons().items():
            before, now, decided = set(self._taught[name]), set(rows), self._decided[name]
            self._withdraw({name: [r for r in decided if r not in now and (r in before or not changed.isdisjoint(r))]})
            if new := [row for row in rows if row not in before and row not in decided]:
                self._make({name: new})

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

    def _withdraw(self, decisions: Mapping[str, Sequence[Row]]) -> None:
        self.run.change({}, {name: rows for name, rows in decisions.items() if rows})
        for name, rows in decisions.items():
            for row in rows:
                del self._decided[name][row]

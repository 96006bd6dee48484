"""Solves in rounds, and between them makes the decisions that `rules/core/decisions.dl` asks for.

It decides nothing by itself: the rules state the limits, the repairs that they want, and what a first pass teaches.
The same rules and facts always give the same decisions.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence

from jscfa import datalog
from jscfa.engines.interface import Decision, Facts, Row

Observer = Callable[[datalog.State], int]


def solve_in_rounds(
    program: datalog.Program, facts: Facts, observer: Observer, *, provenance: bool = False
) -> "Rounds":
    """The answers are left for one more `solve`."""
    rounds = Rounds(program, program.start(facts, provenance=provenance), observer)
    rounds.decide()
    return rounds


class Rounds:
    def __init__(self, program: datalog.Program, run: datalog.Run, observer: Observer) -> None:
        self.run = run
        self.passes = 1
        """How often the rules were solved from the start."""
        self._program, self._observer = program, observer
        self._decides = {"limit", "wanted"} <= program.relations.keys()
        self._decision_for: dict[str, str] = {}
        self._decided: dict[str, dict[Row, None]] = defaultdict(dict)

    def decide(self) -> None:
        if not self._decides:
            return
        limits = self._rows("limit")
        self._decision_for = {relation: decision for relation, _, decision in limits}
        self.run.watch({relation: size for relation, size, _ in limits})
        self._settle()
        lessons = self._lessons()
        if any(lessons.values()) and not self.run.partial:
            self.run.replace({name: [] for name in self._decided} | lessons)
            self._decided.clear()
            self._note(lessons)
            self.run.restart()
            self.passes += 1
            self._settle()

    @property
    def decisions(self) -> list[Decision]:
        return [decision for name in sorted(self._decided) for decision in self._decoded(name, self._decided[name])]

    def kept(self) -> list[Decision]:
        """What the limited relations have under the keys that met their limit.

        A key keeps the values that came first, and which those are depends on the engine. With these rows and the
        decisions among its facts, any engine gives this solution in one run.
        """
        kept = []
        for name, decision in sorted(self._decision_for.items()):
            if keys := self._decided.get(decision):
                kept += self._decoded(name, (row for row in self.run.rows(name) if row[:-1] in keys))
        return kept

    def _lessons(self) -> dict[str, list[Row]]:
        return {decision: self._rows(relation) for relation, decision in self._rows("lesson")}

    def _settle(self) -> None:
        """Solves and decides, until no limit is met and no repair is wanted."""
        while new := self._refusals() or self._repairs():
            self._make(new)

    def _make(self, decisions: Mapping[str, Sequence[Row]]) -> None:
        self.run.add(decisions)
        self._note(decisions)

    def _refusals(self) -> dict[str, list[Row]]:
        self.run.solve(self._observer, only=self._decision_for)
        refused = {} if self.run.partial else self.run.refused()
        return {self._decision_for[name]: keys for name, keys in refused.items()}

    def _repairs(self) -> dict[str, list[Row]]:
        applied = self._decided.get("repaired", {})
        new = [row for row in self._rows("wanted") if row[1:] not in applied]
        return {"repaired": [row[1:] for row in new if row[0] == new[0][0]]} if new else {}

    def _rows(self, relation: str) -> list[Row]:
        """Empty once the run has been stopped."""
        if relation not in self._program.relations or self.run.partial:
            return []
        self.run.solve(self._observer, only=[relation])
        return [] if self.run.partial else sorted(self.run.rows(relation))

    def _note(self, new: Mapping[str, Sequence[Row]]) -> None:
        for name, rows in new.items():
            self._decided[name].update(dict.fromkeys(rows))

    def _decoded(self, name: str, rows: Iterable[Row]) -> list[Decision]:
        types = [column.type for column in self._program.relations[name].columns]
        return [Decision(name, tuple(map(self.run.decode, types, row))) for row in rows]

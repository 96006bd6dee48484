"""A run whose facts can be retracted. docs/engine.md explains the method."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from jscfa.datalog.database import Packed, Row, words
from jscfa.datalog.run import NONE, Facts, Observer, Run, lower_relations, memory_errors
from jscfa.datalog.shadows import CUT, DEMAND, DOUBTED, GIVEN, LOST, SUSPECTS, shadow, shadow_numbers, shadow_storage

if TYPE_CHECKING:
    from jscfa.datalog.program import Program

Rows = Mapping[str, Sequence[Row]]

_STOPPED = "the update was stopped"


class AbandonedError(Exception):
    """An update was given up, for the reason in the message. The run cannot be used any more."""


class _Marks(NamedTuple):
    """The state of a relation: the kernel's mark, and the length of its log of lost rows."""

    gained: int
    lost: int


def _unpacked(rows: Sequence[Row] | Packed) -> Sequence[Row]:
    if isinstance(rows, Packed):
        raise ValueError("facts that may be retracted must be rows")
    return rows


class UpdatableRun(Run):
    """Made by `Program.start_updatable`. Until `begin_updates` it does just what any run does."""

    def __init__(self, program: Program, facts: Facts) -> None:
        self._updating = False
        super().__init__(program, facts, False, {}, dates=True)
        self.most_effort = float("inf")
        """An update is abandoned once `effort` is past this."""
        self.erased = 0
        """How many rows have been taken out so far."""
        self._numbers = self._database.numbers | shadow_numbers(program.plans)
        with memory_errors():
            self._kernel.declare(shadow_storage(program.plans))
        for name in self._home:
            self._kernel.shadow(self._numbers[name], self._shadow(SUSPECTS, name), self._shadow(LOST, name))
        self._guards: dict[str, str] = {}
        self._marks: dict[str, _Marks] = {}
        # For each stratum that is behind, the state in which it last saw the relations that have changed since.
        self._unseen: dict[int, dict[str, _Marks]] = defaultdict(dict)
        self._facts: dict[str, dict[Row, None]] = {}
        self._defined: dict[tuple[Any, ...], list[int]] = {}
        self._heads: dict[str, list[str]] = {}
        self._observe: Callable[[], bool] | None = None

    @property
    def effort(self) -> int:
        """A count of the kernel's work so far. Unlike its time, it is the same in every run."""
        return self._kernel.effort()

    @property
    def footprint(self) -> int:
        """Most of the kernel's memory, in bytes. Updates add indexes, and do not reuse the room of what they erase."""
        return self._kernel.footprint()

    def begin_updates(self, guards: Mapping[str, str] | None = None, *, trusts_cycles: bool = False) -> None:
        """After a complete `solve`. From now on `change` and `add` keep every relation exact, and nothing restarts.

        `guards` names, for each watched relation, the input that gets its refusing keys. Such a key keeps the values
        that it has, for as long as they would be derived but for the negation of that input.

        Some of those values came round a cycle past a key that refused them, so they have no derivation. The first
        update takes them out, unless it `trusts_cycles`. They then stay until their key's limit is lifted.
        """
        self._updating, self._guards = True, dict(guards or {})
        for name, batches in self._given.items():
            self._facts[name] = dict.fromkeys(row for rows in batches for row in _unpacked(rows))
            self._database.load(name, list(self._facts[name]), into=self._shadow(GIVEN, name))
            self._commit(self._shadow(GIVEN, name))
        self._given.clear()
        self._forget(self._home)
        for name in self._guards:
            if trusts_cycles:
                self._kernel.clear(self._shadow(SUSPECTS, name))
            self._kernel.watch(self._shadow(DEMAND, name), self._watched[name])
            self._routines_for("demands", name, as_readers=True)

    def plan_updates(self) -> None:
        """Plans every routine that an update may need, which would else be done at first need."""
        for number, stratum in enumerate(self._strata):
            tasks: list[tuple[Any, ...]] = [
                (task, name) for name in stratum.members for task in ("checks", "consequences", "relinks")
            ]
            tasks += [
                (task, number, name, lost)
                for name in lower_relations(stratum)
                for task in ("suspicions", "derivations")
                for lost in (False, True)
            ]
            for task in tasks:
                self._program.change_plans(self._guards, *task)

    def add(self, facts: Facts) -> None:
        if self._updating:
            self.change({name: _unpacked(rows) for name, rows in facts.items()}, {})
        else:
            super().add(facts)

    def change(self, added: Rows, removed: Rows) -> None:
        """Takes effect at the next `solve`. No row may be among both."""
        names = [name for name, _ in self._inputs({**added, **removed})]
        if behind := [name for name in names if self._home[name] in self._pending]:
            self.solve(only=behind)
        with memory_errors():
            for name in names:
                self._pending.add(self._home[name])
                self._database.load(name, added.get(name, ()))
                self._database.load(name, removed.get(name, ()), into=self._shadow(SUSPECTS, name))
                if self._strata[self._home[name]].firings:
                    self._give(name, added.get(name, ()), removed.get(name, ()))

    def _give(self, name: str, added: Sequence[Row], removed: Sequence[Row]) -> None:
        facts, given = self._facts.setdefault(name, {}), self._shadow(GIVEN, name)
        facts.update(dict.fromkeys(added))
        for row in removed:
            facts.pop(row, None)
        self._kernel.clear(given)
        self._database.load(name, list(facts), into=given)
        self._commit(given)

    def needless(self) -> dict[str, list[Row]]:
        """For each guard, its keys that have lost some derivation since the last call, and now would keep their limit.

        The limited relations must be up to date.
        """
        database, found = self._database, {}
        for name, guard in sorted(self._guards.items()):
            doubted, demand = self._shadow(DOUBTED, name), self._shadow(DEMAND, name)
            with memory_errors():
                self._commit(doubted, demand)
            roots, (count, refusing) = database.roots(name)[:-1], self._kernel.refused(demand)
            justified = set(database.rows(roots, refusing, count))
            keys = database.rows(roots, self._kernel.rows(doubted), self._kernel.size(doubted))
            if needless := [key for key in keys if key not in justified]:
                found[guard] = needless
            self._kernel.clear(doubted)
            self._kernel.clear(demand)
        return found

    def end_update(self) -> None:
        """After a complete `solve`: frees the logs of what has changed."""
        self._forget(
            [name for name, marks in self._marks.items() if marks.lost or name in self._database.plans.bitmaps]
        )
        self._program.save_change_plans()

    def close(self) -> None:
        """Frees the kernel's memory at once, whoever still holds the run."""
        self._kernel.close()

    def _forget(self, names: Iterable[str]) -> None:
        for name in names:
            self._kernel.forget(self._numbers[name])
            self._marks[name] = _Marks(self._kernel.mark(self._numbers[name]), 0)

    def solve(self, observer: Observer | None = None, *, only: Iterable[str] | None = None) -> None:
        """In an update, a stop by the observer is an `AbandonedError` too."""
        super().solve(observer, only=only)
        if self._updating and self.partial:
            raise AbandonedError(_STOPPED)

    def _update(self, number: int, observe: Callable[[], bool] | None) -> None:
        if not self._updating:
            super()._update(number, observe)
            return
        members, changes, self._observe = self._strata[number].members, self._unseen.pop(number, {}), observe
        if chosen := sorted(members.keys() & self._database.plans.domains.keys()):
            raise AbandonedError(f"{chosen[0]} has a choice-domain")
        self._pending.discard(number)
        self._kernel.evaluate(self._reactions("suspicions", number, changes), b"", self._look)
        self._retract(list(members))
        self._kernel.evaluate(self._reactions("derivations", number, changes), self._turns(number), self._look)
        for name in members:
            self._publish(name)
        self._look()
        self._observe = None

    def _reactions(self, task: str, number: int, changes: Mapping[str, _Marks]) -> bytes:
        starts: list[int] = []
        for name, before in changes.items():
            for lost, source in enumerate((self._numbers[name], self._shadow(LOST, name))):
                if before[lost] != self._marks[name][lost]:
                    starts += self._starts_from(
                        self._routines_for(task, number, name, bool(lost)), source, before[lost]
                    )
        return words(*starts)

    def _retract(self, members: list[str]) -> None:
        """Takes out what has no support, in waves, and then offers again what has some other derivation."""
        kernel, losers = self._kernel, {}
        suspects = words(*(self._shadow(SUSPECTS, name) for name in members))
        # A suspect that is older than every lost row which may have led to it has its support elsewhere.
        since = dict.fromkeys(members, NONE) | {members[at]: 0 for at in memoryview(kernel.pending(suspects)).cast("I")}
        while wave := memoryview(kernel.pending(suspects)).cast("I"):
            for name in map(members.__getitem__, wave):
                relation, lost = self._numbers[name], self._shadow(LOST, name)
                checks, mark = words(*self._routines_for("checks", name)), kernel.size(lost)
                oldest, since[name] = kernel.refute(relation, checks, self._look, since[name]), NONE
                if kernel.size(lost) > mark:
                    starts = self._starts_from(self._routines_for("consequences", name), lost, mark)
                    kernel.evaluate(words(*starts), b"", self._look)
                    for head in self._suspected_by(name):
                        since[head] = min(since[head], oldest)
                    kernel.erase(relation, mark)
                    self.erased += kernel.size(lost) - mark
                    losers[name] = checks
        for name, checks in losers.items():
            kernel.rederive(self._numbers[name], checks, self._look)
        for name in filter(self._database.plans.bitmaps.__contains__, members):
            kernel.remove_cut_edges(self._numbers[name])
            if kernel.pending(words(cut := self._shadow(CUT, name))):
                self._routines_for("relinks", name, as_readers=True)
                self._commit(cut)
                kernel.clear(cut)

    def _suspected_by(self, name: str) -> list[str]:
        if name not in self._heads:
            heads = {self._firings[routine].head for routine in self._routines_for("consequences", name)}
            self._heads[name] = [
                head for head in self._strata[self._home[name]].members if shadow(SUSPECTS, head) in heads
            ]
        return self._heads[name]

    def _publish(self, name: str) -> None:
        before, lost = self._marks[name], self._shadow(LOST, name)
        self._marks[name] = _Marks(self._kernel.mark(self._numbers[name]), self._kernel.size(lost))
        if self._marks[name] != before:
            for user in self._users[name]:
                self._unseen[user].setdefault(name, before)
                self._pending.add(user)
            for limited, guard in self._guards.items():
                if guard == name:
                    self._kernel.limit_again(self._numbers[limited], lost, before.lost)

    def _look(self) -> bool:
        if self.effort > self.most_effort:
            raise AbandonedError("an update would cost too much")
        if self._observe and self._observe():
            raise AbandonedError(_STOPPED)
        return False

    def _shadow(self, kind: str, name: str) -> int:
        return self._numbers[shadow(kind, name)]

    def _commit(self, *relations: int) -> None:
        self._kernel.evaluate(b"", words(*(word for number in relations for word in (number, 0))), self._look)

    def _routines_for(self, *task: Any, as_readers: bool = False) -> list[int]:
        """`task` is a method of `ChangePlans` and its arguments. A reader fires by itself, after each commit."""
        if task not in self._defined:
            routines = self._defined[task] = []
            for firing in self._program.change_plans(self._guards, *task):
                routines.append(self._kernel.define(firing.plan, self._numbers[firing.reads] if as_readers else NONE))
                self._firings[routines[-1]] = firing._replace(where=f"{firing.where} ({task[0]})")
        return self._defined[task]

    @staticmethod
    def _starts_from(routines: list[int], relation: int, mark: int) -> list[int]:
        return [word for routine in routines for word in (routine, relation, mark)]

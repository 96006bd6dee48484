"""One evaluation of a program, which can go on after facts are added."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property, partial
from itertools import compress
from operator import ne
from time import perf_counter
from typing import TYPE_CHECKING, NamedTuple

from jscfa.budget import AT_ONCE
from jscfa.datalog.database import Database, Packed, Row, words
from jscfa.datalog.plans import Firing, Stratum
from jscfa.datalog.solution import State
from jscfa.errors import JscfaError

if TYPE_CHECKING:
    from jscfa.datalog.program import Program
    from jscfa.datalog.provenance import Derivation, Explainer

Facts = Mapping[str, Sequence[Row] | Packed]
Observer = Callable[[State], int | None]

NONE = 0xFFFFFFFF
# After a stop, the later strata share this time: each gets half of what is left before it can be stopped too.
_GRACE_SECONDS = 1.5
_LEAST_GRACE_SECONDS = 0.02


class RuleProfile(NamedTuple):
    """`rule` is `file:line`, and `rows` what it offered to `relation`, repeats included.

    `(commit)` stands for storing the relation and copying its sets along edges; its `rows` is the relation's size.
    """

    rule: str
    relation: str
    seconds: float
    rows: int


@contextmanager
def memory_errors() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise JscfaError("the solver ran out of memory") from None


class Run(State):
    """Made by `Program.start`."""

    def __init__(
        self, program: Program, facts: Facts, provenance: bool, watch: Mapping[str, int], dates: bool = False
    ) -> None:
        plans = program.plans
        with memory_errors():
            super().__init__(Database(plans, program.optimisations, provenance, program.profile, dates))
        self._program, self._provenance, self._strata = program, provenance, plans.strata
        self._home = {name: number for number, stratum in enumerate(plans.strata) for name in stratum.members}
        numbers = self._database.numbers
        self._members = [words(*map(numbers.__getitem__, stratum.members)) for stratum in plans.strata]
        self._sizes = [[0] * len(stratum.members) for stratum in plans.strata]
        # The kernel's mark of each relation, as of its last evaluation.
        self._marked: dict[str, int] = {}
        # For each stratum that can go on, the lower relations that have grown since, with the marks that it has seen.
        self._behind: dict[int, dict[str, int]] = {}
        # Those among them with a lower relation that has been cleared.
        self._outdated: set[int] = set()
        self._users: dict[str, list[int]] = defaultdict(list)
        for number, stratum in enumerate(plans.strata):
            for name in lower_relations(stratum):
                self._users[name].append(number)
        # The strata that have new facts, or whose lower relations have changed.
        self._pending = set(range(len(plans.strata)))
        self._stopped: set[int] = set()
        self._grace_left = _GRACE_SECONDS
        self._inexact: set[int] = set()
        # The inputs that have grown under a stratum that negates them, and went on.
        self._grown: set[str] = set()
        # The facts of inputs that have rules too, for when those are cleared.
        self._given: dict[str, list[Sequence[Row] | Packed]] = defaultdict(list)
        self._starts: dict[tuple[int, str], list[int]] = {}
        self._needs: dict[frozenset[int], list[int]] = {}
        self._packed_turns: dict[int, bytes] = {}
        self._firings: dict[int, Firing] = {}
        self._watched: dict[str, int] = {}
        self.watch(watch)
        self.add(facts)

    def watch(self, limits: Mapping[str, int]) -> None:
        """From now on, a key of one of these relations refuses values that would take its set over the limit."""
        for name, limit in limits.items():
            number = self._database.numbers[name]
            if name not in self._database.plans.bitmaps:
                raise ValueError(f"{name} is not stored as sets, so it cannot be watched; declare it brie")
            self._watched[name] = max(0, min(limit, NONE))
            self._kernel.watch(number, self._watched[name])

    def add(self, facts: Facts) -> None:
        """Takes effect at the next `solve`. Facts for anything but an input are ignored."""
        for name, rows in self._inputs(facts):
            self._pending.add(self._home[name])
            with memory_errors():
                self._database.load(name, rows)
            if self._strata[self._home[name]].firings or name in self._watched:
                self._given[name].append(rows)

    def replace(self, facts: Facts) -> None:
        """Like `add`, but these inputs lose their earlier facts, and whatever depends on them is computed afresh."""
        for name, _ in self._inputs(facts):
            self._given.pop(name, None)
            self._clear(self._home[name])
        self.add(facts)

    def restart(self) -> None:
        """Drops whatever is not exact, so that the next `solve` gives what a new run would. Limits apply anew."""
        for number in sorted(self._inexact | self._stopped | {self._home[name] for name in self._watched}):
            self._clear(number)

    def _inputs(self, facts: Facts) -> list[tuple[str, Sequence[Row] | Packed]]:
        relations = self._database.schema.relations
        return [(name, rows) for name, rows in facts.items() if name in relations and relations[name].is_input]

    def solve(self, observer: Observer | None = None, *, only: Iterable[str] | None = None) -> None:
        """Brings every relation up to date, or `only` these and what they need.

        `observer` is called often. If it returns True, the running stratum stops and the later ones still run. They
        get a little time, unless it returns `AT_ONCE`. A stopped stratum stays as it is until `restart`.
        """
        self._solve(observer, only, {})

    def finish(self, observer: Observer | None = None, *, keep: Collection[str] = ()) -> None:
        """The last `solve`. It frees each relation once nothing is left to read it, but for outputs and `keep`."""
        last_use, due = dict.fromkeys(self._home, -1), set(self._pending)
        for number, stratum in enumerate(self._strata):
            if number in due:
                due.update(user for name in stratum.members for user in self._users[name])
                last_use |= dict.fromkeys([*stratum.members, *lower_relations(stratum)], number)
        spent = defaultdict(list)
        for name, number in last_use.items():
            if name not in keep and not self._database.schema.relations[name].is_output:
                spent[number + 1].append(name)
        self._solve(observer, None, spent)
        self._free(spent[len(self._strata)])

    def _free(self, relations: Iterable[str]) -> None:
        for name in relations:
            self._kernel.clear(self._database.numbers[name])

    def _solve(self, observer: Observer | None, only: Iterable[str] | None, spent: Mapping[int, list[str]]) -> None:
        """`spent` has the relations to free before each stratum."""
        state = State(self._database)
        stoppable_from = 0.0

        def observe() -> bool:
            verdict = observer and observer(state)
            return verdict == AT_ONCE or (bool(verdict) and perf_counter() >= stoppable_from)

        with memory_errors():
            for name in sorted(self._watched):
                self._kernel.exempt(self._database.numbers[name])
            numbers = range(len(self._strata)) if only is None else self._needed(only)
            for number in numbers:
                if number in spent:
                    self._free(spent[number])
                if number not in self._pending:
                    continue
                start, is_late = perf_counter(), self.partial
                stoppable_from = start + max(self._grace_left / 2, _LEAST_GRACE_SECONDS) * is_late
                self._update(number, observe if observer else None)
                self._grace_left = self._grace_left - (perf_counter() - start) if is_late else _GRACE_SECONDS
        # A caller may go on for ever in rounds that are each too short for the kernel to look up.
        if only is not None and numbers and not self.partial and observe():
            self._stopped.add(numbers[-1])
        self._inexact.update(self._home[name] for name in self.refused())

    def _needed(self, relations: Iterable[str]) -> list[int]:
        homes = frozenset(self._home[name] for name in relations)
        if homes not in self._needs:
            needed = set(homes)
            for number in range(max(needed, default=0), -1, -1):
                if number in needed:
                    needed.update(self._home[name] for name in lower_relations(self._strata[number]))
            self._needs[homes] = sorted(needed)
        return self._needs[homes]

    def _update(self, number: int, observe: Callable[[], bool] | None) -> None:
        if number in self._stopped:
            return
        stratum, numbers, changed = self._strata[number], self._database.numbers, self._behind.get(number)
        if number in self._outdated or (changed and not changed.keys().isdisjoint(stratum.negative)):
            self._clear(number)
            changed = None
        if changed is None:
            starts = [word for routine in self._routines(number, "") for word in (routine, NONE, 0)]
        else:
            starts = []
            for name, mark in changed.items():
                starts += [word for routine in self._routines(number, name) for word in (routine, numbers[name], mark)]
                if name in stratum.tolerated:
                    self._inexact.add(number)
                    self._grown.add(name)
        if self._kernel.evaluate(words(*starts), self._turns(number), observe):
            self._stopped.add(number)
        self._pending.discard(number)
        self._behind[number] = {}
        self._announce(number, is_new=changed is None)

    def _announce(self, number: int, is_new: bool) -> None:
        """Tells the users of a stratum's relations which have grown."""
        members, before = self._strata[number].members, self._sizes[number]
        sizes = self._sizes[number] = memoryview(self._kernel.sizes(self._members[number])).cast("Q").tolist()
        grown = list(compress(members, map(ne, sizes, before)))
        for name in grown:
            self._pending.update(self._users[name])
            for user in self._behind.keys() & self._users[name]:
                self._behind[user].setdefault(name, self._marked.get(name, 0))
        for name in members if is_new else grown:
            self._marked[name] = self._kernel.mark(self._database.numbers[name])

    def _turns(self, number: int) -> bytes:
        """Each member of a stratum with its turn."""
        if number not in self._packed_turns:
            numbers, turns = self._database.numbers, self._strata[number].members.items()
            self._packed_turns[number] = words(*(word for name, turn in turns for word in (numbers[name], turn)))
        return self._packed_turns[number]

    def _routines(self, number: int, changed: str) -> list[int]:
        """Those that start a stratum: afresh, or from the new rows of a lower relation."""
        if (number, changed) not in self._starts:
            starts = self._starts[number, changed] = []
            for firing in self._program.resumptions(number, changed) if changed else self._strata[number].firings:
                is_start = firing.reads == changed
                routine = self._kernel.define(firing.plan, NONE if is_start else self._database.numbers[firing.reads])
                self._firings[routine] = firing
                if is_start:
                    starts.append(routine)
        return self._starts[number, changed]

    def _clear(self, number: int) -> None:
        for name in self._strata[number].members:
            self._kernel.clear(self._database.numbers[name])
            self._outdated.update(self._behind.keys() & self._users[name])
            self._pending.update(self._users[name])
            for rows in self._given.get(name, ()):
                self._database.load(name, rows)
        self._pending.add(number)
        self._sizes[number] = [0] * len(self._sizes[number])
        self._behind.pop(number, None)
        self._outdated.discard(number)
        self._stopped.discard(number)
        self._inexact.discard(number)

    def refused(self) -> dict[str, list[Row]]:
        """The keys that refused values in the last `solve`, if any did. From the next on, they have no limit."""
        database, found = self._database, {}
        for name in sorted(self._watched):
            count, keys = self._kernel.refused(database.numbers[name])
            if count:
                found[name] = list(database.rows(database.roots(name)[:-1], keys, count))
        return found

    @property
    def partial(self) -> bool:
        """Whether the observer stopped a stratum."""
        return bool(self._stopped)

    @property
    def exact(self) -> bool:
        """False once a key has refused values, or a recursive stratum has gone on after an input it negates grew."""
        return not self._inexact

    @property
    def profile(self) -> list[RuleProfile]:
        """Slowest first. Empty unless the program was compiled with `profile`."""
        if not self._program.profile:
            return []
        costs = {
            ("(commit)", name): (self._kernel.commit_seconds(self._database.numbers[name]), size)
            for stratum, sizes in zip(self._strata, self._sizes, strict=True)
            for name, size in zip(stratum.members, sizes, strict=True)
        }
        for routine, firing in self._firings.items():
            before, cost = costs.get(firing[:2], (0.0, 0)), self._kernel.cost(routine)
            costs[firing[:2]] = before[0] + cost[0], before[1] + cost[1]
        return sorted((RuleProfile(*key, *cost) for key, cost in costs.items()), key=lambda entry: -entry.seconds)

    def derivation(self, relation: str, row: Row) -> Derivation | None:
        """A rule and its positive premises, all older than `row`. None for an input fact and for an absent row."""
        if not self._provenance:
            raise ValueError("derivations need solve(..., provenance=True)")
        with memory_errors():
            return self._explainer.derivation(relation, row)

    @cached_property
    def _explainer(self) -> Explainer:
        from jscfa.datalog.provenance import Explainer

        return Explainer(self._database, partial(self._program.later.searches, grown=self._grown))


def lower_relations(stratum: Stratum) -> list[str]:
    return stratum.positive + stratum.negative + stratum.tolerated


Solution = Run

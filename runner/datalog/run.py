"""One evaluation of a compiled program: the state that the generated code works on."""

import gc
import threading
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from time import perf_counter
from types import CodeType
from typing import Any

from pyroaring import BitMap, FrozenBitMap

from jscfa.datalog import functors
from jscfa.datalog.gathering import Gatherer, group
from jscfa.datalog.records import ABSENT, Table
from jscfa.datalog.schema import Schema
from jscfa.datalog.sets import Sets
from jscfa.datalog.store import SetStore

Row = tuple[Any, ...]

_POLL_SECONDS = 0.04
# After a stop, each later recursive stratum gets this long before it can be stopped too.
_GRACE_SECONDS = 1.0


class _Stop(Exception):
    pass


class Run:
    """`rows` maps each row of a relation that is not in `stores` to the step that added it."""

    def __init__(self, schema: Schema, optimisations: frozenset[str], provenance: bool) -> None:
        self.schema = schema
        self.optimisations = optimisations
        self.provenance = provenance
        self.tables = {name: Table(list(branches)) for name, branches in schema.branches.items()}
        self.sets = Sets("sharing" in optimisations)
        self.rows: dict[str, dict[Any, int]] = {}
        self.stores: dict[str, SetStore] = {}
        self.namespace: dict[str, Any] = {}
        self.steps = 0
        self.partial = False
        self.stopping = False
        self.profile: dict[tuple[str, str], list[Any]] = {}
        self.observer: Callable[[], bool | None] | None = None
        # A timer thread fills this list, because testing a list is far cheaper than reading the clock.
        self.due: list[bool] = []
        self._pending: dict[str, list[Any]] = {}
        self._stoppable_from: float | None = None
        self._began = 0.0
        self.offered = 0

    def execute(self, code: CodeType, facts: Mapping[str, Sequence[Row]]) -> None:
        self.namespace.update(vars(functors), __name__="datalog", run=self, DUE=self.due, poll=self.checkpoint)
        self.namespace.update(BitMap=BitMap, FrozenBitMap=FrozenBitMap, defaultdict=defaultdict, ABSENT=ABSENT)
        self.namespace.update(single=self.sets.single, unite=self.sets.unite, intersect=self.sets.intersect)
        self.namespace.update(Gatherer=Gatherer, group=group)
        finished = threading.Event()
        collecting = gc.isenabled()
        gc.disable()
        try:
            if self.observer:
                threading.Thread(target=self._tick, args=(finished,), daemon=True).start()
            exec(code, self.namespace)
            for name, rows in facts.items():
                bare = len(self.schema.relations[name].columns) == 1
                self._pending[name] += [value for (value,) in rows] if bare else rows
            for stratum in self.namespace["STRATA"]:
                stratum()
        finally:
            finished.set()
            self._release()
            if collecting:
                if not gc.get_freeze_count():
                    # This makes every object old. Otherwise the collector would walk them all once per generation.
                    gc.freeze()
                    gc.unfreeze()
                gc.enable()

    def _release(self) -> None:
        """Frees what only solving needs, and breaks the cycles, so that a dropped solution is freed at once."""
        self.observer = None
        for store in self.stores.values():
            store.release()
        if not self.provenance:
            self.namespace.clear()

    def _tick(self, finished: threading.Event) -> None:
        while not finished.wait(_POLL_SECONDS):
            self.due.append(True)

    def row_store(self, name: str) -> tuple[dict[Any, int], list[Any]]:
        return self.rows.setdefault(name, {}), self._pending.setdefault(name, [])

    def set_store(self, name: str, heavy: bool) -> SetStore:
        return self.stores.setdefault(name, SetStore(self, heavy))

    def observe(self) -> bool:
        """Calls the observer, and says whether the running stratum is to stop."""
        self.due.clear()
        if self.observer and self.observer() and self._stoppable_from is not None:
            self.stopping = self.stopping or perf_counter() >= self._stoppable_from
        return self.stopping

    def checkpoint(self) -> None:
        if self.observe():
            raise _Stop

    def iterate(self, fixpoint: Callable[[], None], steps: list[Callable[[bool], None]]) -> None:
        """Runs a recursive stratum. If it is stopped, what it has derived is committed without firing any rule."""
        self._stoppable_from = perf_counter() + (_GRACE_SECONDS if self.partial else 0)
        try:
            fixpoint()
        except _Stop:
            self.partial = True
            for step in steps:
                step(False)
        self._stoppable_from = None
        self.stopping = False

    def size(self, name: str) -> int:
        return self.stores[name].size if name in self.stores else len(self.rows[name])

    def begin(self) -> None:
        self._began, self.offered = perf_counter(), 0

    def end(self, where: str, head: str) -> None:
        entry = self.profile.setdefault((where, head), [0.0, 0])
        entry[0] += perf_counter() - self._began
        entry[1] = self.size(head) if where == "(commit)" else entry[1] + self.offered

"""Compiles a program, or finds it in the cache, and starts runs of it."""

from __future__ import annotations

import hashlib
import pickle
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jscfa.cache import cache_dir, read_entry, write_entry
from jscfa.collecting import no_collecting
from jscfa.datalog import _kernel
from jscfa.datalog.cells import write_cell
from jscfa.datalog.plans import Firing, Plans
from jscfa.datalog.run import Facts, Observer, Run
from jscfa.datalog.source import Source, Text
from jscfa.datalog.updates import UpdatableRun

if TYPE_CHECKING:
    from jscfa.datalog.changes import ChangePlans
    from jscfa.datalog.later import LaterPlans

OPTIMISATIONS = frozenset(
    {
        "bitmaps",
        "choices",
        "collecting",
        "copies",
        "grouping",
        "guards",
        "held",
        "ordering",
        "priority",
        "projections",
        "remembering",
        "scatter",
    }
)


class Program:
    """Made by `compile_program`. It can be solved any number of times."""

    def __init__(self, plans: Plans, entry: Path, optimisations: frozenset[str], profile: bool) -> None:
        self.relations = plans.schema.relations
        self.plans, self.optimisations, self.profile = plans, optimisations, profile
        self._schema = plans.schema
        self._entry = entry.with_suffix(".more")
        self._planners: dict[tuple[tuple[str, str], ...], ChangePlans] = {}
        self._has_unsaved_plans = False

    def start(self, facts: Facts, *, provenance: bool = False, watch: Mapping[str, int] | None = None) -> Run:
        """A missing input is empty, and facts for anything but an input are ignored."""
        return Run(self, facts, provenance, watch or {})

    def start_updatable(self, facts: Facts) -> UpdatableRun:
        """Like `start`, for a run that can later retract facts. It takes more memory."""
        return UpdatableRun(self, facts)

    def solve(self, facts: Facts, observer: Observer | None = None, *, provenance: bool = False) -> Run:
        run = self.start(facts, provenance=provenance)
        run.solve(observer)
        return run

    def cell_text(self, type_name: str, value: Any) -> str:
        """A value, in the form that `decode` gives, as a cell of a fact file for Soufflé."""
        return write_cell(self._schema, self._schema.roots[type_name], value)

    @cached_property
    def later(self) -> LaterPlans:
        from jscfa.datalog.later import LaterPlans

        return LaterPlans(self.plans)

    @cached_property
    def _resumptions(self) -> dict[tuple[int, str], list[Firing]]:
        payload = read_entry(self._entry)
        return pickle.loads(payload) if payload else {}

    def resumptions(self, stratum: int, changed: str) -> list[Firing]:
        """Planned at first need, and cached beside the program."""
        if (stratum, changed) not in self._resumptions:
            self._resumptions[stratum, changed] = self.later.resumptions(stratum, changed)
            write_entry(self._entry, pickle.dumps(self._resumptions))
        return self._resumptions[stratum, changed]

    @cached_property
    def _changes(self) -> dict[tuple[Any, ...], list[Firing]]:
        payload = read_entry(self._entry.with_suffix(".changes"))
        return pickle.loads(payload) if payload else {}

    def change_plans(self, guards: Mapping[str, str], task: str, *arguments: Any) -> list[Firing]:
        """What the method `task` of `ChangePlans` gives. Planned at first need, and cached by `save_change_plans`."""
        pairs = tuple(guards.items())
        key = pairs, task, *arguments
        if key not in self._changes:
            from jscfa.datalog.changes import ChangePlans

            if pairs not in self._planners:
                self._planners[pairs] = ChangePlans(self.plans, guards)
            self._changes[key] = getattr(self._planners[pairs], task)(*arguments)
            self._has_unsaved_plans = True
        return self._changes[key]

    def save_change_plans(self) -> None:
        if self._has_unsaved_plans:
            write_entry(self._entry.with_suffix(".changes"), pickle.dumps(self._changes))
            self._has_unsaved_plans = False


def compile_program(
    source: Source | Path,
    include_dirs: Sequence[Path | str] = (),
    *,
    optimisations: Iterable[str] = OPTIMISATIONS,
    profile: bool = False,
) -> Program:
    """Raises DatalogError. An include is sought beside its includer, in `include_dirs`, then in the working folder."""
    chosen = frozenset(optimisations)
    if unknown := chosen - OPTIMISATIONS:
        raise ValueError(f"unknown optimisations: {', '.join(sorted(unknown))}")
    text = cache(lambda: Text(source, [Path(folder) for folder in include_dirs]))
    # Joining the files takes longer than loading the plans, and a source without includes is known without it.
    is_whole = isinstance(source, Source) and ".include" not in source.text
    compiler = _compiler_version(), sorted(chosen)
    identity = ascii((*compiler, source if is_whole else (text().lines, text().origins)))
    path = _entry(identity, "bin")
    payload = read_entry(path)
    if payload is None:
        from jscfa.datalog.compiler import compile_text

        with no_collecting():
            payload = pickle.dumps(compile_text(text(), chosen, _entry(ascii(compiler), "routines")))
        write_entry(path, payload)
    return Program(pickle.loads(payload), path, chosen, profile)


def _entry(identity: str, suffix: str) -> Path:
    return cache_dir() / "datalog" / f"{hashlib.sha256(identity.encode()).hexdigest()}.{suffix}"


@cache
def _compiler_version() -> str:
    digest = hashlib.sha256((_kernel.OPERATIONS + _kernel.ESTIMATES + _kernel.FUNCTORS).encode())
    for path in sorted(Path(__file__).parent.iterdir()):
        if path.suffix in (".py", ".lark"):
            digest.update(path.read_bytes())
    return digest.hexdigest()

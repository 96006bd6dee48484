"""Runs the rules on the `souffle` executable, interpreted or compiled, on one thread.

Soufflé runs once. What is decided between rounds, it gets as facts from the built-in engine.
"""

import hashlib
import os
import shutil
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from pyroaring import AbstractBitMap, BitMap

from jscfa.atomic import replacing
from jscfa.cache import cache_dir
from jscfa.children import run_child
from jscfa.datalog import Source
from jscfa.engines.decider import Decided, decide
from jscfa.engines.decisions import fact_lines
from jscfa.engines.interface import Facts, Row, RuleCost, ShouldStop
from jscfa.errors import JscfaError
from jscfa.extractor.fact_files import write_facts
from jscfa.rules.declarations import ColumnKind, column_kinds, input_names
from jscfa.rules.sources import Part
from jscfa.scratch import Scratch

_FLAGS = ("--no-preprocessor", "--no-warn")
_MISSING = (
    "souffle is not on PATH: install Soufflé 2.5 (https://souffle-lang.github.io/install), "
    "or leave out --engine to use the built-in engine"
)


class SouffleEngine:
    def __init__(self, rules: str, *, compiled: bool = False, deciding: Sequence[Source] = ()) -> None:
        """`deciding` are the rules to make the decisions by, the best first. By default, `rules` themselves."""
        executable = shutil.which("souffle")
        if executable is None:
            raise JscfaError(_MISSING)
        self._rules = rules
        self._deciding = deciding or [Source("rules.dl", rules)]
        # Soufflé seeks its compiler script beside the path that it was started by, so a link will not do.
        self._executable = os.path.realpath(executable)
        self._binary = self._compile() if compiled else None

    def solve(self, facts: Facts, should_stop: ShouldStop) -> "SouffleSolution":
        parts = [Part("rules.dl", self._rules)]
        undecided = [name for name in input_names(parts) if name not in facts]
        decided = decide(self._deciding, facts, should_stop) if undecided else Decided()
        solution = SouffleSolution(column_kinds(parts), decided)
        if decided.partial:
            return solution
        with Scratch() as folder:
            (folder / "out").mkdir()
            write_facts({**facts, **fact_lines(undecided, decided.replay)}, folder / "facts")
            (folder / "rules.dl").write_text(self._rules, encoding="utf-8")
            program = [str(self._binary)] if self._binary else [self._executable, *_FLAGS, "rules.dl"]
            if _run([*program, "-j", "1", "-F", "facts", "-D", "out"], folder, should_stop):
                for path in sorted((folder / "out").glob("*.csv")):
                    solution.read(path)
            else:
                # Soufflé keeps what it knows in memory, so a stopped run yields nothing.
                solution.partial = True
        return solution

    def _compile(self) -> Path:
        status = os.stat(self._executable)
        identity = f"{self._executable}\0{status.st_size}\0{status.st_mtime_ns}\0{_FLAGS}\0{self._rules}"
        binary = cache_dir() / "souffle" / hashlib.sha256(identity.encode()).hexdigest()[:32]
        if not binary.exists():
            binary.parent.mkdir(parents=True, exist_ok=True)
            with replacing(binary) as draft:
                (draft.parent / "rules.dl").write_text(self._rules, encoding="utf-8")
                _run([self._executable, *_FLAGS, "-j", "1", "-o", draft.name, "rules.dl"], draft.parent, lambda: False)
        return binary


class SouffleSolution:
    """Soufflé's output files. Relations of two id columns are held as bitmaps, since they can be huge."""

    profile: Sequence[RuleCost] = ()

    def __init__(self, kinds: dict[str, list[ColumnKind]], decided: Decided) -> None:
        self.decisions, _, self.passes, self.partial, self.warnings = decided
        self._kinds = kinds
        self._rows: dict[str, list[Row]] = {}
        self._sets: dict[str, dict[int, BitMap]] = {}
        self._records: defaultdict[str, int] = defaultdict(lambda: len(self._records))

    def read(self, path: Path) -> None:
        kinds = self._kinds[path.stem.rpartition(".")[2]]
        rows = self._parse(path, kinds)
        if kinds == ["number", "record"]:
            self._sets[path.stem] = _grouped(rows)
        else:
            self._rows[path.stem] = list(rows)

    def rows(self, relation: str) -> Iterable[Row]:
        if relation in self._sets:
            return ((key, member) for key, members in self._sets[relation].items() for member in members)
        return self._rows.get(relation, [])

    def sets(self, relation: str) -> Iterable[tuple[int, AbstractBitMap]]:
        return (self._sets.get(relation) or _grouped(self.rows(relation))).items()

    def packed(self, relation: str) -> None:
        return None

    def packed_sets(self, relation: str) -> None:
        return None

    def _parse(self, path: Path, kinds: list[ColumnKind]) -> Iterator[Row]:
        readers: dict[ColumnKind, Callable[[str], Any]] = {
            "number": int,
            "float": float,
            "symbol": str,
            "record": self._records.__getitem__,
        }
        columns = [readers[kind] for kind in kinds]
        # Soufflé's string functors cut bytes, so they can split a character.
        with path.open(encoding="utf-8", errors="replace", newline="\n") as lines:
            for line in lines:
                yield tuple([read(cell) for read, cell in zip(columns, line[:-1].split("\t"), strict=False)])


def _grouped(rows: Iterable[Row]) -> dict[int, BitMap]:
    sets: defaultdict[int, BitMap] = defaultdict(BitMap)
    for key, member in rows:
        sets[key].add(member)
    return sets


def _run(command: list[str], folder: Path, should_stop: ShouldStop) -> bool:
    """Whether `command` ran to its end."""
    with tempfile.TemporaryFile() as log:
        status = run_child(command, folder, log, should_stop)
        if status:
            log.seek(0)
            raise JscfaError(_failure(status, log.read().decode(errors="replace")))
    return status is not None


def _failure(status: int, log: str) -> str:
    lines = [line.strip() for line in log.splitlines() if line.strip()]
    cause = next((line for line in lines if "error" in line.lower()), lines[-1] if lines else "no message")
    ending = f"was killed by signal {-status}" if status < 0 else f"failed with status {status}"
    return f"souffle {ending}: {cause}"

"""Compiles a program, or finds it in the cache, and solves it."""

import hashlib
import marshal
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from types import CodeType
from typing import Any

from jscfa.cache import cache_dir, read_entry, write_entry
from jscfa.datalog.run import Row, Run
from jscfa.datalog.schema import Column, Relation, Schema
from jscfa.datalog.solution import Solution, State
from jscfa.datalog.source import Source, Text

OPTIMISATIONS = frozenset(
    {
        "bitmaps",
        "copies",
        "dispatch",
        "fusion",
        "gather",
        "grouping",
        "held",
        "hoisting",
        "intersections",
        "inverse",
        "ordering",
        "priority",
        "rows",
        "scatter",
        "semijoins",
        "sharing",
    }
)


class Program:
    """Made by `compile_program`. It can be solved any number of times."""

    def __init__(self, text: Text, optimisations: frozenset[str], description: dict[str, Any], code: CodeType) -> None:
        self.relations = {
            name: Relation(name, tuple(Column(*column) for column in columns), is_input, is_output)
            for name, columns, is_input, is_output in description["relations"]
        }
        self._schema = Schema(self.relations, description["roots"], description["branches"])
        self._text, self._optimisations, self._code = text, optimisations, code

    def solve(
        self,
        facts: Mapping[str, Sequence[Row]],
        observer: Callable[[State], bool | None] | None = None,
        *,
        provenance: bool = False,
    ) -> Solution:
        """A missing input is empty, and facts for anything but an input are ignored.

        `observer` is called often. If it returns True, the recursive stratum stops and the later ones still run.
        """
        inputs = {
            name: rows for name, rows in facts.items() if name in self.relations and self.relations[name].is_input
        }
        for name, rows in inputs.items():
            arity = len(self.relations[name].columns)
            if set(map(len, rows)) - {arity}:
                raise ValueError(f"every row of {name} must have {arity} columns")
        run = Run(self._schema, self._optimisations, provenance)
        if observer:
            state = State(run)
            run.observer = lambda: observer(state)
        run.execute(self._code, inputs)
        if not provenance:
            return Solution(run, None)
        from jscfa.datalog.provenance import Explainer

        return Solution(run, Explainer(self._text, run, inputs).derivation)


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
    text = Text(source, [Path(folder) for folder in include_dirs])
    identity = ascii((_compiler_version(), sys.version, sorted(chosen), profile, text.lines, text.origins))
    path = cache_dir() / "datalog" / f"{hashlib.sha256(identity.encode()).hexdigest()}.bin"
    payload = read_entry(path)
    if payload is None:
        from jscfa.datalog.compiler import Compiler

        compiler = Compiler(text, chosen, profile)
        payload = marshal.dumps((compiler.description(), compile(compiler.module(), "<datalog>", "exec")))
        write_entry(path, payload)
    return Program(text, chosen, *marshal.loads(payload))


@cache
def _compiler_version() -> str:
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parent.iterdir()):
        if path.suffix in (".py", ".lark"):
            digest.update(path.read_bytes())
    return digest.hexdigest()

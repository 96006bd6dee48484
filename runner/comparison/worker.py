"""Solves under one policy, in a process of its own, so that its memory is its own and a crash costs one row.

Run as a module with a folder that holds `extraction` and `options`. It leaves `outcome` there.
"""

import gc
import os
import pickle
import signal
import sys
import time
from pathlib import Path
from typing import NamedTuple

from jscfa.analysis import pipeline
from jscfa.budget import Budget
from jscfa.errors import JscfaError
from jscfa.options import Options
from jscfa.results.call_tables import CallTables
from jscfa.results.places import Places
from jscfa.results.value_tables import ValueTables


class Outcome(NamedTuple):
    """`status` starts with `ok`, or else says what stopped the run, which then has neither metrics nor edges."""

    status: str
    seconds: float | None = None
    metrics: dict[str, float] | None = None
    edges: frozenset[tuple[int, int]] = frozenset()


class _Stopped(Exception):
    """A partial result would not be comparable, so no time goes into finishing one."""


def _solve(extraction: pipeline.Extraction, options: Options) -> Outcome:
    engine = pipeline.prepare_engine(pipeline.choose_rules(options), options)
    budget = Budget(options.timeout, options.max_memory)

    def stop_if_spent() -> bool:
        if budget.is_spent():
            raise _Stopped
        return False

    start = time.perf_counter()
    try:
        solution = engine.solve(extraction.facts, stop_if_spent)
    except _Stopped:
        return Outcome(f"passed {budget.reason}", time.perf_counter() - start)
    seconds = time.perf_counter() - start
    program, places = extraction.program, Places(extraction.program)
    metrics = CallTables(program, places, solution).metrics() | ValueTables(program, places, solution).metrics()
    edges = frozenset((site, callee) for site, callee, _ in solution.rows("call_edge"))
    return Outcome(", but ".join(["ok", *solution.warnings]), seconds, metrics, edges)


def _main(folder: Path) -> None:
    gc.disable()
    # Unwinding, unlike dying, also ends a Soufflé that the engine has started.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    answer: tuple[object, ...] | JscfaError
    try:
        extraction, options = (pickle.loads((folder / name).read_bytes()) for name in ("extraction", "options"))
        answer = tuple(_solve(extraction, options))
    except JscfaError as error:
        answer = JscfaError(str(error))
    except MemoryError:
        answer = tuple(Outcome("ran out of memory"))
    (folder / "outcome").write_bytes(pickle.dumps(answer))
    os._exit(0)  # Freeing millions of tuples only takes time.


if __name__ == "__main__":
    _main(Path(sys.argv[1]))

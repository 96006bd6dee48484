"""One repository under one policy, in a process of its own. Local threads and Dask's workers both call `run_job`."""

import os
import pickle
import signal
import sys
import threading
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from jscfa import __version__
from jscfa.batch.sources import Source, without_credentials
from jscfa.engines.child import run_child
from jscfa.options import Options
from jscfa.scratch import Scratch

_GRACE_SECONDS = 30
_GRACE_MEBIBYTES = 256


@dataclass(frozen=True)
class Job:
    source: Source
    options: Options
    """Its paths and root are filled in where the repository is."""
    known_fingerprint: str | None = None
    """That of the complete result which the batch already has."""
    version: str = __version__

    # The solver stops at the limits of the options. These hold for all of the run, and leave room to store its result.

    @property
    def hard_seconds(self) -> float | None:
        return self.options.timeout and 2 * self.options.timeout + _GRACE_SECONDS

    @property
    def hard_mebibytes(self) -> float | None:
        return self.options.max_memory and 1.5 * self.options.max_memory + _GRACE_MEBIBYTES


@dataclass
class Outcome:
    status: Literal["ok", "unchanged", "partial", "failed"]
    reason: str | None = None
    revision: str | None = None
    fingerprint: str | None = None
    seconds: float | None = None
    tables: dict[str, bytes] = field(default_factory=dict)
    """Parquet files. They travel in the answer, so workers need no access to the batch's folder."""


def run_job(job: Job, cancelled: threading.Event | None = None) -> Outcome:
    if job.version != __version__:
        return Outcome("failed", f"the worker has jscfa {__version__}, not {job.version}")
    start = time.monotonic()
    deadline = start + (job.hard_seconds or float("inf"))

    def should_stop() -> bool:
        return time.monotonic() > deadline or (cancelled is not None and cancelled.is_set())

    with Scratch() as scratch:
        (scratch / "job").write_bytes(pickle.dumps(job))
        command = [sys.executable, "-P", "-m", "jscfa.batch.worker", str(scratch), str(os.getpid())]
        with (scratch / "log").open("wb") as log:
            status = run_child(command, Path.cwd(), log, should_stop)
        outcome: Outcome
        if status == 0:
            outcome = pickle.loads((scratch / "outcome").read_bytes())
            if outcome.status in ("ok", "partial"):
                outcome.tables = {file.stem: file.read_bytes() for file in (scratch / "tables").iterdir()}
        elif status is None:
            outcome = Outcome("failed", f"out of time: killed after {job.hard_seconds or 0:g} s")
        else:
            outcome = Outcome("failed", _crash(status, (scratch / "log").read_text(errors="replace")))
    if outcome.reason is not None:
        reason = without_credentials(outcome.reason).replace(f"{scratch}{os.sep}", "")
        outcome.reason = reason.encode(errors="backslashreplace").decode()
    outcome.seconds = round(time.monotonic() - start, 3)
    return outcome


def _crash(status: int, log: str) -> str:
    if status < 0:
        return f"crashed: ended by signal {-status} ({signal.strsignal(-status)})"
    return f"crashed: {(log.strip().splitlines() or [f'exit status {status}'])[-1]}"

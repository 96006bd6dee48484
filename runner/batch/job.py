"""One repository under one policy, in a process of its own. Local threads and Dask's workers both call `run_job`."""

import os
import threading
import time
from dataclasses import dataclass, field
from functools import partial
from typing import Literal

from jscfa import __version__
from jscfa.batch.sources import Source, without_credentials
from jscfa.children import call_in_child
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

    # A run keeps to the limits of its options by itself. Past these it is killed.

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
    # The worker imports this module.
    from jscfa.batch.worker import analyze

    with Scratch() as scratch:
        how, value, _ = call_in_child(
            partial(analyze, job, scratch), scratch, job.hard_seconds, job.hard_mebibytes, cancelled
        )
        if how == "returned":
            outcome: Outcome = value
            if outcome.status in ("ok", "partial"):
                outcome.tables = {file.stem: file.read_bytes() for file in (scratch / "tables").iterdir()}
        elif how == "refused":
            outcome = Outcome("failed", value.removeprefix(f"{job.source.location}: "))
        else:
            outcome = Outcome("failed", f"crashed: ended by {value}" if how == "killed" else f"{how}: {value}")
    if outcome.reason is not None:
        reason = without_credentials(outcome.reason).replace(f"{scratch}{os.sep}", "")
        outcome.reason = reason.encode(errors="backslashreplace").decode()
    outcome.seconds = round(time.monotonic() - start, 3)
    return outcome

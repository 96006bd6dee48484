"""Runs jobs here or on a Dask cluster. Both yield each job with its outcome as soon as it ends."""

import logging
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import Any

from jscfa.batch.job import Job, Outcome, run_job
from jscfa.errors import JscfaError

Outcomes = Generator[tuple[Job, Outcome], None, None]
_CONNECT_SECONDS = 10


def run_locally(jobs: Sequence[Job], at_once: int) -> Outcomes:
    """The threads only wait for processes."""
    cancelled = threading.Event()
    pool = ThreadPoolExecutor(at_once)
    try:
        futures = {pool.submit(run_job, job, cancelled): job for job in jobs}
        for future in as_completed(futures):
            yield futures.pop(future), future.result()
    finally:
        cancelled.set()
        pool.shutdown(cancel_futures=True)


def run_on_cluster(jobs: Sequence[Job], address: str, warn: Callable[[str], None]) -> Outcomes:
    """Dask gives the jobs of a lost worker to the others."""
    try:
        import distributed
    except ImportError:
        raise JscfaError("--scheduler needs Dask: install jscfa with its extra `cluster`") from None
    dask: Any = distributed  # Its interface is not annotated.
    for name in ("distributed", "distributed.client"):  # They log tracebacks of what we report in a line.
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise JscfaError(f"{address}: cannot reach a Dask scheduler: {error}") from error
    with client:
        if not client.nthreads():
            warn(f"{address}: the scheduler has no workers yet; waiting")
        try:
            futures = {client.submit(run_job, job, pure=False): job for job in jobs}
            for future in dask.as_completed(futures, loop=client.loop):
                yield futures.pop(future), _outcome(future)
                future.release()
        except (OSError, dask.CancelledError) as error:
            raise JscfaError(f"{address}: lost the scheduler; run the batch again to go on") from error


def _outcome(future: Any) -> Outcome:
    from concurrent.futures import CancelledError

    try:
        outcome: Outcome = future.result()
    except CancelledError:
        raise
    except Exception as error:  # Anything that a worker can raise, and Dask's word that it kills workers.
        return Outcome("failed", f"crashed on the cluster: {type(error).__name__}: {' '.join(str(error).split())}")
    return outcome

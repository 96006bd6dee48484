"""Runs a command under limits of time and memory, and measures it."""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from math import inf
from pathlib import Path

import psutil

JSCFA = (sys.executable, "-m", "jscfa")
_POLL_SECONDS = 0.005
_RSS_UNITS_IN_MIB = 2**20 if sys.platform == "darwin" else 2**10

Command = Sequence[str | Path]


class BenchmarkError(Exception):
    """The benchmark cannot go on."""


@dataclass(frozen=True)
class Cost:
    seconds: float
    mib: float
    """The peak resident size of the process, or of its largest child."""
    status: int | None
    """The exit status, or None if the time or the memory ran out."""


def measure(command: Command, folder: Path, log: Path, timeout: float, max_mib: float = inf) -> Cost:
    """A child's peak memory starts at its parent's size, so the caller must hold little."""
    with log.open("wb") as stream:
        start = time.perf_counter()
        process = subprocess.Popen(
            command, cwd=folder, stdin=subprocess.DEVNULL, stdout=stream, stderr=stream, start_new_session=True
        )
    ended, watched = 0, psutil.Process(process.pid)
    try:
        while not ended and time.perf_counter() - start < timeout and _mebibytes(watched) < max_mib:
            time.sleep(_POLL_SECONDS)
            ended, status, usage = os.wait4(process.pid, os.WNOHANG)
        seconds = time.perf_counter() - start
    finally:
        if not ended:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    return Cost(seconds, usage.ru_maxrss / _RSS_UNITS_IN_MIB, process.returncode if ended else None)


def _mebibytes(process: psutil.Process) -> float:
    try:
        return process.memory_info().rss / 2**20
    except psutil.Error:
        return 0  # It has just ended.


def output_of(command: Command) -> str:
    run = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=False)
    if run.returncode:
        raise BenchmarkError(f"{' '.join(map(str, command))}: {run.stderr.strip()}")
    return run.stdout

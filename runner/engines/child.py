"""Runs a command that never outlives its caller's interest in it."""

import signal
import subprocess
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

import psutil

from jscfa.engines.interface import ShouldStop
from jscfa.errors import JscfaError

_POLL_SECONDS = 0.05
_INTERRUPTS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


def run_child(command: list[str], folder: Path, log: IO[bytes], should_stop: ShouldStop) -> int | None:
    """The exit status, or None if it was stopped. However this returns, the command and its children are gone.

    The child stays in our process group, so that whoever kills the group kills it too.
    """
    process = None
    try:
        with _interrupts_deferred():
            try:
                process = subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
            except OSError as error:
                raise JscfaError(f"{command[0]}: cannot run: {error.strerror}") from error
        while not should_stop():
            with suppress(subprocess.TimeoutExpired):
                return process.wait(_POLL_SECONDS)
        return process.poll()
    finally:
        if process is not None and process.poll() is None:
            with _interrupts_deferred():
                _kill_tree(psutil.Process(process.pid))
                process.wait()


def _kill_tree(process: psutil.Process) -> None:
    with suppress(psutil.NoSuchProcess):
        process.suspend()  # So that it starts nothing more.
        for child in process.children():
            _kill_tree(child)
        process.kill()


@contextmanager
def _interrupts_deferred() -> Iterator[None]:
    """An interrupt in the middle of `Popen` would lose the child. A signal mask would pass on to the child."""
    caught: list[int] = []
    handlers = {}
    if threading.current_thread() is threading.main_thread():
        for number in _INTERRUPTS:
            if callable(signal.getsignal(number)):
                handlers[number] = signal.signal(number, lambda received, _: caught.append(received))
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if caught:
            signal.raise_signal(caught[0])

"""Child processes that never outlive their caller's interest in them: a command, or a call of a Python function.

A pool of processes would not do for the calls. Each needs memory of its own, must be killed with all that it has
started, and may crash without harm to the others.
"""

import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, Literal, NamedTuple, NoReturn

import psutil

from jscfa import scratch
from jscfa.budget import MEBIBYTE, Meter
from jscfa.errors import JscfaError

_POLL_SECONDS = 0.05
_WATCH_SECONDS = 0.25
_finishing = threading.Lock()
_INTERRUPTS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


class Ending(NamedTuple):
    how: Literal["returned", "refused", "out of time", "out of memory", "killed", "crashed"]
    """`refused` is for bad input, and `killed` for a signal that came from elsewhere."""
    value: Any = None
    """What the function returned, or else the cause in a line."""
    mebibytes: float = 0
    """The most that the child and its children held. Sampled: the system's own peak starts at the parent's size."""


def call_in_child(
    call: Callable[[], object],
    folder: Path,
    seconds: float | None = None,
    mebibytes: float | None = None,
    cancelled: threading.Event | None = None,
) -> Ending:
    """Runs `call`, which is pickled, in a new Python. `folder` is for the files that the two exchange."""
    deadline, most = time.monotonic() + (seconds or float("inf")), (mebibytes or float("inf")) * MEBIBYTE
    meters: list[Meter] = []
    peak = 0

    def should_stop() -> bool:
        nonlocal peak
        peak = max(peak, *map(Meter.resident, meters))
        return peak > most or time.monotonic() > deadline or (cancelled is not None and cancelled.is_set())

    (folder / "call").write_bytes(pickle.dumps(call))
    # -P keeps the current folder, which may hold the analysed repository, off the module path.
    command = [sys.executable, "-P", "-m", "jscfa.children", str(folder), str(os.getpid())]
    with (folder / "log").open("wb") as log:
        status = run_child(command, Path.cwd(), log, should_stop, lambda pid: meters.append(Meter(pid)))
    if status == 0:
        ending = Ending(*pickle.loads((folder / "answer").read_bytes()))
    elif status is None and peak > most:
        ending = Ending("out of memory", f"killed at {mebibytes:g} MiB")
    elif status is None:
        ending = Ending("out of time", f"killed after {seconds or 0:g} s")
    elif status < 0:
        ending = Ending("killed", f"signal {-status} ({signal.strsignal(-status)})")
    else:
        last_words = (folder / "log").read_text(errors="replace").strip().rpartition("\n")[2]
        ending = Ending("crashed", last_words or f"exit status {status}")
    return ending._replace(mebibytes=peak / MEBIBYTE)


def run_child(
    command: list[str],
    folder: Path,
    log: IO[bytes],
    should_stop: Callable[[], int],
    on_start: Callable[[int], None] = lambda _: None,
) -> int | None:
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
        on_start(process.pid)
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


def _serve(folder: Path, parent: int) -> NoReturn:
    gc.disable()
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    try:
        answer = "returned", pickle.loads((folder / "call").read_bytes())()
    except (JscfaError, OSError) as error:
        answer = "refused", str(error)
    except MemoryError:
        answer = "out of memory", "an allocation failed"
    with suppress(FileNotFoundError):  # The folder of a killed parent may have been swept.
        (folder / "answer").write_bytes(pickle.dumps(answer))
    _finish()


def _end_with(parent: int) -> NoReturn:
    with suppress(psutil.NoSuchProcess):
        while psutil.Process(parent).status() != psutil.STATUS_ZOMBIE:
            time.sleep(_WATCH_SECONDS)
    _finish()


def _finish() -> NoReturn:
    with _finishing:
        for child in psutil.Process().children():
            _kill_tree(child)
        scratch.remove_all()
        scratch.sweep()
        os._exit(0)  # Freeing millions of tuples only takes time.


if __name__ == "__main__":
    _serve(Path(sys.argv[1]), int(sys.argv[2]))

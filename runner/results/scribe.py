"""A forked process that writes the results, so that the analysis never waits for DuckDB to load or to compress."""

import marshal
import os
import signal
import sys
import threading
import time
from array import array
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import chain
from pathlib import Path
from queue import SimpleQueue
from typing import Any, BinaryIO, NoReturn

from jscfa.budget import peak_mebibytes
from jscfa.errors import JscfaError
from jscfa.extractor.cores import spare_cores
from jscfa.results.contents import Table, metrics_table
from jscfa.results.schema import EDGES
from jscfa.scratch import remove_all

_HEADER_BYTES = 8
_WAKING = b"!"
_WRITTEN = "written"


@contextmanager
def scribe_for(path: Path, wanted: bool = True) -> Iterator["Scribe | None"]:
    """None where a fork does not pay or is unsafe. `path` is written when the block ends, unless that fails."""
    scribe = None
    try:
        if wanted and "duckdb" not in sys.modules and spare_cores():
            # Signals wait until the child is on record, and has its own handlers.
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM, signal.SIGHUP})
            try:
                with suppress(OSError):
                    scribe = Scribe(path)
            finally:
                signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        yield scribe
        if scribe is not None:
            scribe.wait()
    finally:
        if scribe is not None:
            scribe.stop()


class Scribe:
    """Send it every table, and then the metrics. It touches no file before the first table."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._is_awake = False
        self._sent: set[str] = set()
        self._waiting: SimpleQueue[bytes | None] = SimpleQueue()
        # A thread, since a pipe holds little. It starts with the first table, when the extractor forks no more.
        self._sender = threading.Thread(target=self._send_waiting, daemon=True)
        requests, self._requests = os.pipe()
        self._answer, answer = os.pipe()
        self._pid = os.fork()
        if self._pid == 0:
            os.close(self._requests)
            _serve(path, requests, answer)
        os.close(requests)
        os.close(answer)

    def wake(self) -> None:
        """Has it load DuckDB, which would slow down an extractor that uses every core. The first table wakes it too."""
        if not self._is_awake:
            self._is_awake = True
            with suppress(BrokenPipeError):  # `wait` learns why.
                os.write(self._requests, _WAKING)

    def send(self, table: Table) -> None:
        """A table that has been sent is not sent again. The edges come in parts."""
        self.wake()
        name, types, columns = table
        if name not in self._sent or name == EDGES:
            self._sent.add(name)
            # An array arrives as its bytes.
            self._waiting.put(marshal.dumps((name, types, list(columns))))
            if self._sender.ident is None:
                self._sender.start()

    def finish(self, metrics: dict[str, float]) -> None:
        self._waiting.put(marshal.dumps((None, metrics, time.perf_counter(), peak_mebibytes())))

    def wait(self) -> None:
        self._waiting.put(None)
        with open(self._answer, "rb", closefd=False) as pipe:
            answer = _read(pipe)
        if answer != _WRITTEN:
            raise JscfaError(answer or f"{self._path}: cannot write: the process that was writing it died")
        self._sent.clear()

    def stop(self) -> None:
        """A draft that is under way is removed first."""
        os.kill(self._pid, signal.SIGTERM if self._sent else signal.SIGKILL)
        self._waiting.put(None)
        if self._sender.ident is None:
            os.close(self._requests)
        with suppress(ChildProcessError):
            os.waitpid(self._pid, 0)
        os.close(self._answer)

    def _send_waiting(self) -> None:
        with suppress(BrokenPipeError), open(self._requests, "wb") as pipe:  # `wait` learns why.
            while (message := self._waiting.get()) is not None:
                _write(pipe, message)


def _serve(path: Path, requests: int, answer: int) -> NoReturn:
    """The life of the scribe. If the parent dies, it removes its draft and ends."""
    try:
        signal.signal(signal.SIGTERM, _give_up)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGTERM})
        try:
            with open(requests, "rb") as pipe:
                pipe.read(len(_WAKING))
                from jscfa.results.writer import write_tables

                tables = _received(pipe)
                write_tables(path, chain([next(tables)], tables))
            outcome = _WRITTEN
        except JscfaError as error:
            outcome = str(error)
        except MemoryError:
            outcome = f"{path}: cannot write: out of memory"
        except Exception as error:
            outcome = f"{path}: cannot write: {type(error).__name__}: {error}"
        with open(answer, "wb") as reply:
            _write(reply, marshal.dumps(outcome))
    finally:
        remove_all()
        os._exit(0)


def _give_up(*_: object) -> NoReturn:
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # So that nothing interrupts the cleaning up.
    raise KeyboardInterrupt


def _received(pipe: BinaryIO) -> Iterator[Table]:
    while (message := _read(pipe)) is not None:
        if message[0] is None:
            yield metrics_table(*message[1:])
            return
        name, types, columns = message
        yield name, types, [array("i", column) if isinstance(column, bytes) else column for column in columns]
    raise EOFError("the analysis ended before its last table")


def _write(pipe: BinaryIO, message: bytes) -> None:
    pipe.write(len(message).to_bytes(_HEADER_BYTES))
    pipe.write(message)
    pipe.flush()


def _read(pipe: BinaryIO) -> Any:
    """None if the other end is gone."""
    size = int.from_bytes(pipe.read(_HEADER_BYTES))
    message = pipe.read(size)
    return marshal.loads(message) if size and len(message) == size else None

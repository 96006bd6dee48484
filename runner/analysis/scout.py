"""A forked process that extracts the program while `jscfa analyze` is still loading its own modules and the rules.

It is only ever a shortcut. If it fails, or was asked for the wrong thing, the command extracts the program itself,
and so meets any error in its usual place.
"""

import marshal
import os
import signal
import time
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import TYPE_CHECKING, NoReturn

from jscfa.analysis.reading import Request, read_program
from jscfa.extractor import pipes
from jscfa.extractor.cores import spare_cores

if TYPE_CHECKING:
    from jscfa.extractor.facts import Program

_PRELOADED = ("program", "relay", "parsing", "lowering")


class Scout:
    """Without `launch`, it does nothing."""

    def __init__(self) -> None:
        self.asked_at = 0.0
        self._pid: int | None = None
        self._request: Request | None = None

    def launch(self) -> None:
        """Before the arguments are parsed, so that it has loaded the extractor when they are."""
        if not spare_cores():
            return
        # Signals wait until the child is on record, and has its own handlers.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM, signal.SIGHUP})
        try:
            with suppress(OSError):
                requests, self._requests = os.pipe()
                self._answers, answers = os.pipe()
                self._pid = os.fork()
                if self._pid == 0:
                    _serve(requests, answers, unused=(self._requests, self._answers))
                os.close(requests)
                os.close(answers)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def ask(self, request: Request) -> None:
        if self._pid is not None:
            self._request, self.asked_at = request, time.perf_counter()
            with suppress(BrokenPipeError):
                pipes.send(self._requests, marshal.dumps(request))

    def program(
        self, request: Request, progress: Callable[[int, int], None], on_lull: Callable[[], None]
    ) -> "Program | None":
        """Waits for it, if that is what was asked for."""
        program = None
        if request == self._request:
            from jscfa.extractor.relay import receive_program

            program = receive_program(self._answers, progress, on_lull)
        if program is None:
            self.dismiss()
        return program

    def dismiss(self) -> None:
        """Afterwards, it and its workers are gone."""
        if self._pid is None:
            return
        pid, self._pid = self._pid, None
        with suppress(ProcessLookupError, ChildProcessError):
            os.kill(pid, signal.SIGKILL if self._request is None else signal.SIGTERM)
            os.close(self._requests)
            while pipes.receive(self._answers) is not None:  # It may be stuck in a full pipe.
                pass
            os.waitpid(pid, 0)
        os.close(self._answers)
        self._request = None


SCOUT = Scout()
"""That of this process. Only the `jscfa` command launches it."""


def _serve(requests: int, answers: int, unused: tuple[int, int]) -> NoReturn:
    """The life of the scout, which ends with its pipes if the parent dies."""
    try:
        signal.signal(signal.SIGTERM, _give_up)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGTERM})
        for pipe in unused:
            os.close(pipe)
        pipes.widen(answers)
        for name in _PRELOADED:
            import_module(f"jscfa.extractor.{name}")
        if (request := pipes.receive(requests)) is not None:
            from jscfa.extractor.relay import Relay

            read_program(marshal.loads(request), relay=Relay(answers))
    finally:
        os._exit(0)


def _give_up(*_: object) -> NoReturn:
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # So that nothing interrupts the stopping of the workers.
    raise KeyboardInterrupt

"""Limits on the solver's time, and on the memory of the whole run."""

import sys
import time
from collections.abc import Callable
from contextlib import suppress

MEBIBYTE = 1 << 20
AT_ONCE = 2
"""An answer of `is_spent` that is true, and leaves no time to finish anything."""
_SECONDS_BETWEEN_MEMORY_CHECKS = 0.005
_SECONDS_BETWEEN_SEARCHES = 0.25
_PROMISED = 1.25
"""Times the limit: the peak that the manual allows."""
_CEILING = 1.18
"""Times the limit: what finishing up may take. Memory grows between two checks."""
_LEAST_MARGIN = 28 * MEBIBYTE
"""That growth does not shrink with the limit, so a small limit has a lower ceiling."""
_LEAST_ROOM = 32 * MEBIBYTE


class Budget:
    """Tells an engine when to stop, and remembers why. The clock starts at the first question.

    `coming` gives the bytes that the engine is about to ask for in one piece.
    """

    def __init__(
        self, seconds: float | None = None, mebibytes: float | None = None, coming: Callable[[], int] = int
    ) -> None:
        self._seconds = seconds
        self._mebibytes = mebibytes
        self._coming = coming
        self._meter = None if mebibytes is None else Meter()
        self._limit = self._allowed = (mebibytes or float("inf")) * MEBIBYTE
        self._start: float | None = None
        self._next_memory_check = 0.0
        self.reason: str | None = None

    @property
    def ceiling(self) -> float:
        """In bytes."""
        return max(self._limit, min(self._limit * _CEILING, self._limit * _PROMISED - _LEAST_MARGIN))

    def is_spent(self) -> int:
        """Each time that memory stops the engine, what it does next gets half of what is left under the ceiling."""
        now = time.monotonic()
        if self._start is None:
            self._start = now
        if self.reason is None and self._seconds is not None and now - self._start >= self._seconds:
            self.reason = f"the time limit of {self._seconds:g} s"
        if self._meter is not None and now >= self._next_memory_check:
            self._next_memory_check = now + _SECONDS_BETWEEN_MEMORY_CHECKS
            held = self._meter.resident()
            if held > self._allowed or held + self._coming() > self.ceiling:
                self._allowed = (min(max(held, self._allowed), self.ceiling) + self.ceiling) / 2
                self.run_out()
                return AT_ONCE
        return self.reason is not None

    def room(self) -> float:
        """The bytes that finishing up may still take."""
        return float("inf") if self._meter is None else max(self.ceiling - self._meter.resident(), _LEAST_ROOM)

    def run_out(self) -> None:
        """Something was left undone for lack of memory."""
        self.reason = self.reason or f"the memory limit of {self._mebibytes:g} MiB"


class Meter:
    """What a process, by default this one, and its children hold."""

    def __init__(self, pid: int | None = None) -> None:
        import psutil

        self._process = psutil.Process(pid)
        self._children: list[psutil.Process] = []
        self._next_search = 0.0

    def resident(self) -> int:
        import psutil

        total = 0
        # Finding the children means reading every process of the machine.
        if time.monotonic() >= self._next_search:
            with suppress(psutil.Error):
                self._children = self._process.children(recursive=True)
            self._next_search = time.monotonic() + _SECONDS_BETWEEN_SEARCHES
        for member in (self._process, *self._children):
            with suppress(psutil.Error):  # It has just ended.
                total += member.memory_info().rss
        return total


def give_back_memory() -> None:
    """The GNU C library keeps most of what is freed, and it would go on counting as held."""
    if sys.platform == "linux":
        with suppress(ImportError, AttributeError):
            import ctypes

            ctypes.CDLL(None).malloc_trim(0)


def peak_mebibytes() -> float:
    """The most that this process, or one of its ended children, has ever held."""
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset / MEBIBYTE
    import resource

    peak = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return peak / (MEBIBYTE if sys.platform == "darwin" else 1024)

"""Limits on the solver's time and memory."""

import sys
import time

MEBIBYTE = 1 << 20
_SECONDS_BETWEEN_MEMORY_CHECKS = 0.05


class Budget:
    """Tells an engine when to stop, and remembers why. The clock starts at the first question."""

    def __init__(self, seconds: float | None = None, mebibytes: float | None = None) -> None:
        self._seconds = seconds
        self._mebibytes = mebibytes
        self._start: float | None = None
        self._next_memory_check = 0.0
        self.reason: str | None = None

    def is_spent(self) -> bool:
        now = time.monotonic()
        if self._start is None:
            self._start = now
        if self.reason is None and self._seconds is not None and now - self._start >= self._seconds:
            self.reason = f"the time limit of {self._seconds:g} s"
        if self.reason is None and self._mebibytes is not None and now >= self._next_memory_check:
            self._next_memory_check = now + _SECONDS_BETWEEN_MEMORY_CHECKS
            if _resident_mebibytes() > self._mebibytes:
                self.reason = f"the memory limit of {self._mebibytes:g} MiB"
        return self.reason is not None


def _resident_mebibytes() -> float:
    """What this process and its children hold now."""
    import psutil

    process = psutil.Process()
    total = 0
    for member in (process, *process.children(recursive=True)):
        try:
            total += member.memory_info().rss
        except psutil.Error:
            continue  # It has just ended.
    return total / MEBIBYTE


def peak_mebibytes() -> float:
    """The most that this process, or one of its ended children, has ever held."""
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset / MEBIBYTE
    import resource

    peak = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return peak / (MEBIBYTE if sys.platform == "darwin" else 1024)

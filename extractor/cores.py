"""Whether work may go to forked processes."""

import os
import sys
import threading

_MAX_WORKERS = 15


def spare_cores() -> int:
    """How many workers may be forked. None where a fork is unsafe, or where this process is itself a worker."""
    multiprocessing = sys.modules.get("multiprocessing")
    if multiprocessing is not None and multiprocessing.current_process().daemon:
        return 0
    if threading.current_thread() is not threading.main_thread():
        return 0
    if sys.platform == "linux":
        return min(len(os.sched_getaffinity(0)) - 1, _MAX_WORKERS)
    if hasattr(os, "fork") and threading.active_count() == 1:
        return min((os.cpu_count() or 1) - 1, _MAX_WORKERS)
    return 0

"""Waits until something changes that an update has looked at."""

import threading
from contextlib import suppress

import watchfiles

from jscfa.extractor.footprint import Footprint

_TICK_MS = 250
_TICKS_BETWEEN_LOOKS = 20
"""Network and container mounts may send no events, so the files are also looked at without one."""
_POLL_SECONDS = 1


def wait_for_change(footprint: Footprint, woken: threading.Event | None = None) -> None:
    """Also returns once `woken` is set. An event is only a reason to look: the footprint says what counts."""
    woken = woken or threading.Event()
    if woken.is_set() or footprint.is_outdated():
        return
    # The system may have no watches left, and a folder may vanish just now.
    with suppress(OSError, RuntimeError, UnicodeError):
        events = watchfiles.watch(
            *footprint.folders(),
            watch_filter=None,
            debounce=_TICK_MS * 2,
            stop_event=woken,
            rust_timeout=_TICK_MS,
            yield_on_timeout=True,
            force_polling=False,
            recursive=False,
            ignore_permission_denied=True,
        )
        for tick, changes in enumerate(events):
            if (changes or tick % _TICKS_BETWEEN_LOOKS == 0) and footprint.is_outdated():
                return
    while not woken.wait(_POLL_SECONDS) and not footprint.is_outdated():
        pass

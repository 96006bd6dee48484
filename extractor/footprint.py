"""What an extraction has looked at on disk, so that a watcher can tell when to repeat it.

Files are read in many places, so the footprint that is being recorded is found through a context variable.
"""

import os
import stat
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from jscfa.scratch import PREFIX

_COARSEST_CLOCK_NS = 2_000_000_000
"""FAT keeps times to two seconds."""


class Stamp(NamedTuple):
    """Changes when a file does."""

    inode: int
    size: int
    modified: int
    changed: int

    @property
    def is_recent(self) -> bool:
        """Another write could still get the same times."""
        return time.time_ns() - max(self.modified, self.changed) < _COARSEST_CLOCK_NS


class Footprint:
    """Each thing is noted before it is read, so a change in between counts as a change afterwards."""

    def __init__(self, unsaved: Mapping[str, str] | None = None) -> None:
        self.unsaved = unsaved or {}
        """By real path, text that stands in for that of a file."""
        self.files: dict[str, Stamp | None] = {}
        self.probes: dict[str, int | None] = {}
        """What was only asked to exist. A folder has its inode, since a link may come to name another."""
        self.listings: dict[str, frozenset[str] | None] = {}

    @contextmanager
    def recording(self) -> Iterator[None]:
        token = _current.set(self)
        try:
            yield
        finally:
            _current.reset(token)

    def note_named(self, paths: Iterable[str]) -> None:
        """Files or folders, which need not exist."""
        for path in paths:
            self.files[path], self.listings[path] = stamp_of(path), _names(path)

    def is_outdated(self) -> bool:
        return (
            any(stamp_of(path) != stamp for path, stamp in self.files.items())
            or any(_names(folder) != names for folder, names in self.listings.items())
            or any(_kind(_status(path)) != kind for path, kind in self.probes.items())
        )

    def folders(self) -> set[str]:
        """Those that exist, and whose own entries matter."""
        found = set()
        for folder in {*self.listings, *map(os.path.dirname, (*self.files, *self.probes))}:
            while not os.path.isdir(folder) and folder != os.path.dirname(folder):
                folder = os.path.dirname(folder)
            found.add(folder)
        return found


_current: ContextVar[Footprint | None] = ContextVar("footprint", default=None)


def reading(path: str) -> str | None:
    """Notes that the content of `path` matters. Gives its unsaved text, if it has any."""
    footprint = _current.get()
    if footprint is None:
        return None
    if path not in footprint.files:
        footprint.files[path] = stamp_of(path)
    return footprint.unsaved.get(path)


def probed(path: str, status: os.stat_result | None) -> None:
    if footprint := _current.get():
        footprint.probes.setdefault(path, _kind(status))


def listing(folder: str) -> None:
    if (footprint := _current.get()) and folder not in footprint.listings:
        footprint.listings[folder] = _names(folder)


def stamp_of(path: str) -> Stamp | None:
    status = _status(path)
    if status is None or stat.S_ISDIR(status.st_mode):
        return None
    return Stamp(status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)


def _status(path: str) -> os.stat_result | None:
    try:
        return os.stat(path)
    except (OSError, ValueError):
        return None


def _kind(status: os.stat_result | None) -> int | None:
    return status and (status.st_ino if stat.S_ISDIR(status.st_mode) else -1)


def _names(folder: str) -> frozenset[str] | None:
    try:
        return frozenset(name for name in os.listdir(folder) if not name.startswith(PREFIX))
    except (OSError, ValueError):
        return None

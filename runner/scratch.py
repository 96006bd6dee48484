"""Temporary folders. Each is locked while it is in use, so that a later run can remove those that a kill left."""

import os
import shutil
import sys
import tempfile
import weakref
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

PREFIX = ".jscfa-"
_LOCK = "in-use"


class Scratch:
    """A new folder in `parent`, or among the system's temporary files. It goes with this object at the latest."""

    def __init__(self, parent: Path | None = None) -> None:
        sweep(parent)
        outer = Path(os.path.realpath(tempfile.mkdtemp(prefix=PREFIX, dir=parent)))
        self.remove = weakref.finalize(self, _remove, outer, _lock(outer), os.getpid())
        _IN_USE.add(self)
        self.path = outer / "files"
        self.path.mkdir()

    def __enter__(self) -> Path:
        return self.path

    def __exit__(self, *_: object) -> None:
        self.remove()


_IN_USE = weakref.WeakSet[Scratch]()


def remove_all() -> None:
    """For a process that is about to end without Python's own cleaning up."""
    for scratch in list(_IN_USE):
        scratch.remove()


def _take(file: BinaryIO) -> None:
    """Raises OSError if another process has it, or if there are no locks here."""
    if sys.platform == "win32":
        raise OSError
    import fcntl

    fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _lock(folder: Path) -> BinaryIO:
    """The file gets its name only once it is locked. A folder without it is never swept."""
    file = (folder / "new").open("wb")
    with suppress(OSError):
        _take(file)
        (folder / "new").rename(folder / _LOCK)
    return file


def _remove(folder: Path, lock: BinaryIO, owner: int) -> None:
    lock.close()
    if os.getpid() == owner:  # Not a fork of it.
        shutil.rmtree(folder, ignore_errors=True)


def sweep(parent: Path | None = None) -> None:
    """Removes this user's folders that no process holds."""
    parent = parent or Path(tempfile.gettempdir())
    with suppress(OSError):
        for folder in [parent / name for name in os.listdir(parent) if name.startswith(PREFIX)]:
            with suppress(OSError):
                if sys.platform != "win32" and folder.lstat().st_uid == os.getuid():
                    with (folder / _LOCK).open("r+b") as lock:
                        _take(lock)
                        shutil.rmtree(folder)

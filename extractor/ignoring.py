"""Which files Git ignores. Git is not run, since a repository's configuration can make it run programs."""

import glob
import os
import struct
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from jscfa.extractor import footprint
from jscfa.extractor.errors import SkippedFile
from jscfa.extractor.patterns import Patterns, relative
from jscfa.extractor.reading import read_text

_STAT_BYTES = 40
_HASH_BYTES = (20, 32)
_EXTENDED = 0x4000
_NAME_LENGTH = 0xFFF


class Repository:
    def __init__(self, top: str) -> None:
        self._top = top

    def tracks(self, path: str) -> bool:
        """Whether the index has that file, or one in that folder."""
        return os.fsencode(relative(path, self._top)) in self._tracked

    @cached_property
    def _tracked(self) -> set[bytes]:
        folder = os.path.join(self._top, ".git")
        with suppress(SkippedFile):  # In a submodule or a second work tree, it is a file that names the folder.
            folder = os.path.join(self._top, read_text(folder).removeprefix("gitdir:").strip())
        tracked: set[bytes] = set()
        for index in [os.path.join(folder, "index"), *glob.glob(os.path.join(glob.escape(folder), "sharedindex.*"))]:
            for name in _index_names(index):
                while name and name not in tracked:
                    tracked.add(name)
                    name = name.rpartition(b"/")[0]
        return tracked


@dataclass(frozen=True)
class Ignoring:
    """What holds in one folder."""

    gitignores: tuple[Patterns, ...] = ()
    repository: Repository | None = None
    is_ignored: bool = False
    """The folder itself is, so that only what is committed counts."""

    def inside(self, folder: str, has_git: bool, has_gitignore: bool) -> "Ignoring":
        """`folder` is one level down. A repository within another has its own rules."""
        inner = Ignoring((), Repository(folder)) if has_git else replace(self, is_ignored=self._matches(folder, True))
        with suppress(SkippedFile):
            if has_gitignore:
                lines = read_text(os.path.join(folder, ".gitignore")).split("\n")
                return replace(inner, gitignores=(Patterns(lines, folder), *inner.gitignores))
        return inner

    def leaves_out(self, path: str, is_directory: bool) -> bool:
        return self._matches(path, is_directory) and not (self.repository and self.repository.tracks(path))

    def _matches(self, path: str, is_directory: bool) -> bool:
        """The innermost file with an opinion decides."""
        verdicts = (patterns.own_verdict(path, is_directory) for patterns in self.gitignores)
        return self.is_ignored or next((verdict for verdict in verdicts if verdict is not None), False)


def ignoring_above(folder: str) -> Ignoring:
    """What the repository around `folder` says, unless it ignores the very folder that was asked for."""
    above = [folder]
    while not os.path.exists(os.path.join(above[-1], ".git")):
        parent, name = os.path.split(above[-1])
        if not name or name == "node_modules":
            return Ignoring()
        above.append(parent)
    ignoring = Ignoring()
    for directory in reversed(above[1:]):
        ignoring = ignoring.inside(directory, directory == above[-1], True)
    return Ignoring((), ignoring.repository) if ignoring.inside(folder, False, False).is_ignored else ignoring


def _index_names(path: str) -> list[bytes]:
    """Nothing for a missing or damaged index. It does not say how long its hashes are, so each length is tried."""
    footprint.reading(path)
    with suppress(OSError, ValueError):
        if os.path.isfile(path):
            with open(path, "rb") as file:
                index = file.read()
            for hash_bytes in _HASH_BYTES:
                with suppress(ValueError, IndexError, struct.error):
                    return list(_entries(index, hash_bytes))
    return []


def _entries(index: bytes, hash_bytes: int) -> Iterator[bytes]:
    """After Git's `gitformat-index`, versions 2 to 4."""
    signature, version, count = struct.unpack_from(">4sII", index)
    if signature != b"DIRC" or version not in (2, 3, 4):
        raise ValueError("not an index")
    entry, name = 12, b""
    for _ in range(count):
        (flags,) = struct.unpack_from(">H", index, entry + _STAT_BYTES + hash_bytes)
        start = entry + _STAT_BYTES + hash_bytes + (4 if flags & _EXTENDED else 2)
        shared = b""
        if version == 4:
            dropped, start = _varint(index, start)
            shared = name[: max(len(name) - dropped, 0)]
        end = index.index(0, start)
        name = shared + index[start:end]
        if min(len(name), _NAME_LENGTH) != flags & _NAME_LENGTH:
            raise ValueError("another length of hash")
        entry = end + 1 if version == 4 else entry + ((end - entry + 8) & ~7)
        yield name


def _varint(data: bytes, start: int) -> tuple[int, int]:
    """Its value and its end."""
    value = -1
    for end in range(start + 1, start + 10):
        value = ((value + 1) << 7) | (data[end - 1] & 0x7F)
        if data[end - 1] < 0x80:
            return value, end
    raise ValueError("not a number")

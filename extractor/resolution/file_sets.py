"""The files that `files`, `include` and `exclude` of a `tsconfig.json` name."""

import os
import re
from fnmatch import fnmatchcase
from itertools import takewhile

_PACKAGE_FOLDERS = ("node_modules", "bower_components", "jspm_packages")
_WILDCARD = re.compile(r"[*?]")


class FileSet:
    """All paths are absolute. Unlike TypeScript it takes any extension, as the bundler of a project would."""

    def __init__(self, files: list[str], include: list[str], exclude: list[str]) -> None:
        self._files = set(files)
        self._include = [_parts(pattern) for pattern in include if os.path.basename(pattern) != "**"]
        self._exclude = [[*pattern.split(os.sep), "**"] for pattern in exclude]

    def __contains__(self, file: str) -> bool:
        names = file.split(os.sep)
        return file in self._files or (
            any(_matches(pattern, names, shy=True) for pattern in self._include)
            and not any(_matches(pattern, names, shy=False) for pattern in self._exclude)
        )

    def closeness(self, file: str) -> int:
        """The most folders that `file` shares with something that is named."""
        named = [*(each.split(os.sep) for each in self._files), *self._include]
        shared = (takewhile(bool, map(str.__eq__, file.split(os.sep), parts)) for parts in named)
        return max(map(sum, shared), default=0)


def _parts(pattern: str) -> list[str]:
    """A last part with neither an extension nor a wildcard is a folder."""
    parts = pattern.split(os.sep)
    return parts if re.search(r"[.*?]", parts[-1]) else [*parts, "**", "*"]


def _matches(pattern: list[str], names: list[str], shy: bool) -> bool:
    """`shy` wildcards pass over hidden names and the folders of packages."""
    reached = {0}
    for part in pattern:
        if part != "**":
            reached = {index + 1 for index in reached if index < len(names) and _fits(part, names[index], shy)}
        else:
            for index, name in enumerate(names):
                if index in reached and _fits("*", name, shy):
                    reached.add(index + 1)
        if not reached:
            return False
    return len(names) in reached


def _fits(part: str, name: str, shy: bool) -> bool:
    if part == name or not _WILDCARD.search(part):
        return part == name
    if shy and (name in _PACKAGE_FOLDERS or (name.startswith(".") and part[0] in "*?")):
        return False
    return fnmatchcase(name, part.replace("[", "[[]"))

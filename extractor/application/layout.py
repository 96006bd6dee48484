"""The files of the folders that were named, and the ways in which text can name them."""

import os
import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

from jscfa.extractor.discovery import Entries
from jscfa.extractor.errors import SkippedFile
from jscfa.extractor.file_types import LANGUAGES, extension, is_source
from jscfa.extractor.patterns import Patterns, relative
from jscfa.extractor.reading import read_text
from jscfa.extractor.resolution.file_system import FileSystem, Package, is_within, join
from jscfa.extractor.resolution.locator import Locator

_MAX_CHOICES = 256
_BRACES = re.compile(r"\{([^{}]*,[^{}]*)\}")
_GROUP = re.compile(r"([@+?*]?)\(([^()]*)\)")
_DEPENDENCIES = ("dependencies", "devDependencies", "peerDependencies", "optionalDependencies")


def expand(glob: str) -> list[str]:
    """The plain patterns that `{a,b}` and `@(a|b)` stand for."""

    def as_braces(group: re.Match[str]) -> str:
        if not group[1] and "|" not in group[2]:
            return group[0]
        return (
            "{" + group[2].replace("|", ",") + ("," if group[1] in ("?", "*") else "," + group[2].split("|")[0]) + "}"
        )

    waiting = [_GROUP.sub(as_braces, glob)]
    done: list[str] = []
    while waiting and len(done) < _MAX_CHOICES:
        text = waiting.pop()
        if found := _BRACES.search(text):
            waiting += [text[: found.start()] + choice + text[found.end() :] for choice in found[1].split(",")]
        else:
            done.append(text)
    return list(dict.fromkeys(done))


def fixed_folder(glob: str) -> str:
    """The folders at its start that are no pattern, with their last slash."""
    return glob[: glob.rfind("/", 0, len(re.split(r"[*?{(\[]", glob)[0])) + 1]


def is_glob(word: str) -> bool:
    return "*" in word or _BRACES.search(word) is not None


def declared_dependencies(package: Package | None) -> set[str]:
    tables = (package.manifest.get(name) for name in _DEPENDENCIES) if package else ()
    return {name for table in tables if isinstance(table, dict) for name in table}


class Layout:
    def __init__(self, entries: Entries, files: FileSystem, locator: Locator) -> None:
        self.files, self.locator = files, locator
        self.folders, self.others = entries.folders, sorted(entries.others)
        self.sources = sorted(entries.files)
        self._known = entries.files
        self._homes = {*entries.folders, *entries.package_folders}
        self.homes = sorted(self._homes)
        """The named folders, and those inside them that have a `package.json`."""
        self.workspace = {name: package for package in reversed(entries.packages) if (name := package.text("name"))}
        self._patterns: dict[tuple[str, ...], Patterns] = {}

    def home_of(self, path: str) -> str:
        folder = os.path.dirname(path)
        while folder not in self._homes and folder != os.path.dirname(folder):
            folder = os.path.dirname(folder)
        return folder if folder in self._homes else os.path.dirname(path)

    def packages_around(self, folder: str) -> list[Package]:
        """The nearest first. A workspace's tools are often declared at its top."""
        found = []
        while package := self.files.package_scope(folder):
            found.append(package)
            folder = os.path.dirname(package.directory)
            if folder == package.directory or not any(is_within(folder, named) for named in self.folders):
                break
        return found

    def text(self, path: str, limit: int = 2**20) -> str:
        """Empty for a file that is too large or cannot be read."""
        try:
            return read_text(path) if self.files.size(path) <= limit else ""
        except SkippedFile:
            return ""

    def below(self, folder: str) -> list[str]:
        prefix = os.path.join(folder, "")
        return self.sources[bisect_left(self.sources, prefix) : bisect_left(self.sources, prefix + "\U0010ffff")]

    def matching(self, globs: Iterable[str], folder: str) -> list[str]:
        """A pattern starts at `folder`, and may leave out the extension."""
        key = tuple(globs)
        if key not in self._patterns:
            self._patterns[key] = Patterns(("/" + each for glob in key for each in expand(glob)), os.sep)
        judge, cut = self._patterns[key].matches, len(os.path.join(folder, ""))
        return [path for path in self.below(folder) if judge(path[cut:]) or judge(path[cut:].rpartition(".")[0])]

    def globbed(self, glob: str, folder: str) -> list[str]:
        """Like `matching`, for a pattern that may start with `..`, or name a folder or files that are not built yet."""
        glob = glob if is_glob(glob) else glob + "/**"
        fixed = fixed_folder(glob)
        rest = glob[len(fixed) :]
        start = join(folder, fixed.lstrip("/"))
        package = self.files.package_scope(folder)
        sources = self.locator.source_places(package, os.path.join(start, "_")) if package else []
        built = [
            path for place in sources for path in self.matching([rest.removesuffix(".js")], os.path.dirname(place))
        ]
        return self.matching([rest], start) + built

    def named(self, word: str, folder: str, is_script: bool = False) -> list[str]:
        """The file that `word` names from `folder`, and its source if it is built. A script may be named loosely."""
        path = join(folder, word.lstrip("/"))
        if "\0" in word or not (is_script or is_source(word) or "/" in word):
            return []
        package = self.files.package_scope(folder)
        found = [self.locator.find(path), package and self.locator.source_of(package, path)]
        real = [
            self.files.real_path(each)
            for each in dict.fromkeys(found)
            if each and (is_script or not is_within(each, path) or each == path)
        ]
        known = [each for each in real if each in self._known]
        inside = [
            each for each in real if self._is_own(each) and (is_source(each) or self._is_node_script(each, is_script))
        ]
        return known or inside[:1] * is_script

    def ending(self, tail: str) -> list[str]:
        """The sources whose path ends in as many of the names of `tail` as any does. It may lack the extension."""
        stem = tail.rpartition(".")[0] if extension(tail) in LANGUAGES else tail
        names = [name for name in stem.split("/") if name not in ("", ".", "..")]
        found = self._by_name.get(names[-1], []) if names else []
        for count in range(2, len(names) + 1):
            closer = [each for each in found if each[0].endswith("/" + "/".join(names[-count:]))]
            if not closer:
                break
            found = closer
        return [path for _, path in found]

    @cached_property
    def _by_name(self) -> dict[str, list[tuple[str, str]]]:
        found = defaultdict(list)
        for path in self.sources:
            stem = os.path.splitext(path)[0].replace(os.sep, "/")
            for each in {stem, stem.removesuffix("/index"), *([path] if extension(path) not in LANGUAGES else [])}:
                found[each.rpartition("/")[2]].append((each, path))
        return found

    def _is_own(self, path: str) -> bool:
        return any(is_within(path, each) and "node_modules/" not in relative(path, each) for each in self.folders)

    def _is_node_script(self, path: str, is_script: bool) -> bool:
        return (
            is_script
            and "." not in os.path.basename(path)
            and re.match(r"(?!#!)|#!.*\bnode", self.text(path)) is not None
        )

"""Finds the modules that an import without a constant specifier may load. The rules choose among them."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from jscfa.extractor import footprint
from jscfa.extractor.application import literals
from jscfa.extractor.application.layout import declared_dependencies, expand, fixed_folder
from jscfa.extractor.errors import SkippedFile
from jscfa.extractor.facts import ANY_TEXT, WILD, WORKING_FOLDER, OpenImport
from jscfa.extractor.file_types import COMPONENTS, LANGUAGES, extension, is_declaration
from jscfa.extractor.patterns import Patterns, relative
from jscfa.extractor.reading import read_json_value
from jscfa.extractor.resolution.file_system import FileSystem, join
from jscfa.extractor.resolution.tsconfig import split_package

MAX_MATCHES = 2000
_NESTED_REPETITION = re.compile(r"[*+}][^()]*\)[*+{]|\|[^()]*\)[*+{]|(?:\.[*+].*){4}")
_SCRIPTS = (*LANGUAGES, *COMPONENTS)


class Candidate(NamedTuple):
    path: str
    text: str | None
    """What the unknown part must be for it to be loaded, or None if it always is."""


class OpenImports:
    def __init__(self, files: FileSystem, resolve: Callable[[str, str, str], str | None]) -> None:
        """`resolve` takes a specifier, the importer and the mode."""
        self._files, self._resolve = files, resolve
        self._listed: dict[str, list[str]] = {}

    def in_folder(
        self, request: OpenImport, importer: str, folder_of: Callable[[str], str | None]
    ) -> list[Candidate] | None:
        """None if the request starts in no known folder, or if too many files fit."""
        found: list[Candidate] | None
        if request.sort == "glob":
            found = self._globbed(request.pattern.split("\n"), folder_of)
        elif request.sort == "context":
            start, depth, wanted = request.pattern.split("\n", 2)
            found = self._context(start, depth, wanted, folder_of)
        else:
            found = self._computed(request, importer, folder_of)
        return found if found is None or len({each.path for each in found}) <= MAX_MATCHES else None

    def by_names(
        self, request: OpenImport, importer: str, texts: Iterable[str], with_packages: bool
    ) -> Iterator[Candidate]:
        """Those that one of `texts` would name, in the place of the unknown part."""
        packages = declared_dependencies(self._files.package_scope(os.path.dirname(importer))) if with_packages else ()
        for text in texts if request.pattern.count(WILD) == 1 else ():
            specifier = request.pattern.replace(WILD, text)
            is_file = specifier.startswith(("./", "../")) and specifier.strip("./")
            if (is_file or split_package(specifier)[0] in packages) and (
                path := self._resolve(specifier, importer, request.mode)
            ):
                yield Candidate(path, text)

    def strings_of(self, data: str) -> list[str]:
        try:
            return [each.text for each in literals.of_data(read_json_value(data))]
        except SkippedFile:
            return []

    def _computed(
        self, request: OpenImport, importer: str, folder_of: Callable[[str], str | None]
    ) -> list[Candidate] | None:
        pattern = request.pattern
        if WILD not in pattern:
            place = folder_of(pattern)
            path = place and self._resolve(place, importer, request.mode)
            return [Candidate(path, None)] if path else None
        fixed = pattern[: pattern.rfind("/", 0, pattern.index(WILD)) + 1]
        # Below the working folder alone, a name could be anything.
        folder = folder_of(fixed) if fixed not in ("", "/", WORKING_FOLDER + "./") else None
        if folder is None:
            return None
        pieces = re.split(f"{WILD}+", pattern[len(fixed) :])
        found = []
        for path in self._below(folder):
            name = relative(path, folder)
            stem = os.path.splitext(name)[0]
            names = [name, stem, f"{stem}.js", stem.removesuffix("/index"), stem.removesuffix("index")]
            texts = [text for each in dict.fromkeys(names) if (text := _between(pieces, each))]
            if texts and path != importer:
                texts += [start + text for text in texts for start in ("./", "/") if not pieces[0]]
                found += (
                    [Candidate(path, text) for text in (*texts, ANY_TEXT)] if request.part else [Candidate(path, None)]
                )
        return found

    def _globbed(self, globs: list[str], folder_of: Callable[[str], str | None]) -> list[Candidate]:
        found: dict[bool, set[str]] = {True: set(), False: set()}
        for glob in (each for written in filter(None, globs) for each in expand(written)):
            is_excluded, glob = glob.startswith("!"), glob.removeprefix("!")
            cut = len(fixed_folder(glob))
            if folder := folder_of(glob[:cut] or "/"):
                matches = Patterns(["/" + glob[cut:]], folder).matches
                found[is_excluded].update(each for each in self._below(folder) if matches(relative(each, folder)))
        return [Candidate(path, None) for path in sorted(found[False] - found[True])]

    def _context(
        self, start: str, depth: str, wanted: str, folder_of: Callable[[str], str | None]
    ) -> list[Candidate] | None:
        folder = folder_of(start + "/")
        if folder is None:
            return None
        source, _, flags = wanted[1:].rpartition("/")
        try:
            # One that could take exponential time lets every file through.
            test = re.compile("" if _NESTED_REPETITION.search(source) else source, re.I if "i" in flags else 0)
        except (re.error, RecursionError, OverflowError):
            test = re.compile("")
        names = {path: relative(path, folder) for path in self._below(folder)}
        return [
            Candidate(path, None)
            for path, name in names.items()
            if (depth == "deep" or "/" not in name) and test.search("./" + name)
        ]

    def _below(self, folder: str) -> list[str]:
        if folder not in self._listed:
            found = self._listed[folder] = []
            footprint.listing(folder)
            for directory, inner, names in os.walk(folder):
                inner[:] = sorted(name for name in inner if name != "node_modules" and not name.startswith("."))
                for name in inner:
                    footprint.listing(os.path.join(directory, name))
                found += [
                    join(directory, name)
                    for name in sorted(names)
                    if extension(name) in _SCRIPTS and not is_declaration(name)
                ]
                if len(found) > 10 * MAX_MATCHES:
                    break
        return self._listed[folder]


def _between(pieces: list[str], name: str) -> str:
    """What stands in `name` between the first and the last of `pieces`, if all occur in it in order."""
    first, *inner, last = pieces
    middle = name[len(first) : len(name) - len(last)] if name.startswith(first) and name.endswith(last) else ""
    position = 0
    for piece in inner:
        position = middle.find(piece, position + 1)
        if position < 0:
            return ""
    return middle

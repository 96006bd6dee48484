"""Finds the functions that a policy file selects."""

import os
import posixpath
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

from jscfa.errors import JscfaError
from jscfa.extractor.errors import ExtractionError
from jscfa.extractor.facts import MODULE, Program, Row
from jscfa.extractor.patterns import Patterns
from jscfa.rules.selection import PLACE, SELECTORS, Entry, policies_of


class Selected(NamedTuple):
    rows: list[Row]
    """The relation `selected`: each function with the number of its policy."""
    diagnostics: list[Row]


class _Function(NamedTuple):
    id: int
    name: str
    line: int
    col: int


def select_functions(program: Program, entries: Sequence[Entry], file: Path) -> Selected:
    """Where several of the `entries` of `file` match a function, the last one wins."""
    finder = _Finder(program, file)
    policies = policies_of(entries)
    chosen: dict[int, int] = {}
    diagnostics: list[Row] = []
    for number, entry in enumerate(entries, 1):
        for selector in SELECTORS:
            for pattern in getattr(entry, selector):
                found = [function.id for function in getattr(finder, selector)(pattern)]
                chosen |= dict.fromkeys(found, policies.index(entry.policy))
                if not found:
                    message = f"entry {number}: '{pattern}' in {selector} matches no function"
                    diagnostics.append(("warning", str(file), None, message))
    return Selected(sorted(chosen.items()), diagnostics)


class _Finder:
    """Has one method for each selector."""

    def __init__(self, program: Program, file: Path) -> None:
        self._file = file
        self._by_path: defaultdict[str, list[_Function]] = defaultdict(list)
        self._by_package: defaultdict[str, list[_Function]] = defaultdict(list)
        self._by_name: defaultdict[str, list[_Function]] = defaultdict(list)
        for source in program.files:
            if source.facts is None:
                continue
            for id, name in source.facts.functions:
                if id != MODULE:
                    function = _Function(source.base + id, name, *source.facts.places[4 * id : 4 * id + 2])
                    self._by_path[source.path].append(function)
                    self._by_name[name].append(function)
                    if source.package is not None:
                        self._by_package[source.package].append(function)

    def names(self, wanted: str) -> Iterator[_Function]:
        """`handle` also finds `Router.prototype.handle`."""
        for name, functions in self._by_name.items():
            if name == wanted or name.endswith(f".{wanted}"):
                yield from functions

    def places(self, place: str) -> Iterator[_Function]:
        found = PLACE.fullmatch(place)
        assert found is not None, "read_selection checks places"
        for function in self._by_path.get(posixpath.normpath(found[1]), ()):
            if function.line == int(found[2]) and (found[3] is None or function.col == int(found[3])):
                yield function

    def files(self, glob: str) -> Iterator[_Function]:
        try:
            patterns = Patterns([glob], os.curdir, strict=True)
        except ExtractionError as error:
            raise JscfaError(f"{self._file}: {error}") from None
        for path, functions in self._by_path.items():
            if patterns.verdict(os.path.join(os.curdir, path)):
                yield from functions

    def packages(self, glob: str) -> Iterator[_Function]:
        for package, functions in self._by_package.items():
            if fnmatchcase(package, glob):
                yield from functions

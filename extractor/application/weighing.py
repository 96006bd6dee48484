"""Chooses the installed packages that a folder's analysis can afford. The others count as absent.

The cost of solving grows faster than the program, and an application's dependencies are often a hundred times its
size. The choice is made before any file is translated, by a quick look at the text.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable

from jscfa.extractor.application.layout import Layout
from jscfa.extractor.file_types import installed_package
from jscfa.extractor.graphs import closure
from jscfa.extractor.reading import MAX_FILE_BYTES

LIMIT = 45_000
"""In opening parentheses outside comments, which is about one for each call, function and condition."""
_COMMENT = re.compile(r"^[ \t]*(?://.*|/\*(?s:.*?)(?:\*/|\Z))", re.M)
_IMPORT = re.compile(r"""(?:(require)\s*\(|from|import\s*\(?)\s*["']([^"'\s]+)["']""")


class Weighing:
    def __init__(
        self, layout: Layout, resolve: Callable[[str, str, str], str | None], admits: Callable[[str], bool]
    ) -> None:
        self._layout, self._resolve, self._admits = layout, resolve, admits
        self._weights: dict[str, int] = {}
        self._imports: dict[str, list[str]] = {}
        self._by_package: dict[str | None, int] = defaultdict(int)

    def too_heavy(self, borrowed: Iterable[str]) -> set[str]:
        """The heaviest of the vendored and built files, where together they pass the limit."""
        heavy, total = set(), 0
        for weight, path in sorted((self._code(path).count("("), path) for path in borrowed):
            total += weight
            heavy |= {path} if total > LIMIT else set()
        return heavy

    def affordable(self, own: Iterable[str], auxiliary: set[str]) -> set[str] | None:
        """The folders of the packages to analyse, with an empty one for the project itself, or None for all.

        A dependency comes with all that it loads, but for what is too large by itself. Those of the product go before
        those of tests and tools, and the lighter before the heavier.
        """
        own = sorted(own)
        own_packages = {None, *map(installed_package, own)}
        self._scan(own, own_packages)
        # However large the project is, a third is left for its dependencies.
        room = max(LIMIT - sum(self._by_package[each] for each in own_packages), LIMIT // 3)
        if sum(weight for each, weight in self._by_package.items() if each not in own_packages) <= room:
            return None
        light = {path for path in self._weights if self._by_package[installed_package(path)] <= room}
        light -= {path for path in light if installed_package(path) in own_packages}
        inner = {path: [each for each in self._imports[path] if each in light] for path in light}
        wanted: dict[str | None, set[str]] = defaultdict(set)
        for_product = set()
        for path in self._weights:
            if installed_package(path) in own_packages:
                for target in light.intersection(self._imports[path]):
                    wanted[installed_package(target)].add(target)
                    for_product |= set() if path in auxiliary else {installed_package(target)}
        trees = {
            package: {installed_package(each) for each in closure(files, inner)} for package, files in wanted.items()
        }
        chosen: set[str | None] = set()
        for package in sorted(trees, key=lambda each: (each not in for_product, self._weight(trees[each]), each)):
            if self._weight(chosen | trees[package]) <= room:
                chosen |= trees[package]
        return {each or "" for each in chosen | own_packages}

    def _code(self, path: str) -> str:
        return _COMMENT.sub("", self._layout.text(path, MAX_FILE_BYTES))

    def _weight(self, packages: set[str | None]) -> int:
        return sum(map(self._by_package.__getitem__, packages))

    def _scan(self, waiting: list[str], own_packages: set[str | None]) -> None:
        waiting = waiting[::-1]
        while waiting:
            path = waiting.pop()
            package = installed_package(path)
            if path in self._weights or (package not in own_packages and self._by_package[package] > LIMIT):
                continue
            text = self._code(path)
            self._weights[path] = text.count("(")
            self._by_package[package] += self._weights[path]
            requests = dict.fromkeys(_IMPORT.findall(text))
            targets = (self._resolve(specifier, path, mode or "import") for mode, specifier in requests)
            self._imports[path] = [target for target in targets if target and self._admits(target)]
            waiting += self._imports[path]

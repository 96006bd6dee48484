"""The aliases that bundlers and frameworks give to folders."""

import os
import re
from collections.abc import Iterable, Iterator

from jscfa.extractor import footprint
from jscfa.extractor.application import literals
from jscfa.extractor.application.conventions import Framework, shipped_frameworks
from jscfa.extractor.application.layout import Layout, declared_dependencies
from jscfa.extractor.application.literals import Literal
from jscfa.extractor.file_types import LANGUAGES, extension
from jscfa.extractor.resolution.file_system import Package, join

_TABLES = ("alias", "aliases", "moduleNameMapper", "_moduleAliases")
_CONFIGURATION = re.compile(r"\.(?:config|conf)\.|^webpack|^\.babelrc")
_REGULAR = re.compile(r"/?\^(.*?)(?:\\?/)?(?:\(\.[*+]\??\))?\$?(?:/[a-z]*)?")
_FOLDERS = ("", "config", "build", "webpack", "configs")

Alias = tuple[str, str]
"""The start of a specifier, and the path or package that takes its place. For a folder of modules, it is empty."""


class Aliases:
    def __init__(self, layout: Layout, frameworks: list[Framework]) -> None:
        self._layout, self._own = layout, frameworks
        self._known: dict[str, list[Alias]] = {}

    def candidates(self, specifier: str, importer: str) -> Iterator[str]:
        for package in self._layout.packages_around(os.path.dirname(importer)):
            if package.directory not in self._known:
                self._known[package.directory] = sorted(self._of(package), key=lambda alias: -len(alias[0]))
            for start, target in self._known[package.directory]:
                if not start:
                    yield f"{target}/{specifier}"
                elif specifier == start or specifier.startswith(start + "/"):
                    yield target + specifier[len(start) :]

    def _of(self, package: Package) -> Iterator[Alias]:
        layout, home = self._layout, package.directory
        yield from self._read(literals.of_data(package.manifest), [home])
        for folder in (join(home, name) for name in _FOLDERS):
            footprint.listing(folder)
            for name in sorted(os.listdir(folder)) if os.path.isdir(folder) and os.access(folder, os.R_OK) else ():
                path = os.path.join(folder, name)
                text = layout.text(path) if _CONFIGURATION.search(name) else ""
                if any(word in text for word in (*_TABLES, "modules")):
                    is_code = extension(path) in LANGUAGES
                    found = literals.of_code(text, path) if is_code else literals.of_data(layout.files.json(path))
                    yield from self._read(found, [folder, home])
        dependencies = declared_dependencies(package)
        for framework in (*self._own, *shipped_frameworks()):
            if framework.is_enabled(dependencies):
                yield from (
                    (start, join(home, each)) for start, folders in framework.aliases.items() for each in folders
                )

    def _read(self, found: Iterable[Literal], folders: list[str]) -> Iterator[Alias]:
        sought = ""
        for keys, text, is_path in found:
            table = next((index for index, key in enumerate(keys) if key in _TABLES), None)
            if table is None or table + 1 == len(keys):
                if keys[-3:-1] == ("resolve", "modules") and text not in ("", "node_modules"):
                    yield from (("", join(folder, text)) for folder in folders)
            elif keys[-1] == "find":
                sought = text
            else:
                start = _plain(sought if keys[-1] == "replacement" else keys[table + 1])
                target = re.sub(r"/?(?:\$1|\\\\1|\*)$", "", text.replace("<rootDir>", ".")).rstrip("/")
                if start and text and "\0" not in target:
                    yield from ((start, join(folder, target.lstrip("/"))) for folder in folders)
                    yield from [(start, target)] if not is_path and target[:1] not in "./" else []


def _plain(key: str) -> str:
    """The literal start of a key, which may be a regular expression or end in a mark."""
    regular = _REGULAR.fullmatch(key)
    return (regular[1].replace("\\", "") if regular else key).removesuffix("$").removesuffix("*").rstrip("/")

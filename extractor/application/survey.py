"""Puts together what is known of an application beside the facts of its code."""

import os
import re
from collections.abc import Callable, Sequence

from jscfa.extractor.application import packages
from jscfa.extractor.application.layout import Layout
from jscfa.extractor.application.settings import Settings
from jscfa.extractor.discovery import Entries, Scope
from jscfa.extractor.facts import Application, Dependency, Entry, SourceFile
from jscfa.extractor.patterns import relative
from jscfa.extractor.resolution.file_system import Package, is_within
from jscfa.extractor.resolution.tsconfig import split_package
from jscfa.extractor.symbols import unescape


class Survey:
    def __init__(self, layout: Layout, found: Entries, settings: Settings, root: str) -> None:
        self._layout, self._found, self._settings, self._root = layout, found, settings, root
        self.entries = [Entry(path, None, "production", "was named") for path in sorted(found.named)]
        """With real paths."""
        self.commanded: set[str] = set()
        self.typed: set[str] = set()
        self.configurations: set[str] = set()
        self.borrowed: set[str] = set()
        self._words: set[str] = set()
        self._used: set[str] = set()
        self._warnings: list[str] = []

    def find_entries(
        self, globs: Sequence[str], production: bool, scope: Scope, resolve: Callable[[str, str], str | None]
    ) -> None:
        """Adds those that the search of the folders has not found, and takes out what `production` leaves out."""
        found = self._found
        if not (found.folders or globs):
            return
        from jscfa.extractor.application.entries import EntryFinder

        finder = EntryFinder(self._layout, found, self._settings, self._root, resolve)
        entries = [entry for entry in finder.find(globs) if scope.admits(entry.file)]
        self.entries = [entry for entry in entries if entry.role == "production" or not production]
        found.files -= {entry.file for entry in entries}
        found.files |= {entry.file for entry in self.entries}
        mentions, self.configurations = finder.mentions, finder.configurations
        self.commanded, self.typed, self._words = mentions.commanded, mentions.typed, mentions.words
        self.borrowed, self._used, self._warnings = finder.borrowed(), finder.used, finder.warnings

    def application(self, files: dict[str, SourceFile], own: list[str]) -> Application:
        settings = self._settings
        folder = relative(settings.folder, self._root)
        users = _package_users(files, own)
        dependencies, otherwise_used = [], set()
        for package in self._manifests(files):
            declared = package.manifest.get("dependencies")
            names = sorted(declared) if isinstance(declared, dict) else []
            used = self._used_without_import(package, names, users)
            manifest = relative(os.path.join(package.directory, "package.json"), self._root)
            dependencies += [
                Dependency(name, manifest, sorted(users.get(name, ()))) for name in names if name not in used
            ]
            otherwise_used |= used
        return Application(
            entries=[entry._replace(file=files[entry.file].path) for entry in self.entries if entry.file in files],
            warnings=self._warnings,
            dependencies=sorted(dependencies),
            otherwise_used=sorted(otherwise_used),
            borrowed=sorted(files[path].path for path in self.borrowed if path in files),
            ignored=[(folder, pattern) for pattern in settings.ignore],
            models=settings.models,
            typed=sorted(files[path].base for path in self.typed if path in files and files[path].facts),
        )

    def _manifests(self, files: dict[str, SourceFile]) -> list[Package]:
        system = self._layout.files
        folders = {os.path.dirname(path) for path, file in files.items() if file.is_entry}
        around = (each for folder in folders for each in (system.package_scope(folder), system.named_package(folder)))
        return list(
            {each.directory: each for each in around if each and is_within(each.directory, self._root)}.values()
        )

    def _used_without_import(self, package: Package, names: list[str], users: dict[str, set[int]]) -> set[str]:
        words = self._words or set(re.findall(r"[\w@./-]+", str(package.manifest.get("scripts", ""))))
        used = {name for name in names if name.startswith("@types/") or name in self._used}
        used |= packages.named_by(self._layout, package, names, words)
        return used | packages.peers(self._layout, package, used | users.keys()).intersection(names)


def _package_users(files: dict[str, SourceFile], own: list[str]) -> dict[str, set[int]]:
    """The modules that import each package, or whose code has its name as a string."""
    users: dict[str, set[int]] = {}
    is_own = set(own)
    for path, file in files.items():
        if file.facts is None:
            continue
        specifiers = [request.specifier for request in file.facts.imports]
        specifiers += [request.pattern for request in file.facts.open_imports]
        if path in is_own:
            specifiers += file.facts.types.specifiers if file.facts.types else []
            texts = (unescape(text) for _, _, text in file.facts.relations.get("string_literal", ()))
            specifiers += texts
        for specifier in (each for written in specifiers for each in written.split("!")):
            users.setdefault(split_package(specifier.rpartition("node_modules/")[2])[0], set()).add(file.base)
        if file.package and path not in is_own:
            users.setdefault(file.package, set()).add(file.base)
    return users

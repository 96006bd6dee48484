"""Follows the imports of files, and says in facts where they lead."""

import os
import re
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from jscfa.extractor.application.conventions import customs
from jscfa.extractor.application.layout import Layout
from jscfa.extractor.application.settings import Settings
from jscfa.extractor.facts import (
    ANY_TEXT,
    COMPONENT_PREFIX,
    URL_PREFIX,
    WORKING_FOLDER,
    Diagnostic,
    FileFacts,
    Import,
    OpenImport,
    Relations,
    SourceFile,
)
from jscfa.extractor.file_types import extension, installed_package
from jscfa.extractor.patterns import relative
from jscfa.extractor.resolution.file_system import join
from jscfa.extractor.resolution.resolver import Resolution, Resolver
from jscfa.extractor.resolution.tsconfig import split_package
from jscfa.extractor.symbols import as_name, escape, escape_name, unescape

if TYPE_CHECKING:
    from jscfa.extractor.application.aliases import Aliases
    from jscfa.extractor.open_imports import Candidate, OpenImports

_GIVES_OTHER = re.compile(r"\?(?:\w*worker|url|raw)\b|(?:worker|raw|file)-loader.*!")
"""With these, a bundler gives a worker, a URL or the text in place of the exports."""
_MISSING = Resolution("missing", "no such file")


class Imports:
    def __init__(self, layout: Layout, resolver: Resolver, settings: Settings, root: str, named: list[str]) -> None:
        self._layout, self._resolver, self._settings, self._root = layout, resolver, settings, root
        self._own_packages = {None, *map(installed_package, named)}
        self._facts: dict[str, FileFacts] = {}
        self.links: dict[str, list[tuple[Import, Resolution]]] = {}
        self._in_folders: dict[tuple[str, OpenImport], list[Candidate]] = {}
        self._by_names: dict[tuple[str, OpenImport], list[Candidate]] = {}

    def is_own(self, path: str) -> bool:
        return installed_package(path) in self._own_packages

    def follow(self, path: str, facts: FileFacts) -> list[str]:
        """The modules that the file may load."""
        self._facts[path] = facts
        self.links[path] = [(request, self._resolve(request, path)) for request in facts.imports]
        for request in facts.open_imports:
            found = self._open.in_folder(request, path, lambda start: self._folder(start, path))
            if found is not None:
                self._in_folders[path, request] = found
            else:
                self._by_names[path, request] = []
        return self.loaded_by(path)

    def follow_names(self) -> Iterator[str]:
        """The modules that strings may name. A dependency's file has only its own, and the project's share theirs."""
        for path, request in self._by_names:
            is_own = self.is_own(path)
            holders = list(filter(self.is_own, self._facts)) if is_own else [path]
            found = self._by_names[path, request] = []
            if request.part:
                found += self._open.by_names(request, path, self._literals(holders), is_own)
                listed = self._open.by_names(request, path, self._data_strings(holders), is_own)
                found += [each._replace(text=ANY_TEXT) for each in listed]
            yield from (each.path for each in found)

    def loaded_by(self, path: str) -> list[str]:
        found = [target for _, (kind, target) in self.links[path] if kind == "module"]
        return found + [
            each.path for request in self._facts[path].open_imports for each in self._candidates(path, request)
        ]

    def module(self, specifier: str, importer: str, mode: str = "import") -> str | None:
        kind, target = self._resolve(
            Import(0, specifier, "require" if mode == "require" else "import", False, True), importer
        )
        return target if kind == "module" else None

    def script(self, url: str, page: str) -> Resolution:
        """Where no folder around the page has it, a server may serve another under that URL."""
        found = self._resolver.resolve_url(url, page, self._root)
        names = [name for name in re.split("[?#]", url)[0].split("/") if name not in ("", ".", "..")]
        if found != _MISSING or not names:
            return found
        tail = "/" + "/".join(names[len(names) > 2 :])
        served = [path for path in self._layout.ending("/".join(names)) if path.endswith(tail)]
        served = [path for path in served if len(names) > 1 or "require(" not in self._layout.text(path)]
        return Resolution("module", served[0]) if len(served) == 1 else found

    def add_facts(self, path: str, files: dict[str, SourceFile], relations: Relations) -> None:
        """Also adds a diagnostic for each import that leads out of sight."""
        file = files[path]
        assert file.facts is not None
        for request, resolution in self.links[path]:
            for name, row in self._rows(file, request, resolution, files):
                relations[name].append(row)
        for open_import in file.facts.open_imports:
            self._add_open(path, open_import, files, relations)

    # Resolving

    def _resolve(self, request: Import, importer: str) -> Resolution:
        specifier, resolve = request.specifier, self._resolver.resolve
        if specifier.startswith(URL_PREFIX):
            return self.script(specifier.removeprefix(URL_PREFIX), importer)
        if specifier.startswith(COMPONENT_PREFIX):
            return self._component(specifier.removeprefix(COMPONENT_PREFIX), importer)
        if request.mode == "run":
            # Node starts from the working folder, and a browser from the page's.
            paths = [join(folder, specifier) for folder in (os.path.dirname(importer), self._working_folder(importer))]
            found = (resolve(path, importer, "require") for path in paths if extension(specifier) or "/" in specifier)
            return next((each for each in found if each.kind == "module"), None) or self._served(specifier, importer)
        if "!" in specifier and self.is_own(importer):  # The loaders of webpack
            specifier = specifier.rpartition("!")[2]
        resolution = resolve(specifier, importer, request.mode, request.is_statement)
        if resolution.kind != "missing" or specifier.startswith(".") or not self.is_own(importer):
            return resolution
        places = [
            *self._aliases.candidates(specifier, importer),
            *[self._working_folder(importer) + specifier] * (specifier[:1] == "/"),
        ]
        name, subpath = split_package(specifier)
        if package := self._layout.workspace.get(name):  # Its `exports` may name files that are not built yet.
            places += [join(package.directory, f"{folder}/{subpath}") for folder in (".", "src")]
        aliased = (resolve(place, importer, request.mode, request.is_statement) for place in places)
        return next((each for each in aliased if each.kind != "missing"), resolution)

    def _served(self, url: str, importer: str) -> Resolution:
        return self.script(url, importer) if extension(url) else _MISSING

    def _component(self, name: str, importer: str) -> Resolution:
        home = self._layout.home_of(importer)
        found = [path for path in self._components.get(name.lower(), ()) if self._layout.home_of(path) == home]
        return Resolution("module", found[0]) if len(found) == 1 else _MISSING

    def _folder(self, start: str, importer: str) -> str | None:
        if start.startswith((WORKING_FOLDER, "/")):
            places = [join(self._working_folder(importer), start[1:])] * self.is_own(importer)
        elif start.startswith("."):
            places = [join(os.path.dirname(importer), start)]
        else:
            places = [*self._resolver.mapped(start + "_", importer), *self._aliases.candidates(start + "_", importer)]
            places = [os.path.dirname(place) for place in places if os.path.isabs(place) and self.is_own(importer)]
        existing = [os.path.realpath(place) for place in places if self._layout.files.is_directory(place)]
        return next(iter(existing or places * start.startswith((".", WORKING_FOLDER))), None)

    def _working_folder(self, importer: str) -> str:
        package = self._layout.files.package_scope(os.path.dirname(importer))
        return package.directory if package else self._root

    def _literals(self, holders: Iterable[str]) -> list[str]:
        rows = (row for path in holders for row in self._facts[path].relations.get("string_literal", ()))
        return sorted({unescape(text) for _, _, text in rows})

    def _data_strings(self, holders: Iterable[str]) -> list[str]:
        data = {target for path in holders for _, (kind, target) in self.links[path] if kind == "data"}
        wanted = (path for path in data if extension(path) == ".json" and os.path.basename(path) != "package.json")
        return sorted({text for path in wanted for text in self._open.strings_of(path)})

    def _candidates(self, path: str, request: OpenImport) -> "list[Candidate]":
        return self._in_folders.get((path, request)) or self._by_names.get((path, request), [])

    @cached_property
    def _aliases(self) -> "Aliases":
        from jscfa.extractor.application.aliases import Aliases

        return Aliases(self._layout, self._settings.frameworks)

    @cached_property
    def _open(self) -> "OpenImports":
        from jscfa.extractor.open_imports import OpenImports

        return OpenImports(self._layout.files, self.module)

    @cached_property
    def _components(self) -> dict[str, list[str]]:
        """By the name of the file, also with those of the folders before it."""
        found: dict[str, list[str]] = {}
        for path in self._layout.sources:
            if extension(path) == ".vue":
                names = re.sub("[-_]", "", path.lower().removesuffix(".vue").removesuffix("/index")).split(os.sep)
                for name in {"".join(names[-count:]) for count in (1, 2, 3)}:
                    found.setdefault(name, []).append(path)
        return found

    # Facts

    def _rows(
        self, file: SourceFile, request: Import, resolution: Resolution, files: dict[str, SourceFile]
    ) -> Iterator[tuple[str, tuple[int | str, ...]]]:
        assert file.facts is not None
        kind, target = resolution
        site, line = file.base + request.site, file.facts.places[4 * request.site]
        name = request.specifier.removeprefix(URL_PREFIX).removeprefix(COMPONENT_PREFIX)
        if kind == "module" and target in files and files[target].facts is not None:
            yield "resolves_to", (site, files[target].base)
            if _GIVES_OTHER.search(name):
                yield "resolves_to_data", (site,)
            if not self.is_own(target) and name in customs()["always_modelled"]:
                yield "resolves_outside", (site, name)
            return
        if request.mode == "run":
            return
        if kind == "data":
            yield "resolves_to_data", (site,)
            return
        if kind == "builtin":
            name = target
        elif kind == "module":
            name = "./" + relative(target, self._root) if name.startswith((".", "/")) else name
        elif kind == "addon":
            file.diagnostics.append(Diagnostic("warning", line, f"native add-on {name!r} is not analysed"))
        elif not request.tentative:
            file.diagnostics.append(Diagnostic("warning", line, f"cannot resolve {name!r}: {target}"))
        elif not request.specifier.startswith(COMPONENT_PREFIX):
            return
        yield "resolves_outside", (site, escape(name))

    def _add_open(self, path: str, request: OpenImport, files: dict[str, SourceFile], relations: Relations) -> None:
        file, candidates = files[path], self._candidates(path, request)
        assert file.facts is not None
        site, is_bounded = file.base + request.site, (path, request) in self._in_folders
        for target, text in candidates:
            if target not in files or files[target].facts is None:
                name = "./" + relative(target, self._root)
                relations["resolves_outside"] += [(site, escape(name))] if is_bounded and request.mode != "run" else []
            elif text is None:
                relations["resolves_to"].append((site, files[target].base))
            else:
                symbol = text if text == ANY_TEXT else escape_name(as_name(text))
                relations["candidate"].append((site, symbol, files[target].base))
        if request.part:
            owner = file.base + file.facts.owners[request.part]
            relations["specifier_part"].append((owner, file.base + request.part, site))
        if is_bounded or request.mode == "run":
            relations["resolves_to_data"] += [(site,)] if not candidates and request.mode != "run" else []
            return
        is_anything = self.is_own(path) and not re.match(r"@?\w", request.pattern)
        relations["open_import"].append((site, "project" if is_anything else "package"))
        message = f"the name that this `{request.mode}` loads is not a constant, so the module may not be analysed"
        file.diagnostics.append(Diagnostic("warning", file.facts.places[4 * request.site], message))

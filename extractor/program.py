"""Extracts a whole program: its entries and all that they import."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from jscfa.collecting import no_collecting
from jscfa.extractor.application.facts import add_start_facts
from jscfa.extractor.application.layout import Layout
from jscfa.extractor.application.settings import Settings, find_settings
from jscfa.extractor.application.survey import Survey
from jscfa.extractor.discovery import Entries, Scope, discover
from jscfa.extractor.errors import NO_ROOM, ExtractionError, SkippedFile
from jscfa.extractor.facts import Diagnostic, Program, Relations, SourceFile
from jscfa.extractor.file_types import COMPONENTS, PAGES, extension, installed_package
from jscfa.extractor.imports import Imports
from jscfa.extractor.linking import link
from jscfa.extractor.module_kinds import KindHint
from jscfa.extractor.options import LoweringOptions
from jscfa.extractor.patterns import Patterns, relative
from jscfa.extractor.reading import read_text
from jscfa.extractor.resolution.file_system import FileSystem, is_within
from jscfa.extractor.resolution.resolver import Resolver
from jscfa.extractor.translation import Job, Translation, Translator
from jscfa.extractor.type_links import TypeLinker
from jscfa.extractor.workers import Pool

if TYPE_CHECKING:
    from jscfa.extractor.memory import Memory
    from jscfa.extractor.relay import Relay

_LINKS = ("resolves_to", "resolves_outside", "resolves_to_data", "candidate", "open_import")
_DEFAULT_OPTIONS = LoweringOptions()


def extract(
    paths: Sequence[Path],
    root: Path,
    *,
    deps: bool = True,
    include: Sequence[str] = (),
    exclude: Sequence[str] = (),
    gitignore: bool = True,
    entries: Sequence[str] = (),
    production: bool = False,
    all_deps: bool = False,
    cache: Path | None = None,
    progress: Callable[[int, int], None] | None = None,
    options: LoweringOptions = _DEFAULT_OPTIONS,
    room: Callable[[], float] | None = None,
    memory: "Memory | None" = None,
    relay: "Relay | None" = None,
) -> Program:
    """`paths` are relative to the working directory. `progress` gets the number of files done, and found so far.

    With a `memory`, only the files that have changed are translated, and each file's own rows are left to `Numbering`.
    With a `relay`, they are left to the process that it sends the program to.
    """
    if not paths:
        raise ExtractionError("no file or folder to analyse")
    if not root.is_dir():
        raise ExtractionError(f"{root}: the root is not a folder")
    real_root = os.path.realpath(root)
    named = [os.path.realpath(path) for path in paths]
    settings = find_settings(named, real_root)
    unwanted = Patterns([glob[1:] if glob.startswith("./") else glob for glob in settings.exclude], settings.folder)
    scope = Scope(named, real_root, deps, include, exclude, gitignore, unwanted if settings.exclude else None)
    with no_collecting():
        extraction = _Extraction([str(path) for path in paths], real_root, scope, settings, memory, relay)
        extraction.find_entries(entries, production)
        if not all_deps:
            extraction.bound_dependencies()
        with closing(Pool(Translator(options, cache), room)) as pool:
            extraction.translate_all(pool, progress)
            if relay:  # Before the pool is closed, which takes time that the other process need not wait.
                relay.send_rest(program := extraction.program())
                return program
        return extraction.program()


class _Extraction:
    def __init__(
        self,
        paths: list[str],
        root: str,
        scope: Scope,
        settings: Settings,
        memory: "Memory | None",
        relay: "Relay | None",
    ) -> None:
        self._root = root
        self._memory = memory
        self._relay = relay
        self._scope = scope
        self._files = FileSystem()
        self._resolver = Resolver(self._files)
        self._entries: Entries = discover(paths, self._files, self._resolver.locator, scope)
        if not self._entries.files:
            raise ExtractionError(f"{', '.join(paths)}: the include and exclude patterns leave no source file")
        self._layout = Layout(self._entries, self._files, self._resolver.locator)
        self._resolver.use_workspace(self._layout.workspace)
        self._imports = Imports(self._layout, self._resolver, settings, root, list(map(os.path.realpath, paths)))
        self._survey = Survey(self._layout, self._entries, settings, root)
        self._loaded_by_pages = self._page_scripts()
        self._script_folders = {
            os.path.dirname(path) for path, hint in self._loaded_by_pages.items() if hint == "script"
        }
        self._translations: dict[str, Translation] = {}

    def find_entries(self, globs: Sequence[str], production: bool) -> None:
        self._survey.find_entries(globs, production, self._scope, self._imports.module)
        if not self._entries.files:
            raise ExtractionError(f"{self._root}: there are only tests and tools, which --production leaves out")

    def bound_dependencies(self) -> None:
        if not self._entries.folders:
            return
        from jscfa.extractor.application.weighing import Weighing

        survey, scope = self._survey, self._scope
        weighing = Weighing(self._layout, self._imports.module, scope.admits)
        # A package may offer its build, and a folder may hold nothing else.
        if not survey.borrowed & (self._entries.named | self._entries.public) and self._entries.files - survey.borrowed:
            scope.too_heavy = weighing.too_heavy(survey.borrowed)
        self._entries.files -= scope.too_heavy
        if any(self._files.installed("_", folder) for folder in self._layout.homes):
            product = {entry.file for entry in survey.entries if entry.role == "production"}
            scope.affordable = weighing.affordable(
                self._entries.files, {entry.file for entry in survey.entries} - product
            )

    def translate_all(self, pool: Pool, progress: Callable[[int, int], None] | None) -> None:
        seen: set[str] = set()
        memory = self._memory
        recalled: list[tuple[Job, Translation]] = []

        def submit(paths: Iterable[str]) -> bool:
            new = [path for path in dict.fromkeys(paths) if path not in seen and self._scope.admits(path)]
            seen.update(new)
            for path in new:
                job = Job(path, self._kind_hint(path), self._imports.is_own(path))
                if memory and (translation := memory.recall(job)):
                    recalled.append((job, translation))
                else:
                    pool.submit(job, self._files.size(path))
            return bool(new)

        def results() -> Iterator[tuple[Job, Translation]]:
            while recalled or pool.has_jobs():
                while recalled:
                    yield recalled.pop()
                for job, translation in pool.results():
                    yield job, memory.note(job, translation) if memory else translation

        submit(self._entries.files)
        while True:
            for job, translation in results():
                self._translations[job.path] = translation
                if translation.facts:
                    submit(self._imports.follow(job.path, translation.facts))
                if self._relay:
                    self._relay.send_file(translation.facts, translation.payload, len(self._translations), len(seen))
                translation.payload = None
                if progress is not None:
                    progress(len(self._translations), len(seen))
            if not submit(self._imports.follow_names()):
                break
        if memory:
            memory.keep_only(seen)

    def program(self) -> Program:
        files = {path: self._source_file(path, translation) for path, translation in self._translations.items()}
        if all(files[path].facts is None for path in self._entries.files):
            first = files[min(self._entries.files)]
            if NO_ROOM not in first.diagnostics[0].message:  # That makes a partial result.
                raise ExtractionError(f"nothing to analyse: {first.path}: {first.diagnostics[0].message}")
        heavy = dict.fromkeys(self._scope.too_heavy, "vendored or built, and too large (--all-deps analyses it)")
        for path, reason in list((self._entries.skipped | self._files.problems | heavy).items()):
            problem = Diagnostic("warning", None, f"skipped: {reason}")
            files.setdefault(path, self._source_file(path, Translation(problem=problem)))
        files = dict(sorted(files.items(), key=lambda item: item[1].path))
        if self._relay:
            self._relay.send_order(list(files.values()))
        relations, id_count = link(list(files.values()), with_rows=not (self._memory or self._relay))
        types = TypeLinker(files, self._imports.module)
        types.add_facts(relations)
        for path, file in files.items():
            if file.facts is not None:
                self._imports.add_facts(path, files, relations)
                file.needs = types.needs(path)
                file.diagnostics = sorted(dict.fromkeys(file.diagnostics), key=lambda diagnostic: diagnostic.line or 0)
        for name in _LINKS:
            relations[name] = list(dict.fromkeys(relations[name]))
        add_start_facts(self._survey, self._layout, self._imports, files, relations)
        application = self._survey.application(files, list(filter(self._imports.is_own, files)))
        application.warnings += self._left_out(files, relations)
        extracted = sum(each.facts is not None and not each.cached for each in self._translations.values())
        return Program(list(files.values()), relations, id_count, extracted, application)

    def _left_out(self, files: dict[str, SourceFile], relations: Relations) -> list[str]:
        """Marks the imports of the packages that would cost too much, and gives the warning."""
        names = set()
        for path, links in self._imports.links.items() if self._entries.folders else ():
            for request, (kind, target) in links:
                if kind == "module" and self._scope.wants(target) and self._scope.leaves_out(target):
                    relations["unaffordable"].append((files[path].base + request.site,))
                    whole = target if target in self._scope.too_heavy else installed_package(target) or target
                    names.add(relative(whole, self._root).rpartition("node_modules/")[2])
        relations["unaffordable"] = sorted(set(relations["unaffordable"]))
        listed = ", ".join(sorted(names))
        return [f"to bound the cost, these count as absent (--all-deps analyses them): {listed}"] * bool(names)

    def _page_scripts(self) -> dict[str, KindHint]:
        """How pages load their scripts. Known before any file is translated, so that order cannot matter."""
        hints: dict[str, KindHint] = {}
        for page in sorted(path for path in self._entries.files if extension(path) in PAGES):
            from jscfa.extractor.pages import find_scripts

            try:
                scripts = find_scripts(read_text(page))
            except SkippedFile:
                continue
            for script in scripts:
                if script.url is not None:
                    target = self._imports.script(script.url, page).target
                    hints.setdefault(target, "esm" if script.is_module else "script")
        return hints

    def _kind_hint(self, path: str) -> KindHint:
        if path in self._loaded_by_pages:
            return self._loaded_by_pages[path]
        suffix = extension(path)
        if suffix in (".mjs", ".mts") or suffix in COMPONENTS:
            return "esm"
        # `require` takes a file without an extension for CommonJS, whatever its package says.
        if suffix in (".cjs", ".cts", ""):
            return "commonjs"
        package = self._files.package_scope(os.path.dirname(path))
        # A browser knows nothing of `type`, and a page's classic scripts may load those beside them.
        is_served = not installed_package(path) and any(is_within(path, each) for each in self._script_folders)
        if package is not None and package.text("type") == "module" and not (is_served and self._entries.folders):
            return "esm"
        # A lone entry has no other script to share its globals with, and runs as `node FILE` would run it.
        entries = self._entries.files
        return "any" if len(entries) > 1 and path in entries and not installed_package(path) else "commonjs"

    def _source_file(self, path: str, translation: Translation) -> SourceFile:
        package = self._files.named_package(os.path.dirname(path))
        facts = translation.facts
        return SourceFile(
            path=_printable(relative(path, self._root)),
            package=_printable(name) if package and (name := package.text("name")) else None,
            version=_printable(version) if package and (version := package.text("version")) else None,
            status="skipped" if facts is None else "partial" if translation.partial else "ok",
            is_entry=path in self._entries.files,
            text=translation.text,
            base=0,
            facts=facts,
            diagnostics=[translation.problem] if translation.problem else list(facts.diagnostics if facts else ()),
        )


def _printable(name: str) -> str:
    """A file name need not be valid Unicode, but what goes into results must be."""
    return name.encode("utf-8", "backslashreplace").decode()

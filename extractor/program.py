"""Extracts a whole program: its entries and all that they import."""

import gc
import os
from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path

from jscfa.extractor import pages
from jscfa.extractor.discovery import Entries, Scope, discover
from jscfa.extractor.errors import ExtractionError, SkippedFile
from jscfa.extractor.facts import MODULE, Diagnostic, Import, Program, SourceFile
from jscfa.extractor.file_types import COMPONENTS, PAGES, extension, installed_package
from jscfa.extractor.linking import link
from jscfa.extractor.module_kinds import KindHint
from jscfa.extractor.options import LoweringOptions
from jscfa.extractor.patterns import relative
from jscfa.extractor.reading import read_text
from jscfa.extractor.resolution.file_system import FileSystem
from jscfa.extractor.resolution.resolver import Resolution, Resolver
from jscfa.extractor.room import NO_ROOM
from jscfa.extractor.symbols import escape
from jscfa.extractor.translation import URL_PREFIX, Job, Translation, Translator
from jscfa.extractor.workers import Pool

_DEFAULT_OPTIONS = LoweringOptions()


def extract(
    paths: Sequence[Path],
    root: Path,
    *,
    deps: bool = True,
    include: Sequence[str] = (),
    exclude: Sequence[str] = (),
    gitignore: bool = True,
    cache: Path | None = None,
    progress: Callable[[int, int], None] | None = None,
    options: LoweringOptions = _DEFAULT_OPTIONS,
    room: Callable[[], float] | None = None,
) -> Program:
    """`paths` are relative to the working directory. `progress` gets the number of files done, and found so far."""
    if not paths:
        raise ExtractionError("no file or folder to analyse")
    if not root.is_dir():
        raise ExtractionError(f"{root}: the root is not a folder")
    real_root = os.path.realpath(root)
    scope = Scope([os.path.realpath(path) for path in paths], real_root, deps, include, exclude, gitignore)
    # Millions of rows without a cycle: collecting would only walk them again and again.
    collecting = gc.isenabled()
    gc.disable()
    try:
        extraction = _Extraction([str(path) for path in paths], real_root, scope)
        with closing(Pool(Translator(options, cache), room)) as pool:
            extraction.translate_all(pool, progress)
        return extraction.program()
    finally:
        if collecting:
            gc.enable()


class _Extraction:
    def __init__(self, paths: list[str], root: str, scope: Scope) -> None:
        self._root = root
        self._scope = scope
        self._files = FileSystem()
        self._resolver = Resolver(self._files)
        self._entries: Entries = discover(paths, self._files, self._resolver.locator, scope)
        if not self._entries.files:
            raise ExtractionError(f"{', '.join(paths)}: the include and exclude patterns leave no source file")
        self._resolver.use_workspace({name: p for p in reversed(self._entries.packages) if (name := p.text("name"))})
        self._loaded_by_pages = self._page_scripts()
        self._translations: dict[str, Translation] = {}
        self._links: dict[str, list[tuple[Import, Resolution]]] = {}

    def translate_all(self, pool: Pool, progress: Callable[[int, int], None] | None) -> None:
        seen: set[str] = set()

        def submit(path: str) -> None:
            seen.add(path)
            pool.submit(Job(path, self._kind_hint(path)), self._files.size(path))

        for path in self._entries.files:
            submit(path)
        for (path, _), translation in pool.results():
            self._translations[path] = translation
            requests = translation.facts.imports if translation.facts else []
            self._links[path] = [(request, self._resolve(request, path)) for request in requests]
            for _, (kind, target) in self._links[path]:
                if kind == "module" and target not in seen and self._scope.admits(target):
                    submit(target)
            if progress is not None:
                progress(len(self._translations), len(seen))

    def program(self) -> Program:
        files = {path: self._source_file(path, translation) for path, translation in self._translations.items()}
        if all(files[path].facts is None for path in self._entries.files):
            first = files[min(self._entries.files)]
            if NO_ROOM not in first.diagnostics[0].message:  # That makes a partial result.
                raise ExtractionError(f"nothing to analyse: {first.path}: {first.diagnostics[0].message}")
        for path, reason in list((self._entries.skipped | self._files.problems).items()):
            problem = Diagnostic("warning", None, f"skipped: {reason}")
            files.setdefault(path, self._source_file(path, Translation(problem=problem)))
        files = dict(sorted(files.items(), key=lambda item: item[1].path))
        relations, id_count = link(list(files.values()))
        for path, file in files.items():
            if file.facts is None:
                continue
            if file.is_entry:
                relations["entry"].append((file.base + MODULE,))
            if path in self._entries.public:
                relations["public_module"].append((file.base + MODULE,))
            for request, resolution in self._links[path]:
                if row := _resolution_row(file, request, resolution, files, self._root):
                    relations[row[0]].append(row[1])
            file.diagnostics = sorted(dict.fromkeys(file.diagnostics), key=lambda diagnostic: diagnostic.line or 0)
        for name in ("resolves_to", "resolves_outside", "resolves_to_data"):
            relations[name] = list(dict.fromkeys(relations[name]))
        extracted = sum(each.facts is not None and not each.cached for each in self._translations.values())
        return Program(list(files.values()), relations, id_count, extracted)

    def _resolve(self, request: Import, importer: str) -> Resolution:
        if request.specifier.startswith(URL_PREFIX):
            return self._resolver.resolve_url(request.specifier.removeprefix(URL_PREFIX), importer, self._root)
        return self._resolver.resolve(request.specifier, importer, request.mode, request.is_statement)

    def _page_scripts(self) -> dict[str, KindHint]:
        """How pages load their scripts. Known before any file is translated, so that order cannot matter."""
        hints: dict[str, KindHint] = {}
        for page in sorted(path for path in self._entries.files if extension(path) in PAGES):
            try:
                scripts = pages.find_scripts(read_text(page))
            except SkippedFile:
                continue
            for script in scripts:
                if script.url is not None:
                    target = self._resolver.resolve_url(script.url, page, self._root).target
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
        if package is not None and package.text("type") == "module":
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


def _resolution_row(
    file: SourceFile, request: Import, resolution: Resolution, files: dict[str, SourceFile], root: str
) -> tuple[str, tuple[int | str, ...]] | None:
    """The relation and row that say where an import leads. Adds a diagnostic to `file` if that is out of sight."""
    assert file.facts is not None
    kind, target = resolution
    site = file.base + request.site
    name = request.specifier.removeprefix(URL_PREFIX)
    line = file.facts.places[4 * request.site]
    if kind == "data":
        return "resolves_to_data", (site,)
    if kind == "builtin":
        name = target
    elif kind == "module":
        if target in files and files[target].facts is not None:
            return "resolves_to", (site, files[target].base + MODULE)
        if name.startswith((".", "/")):
            name = "./" + relative(target, root)
    elif kind == "addon":
        file.diagnostics.append(Diagnostic("warning", line, f"native add-on {name!r} is not analysed"))
    elif request.tentative:
        return None
    else:
        file.diagnostics.append(Diagnostic("warning", line, f"cannot resolve {name!r}: {target}"))
    return "resolves_outside", (site, escape(name))


def _printable(name: str) -> str:
    """A file name need not be valid Unicode, but what goes into results must be."""
    return name.encode("utf-8", "backslashreplace").decode()

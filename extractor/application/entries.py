"""Finds how a project starts."""

import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from fnmatch import fnmatchcase

from jscfa.extractor.application import literals
from jscfa.extractor.application.conventions import ROLES, Framework, customs, matching, shipped_frameworks
from jscfa.extractor.application.layout import Layout, declared_dependencies
from jscfa.extractor.application.mentions import Mentions
from jscfa.extractor.application.settings import Settings
from jscfa.extractor.discovery import Entries
from jscfa.extractor.facts import GIVEN, Entry
from jscfa.extractor.file_types import LANGUAGES, PAGES, extension
from jscfa.extractor.patterns import Patterns, relative
from jscfa.extractor.reading import MAX_FILE_BYTES

_RUNS_ITSELF = re.compile(r"\A#!|require\.main\s*===?\s*module|module\s*===?\s*require\.main|import\.meta\.main")
_FOR_NODE = re.compile(r"""\brequire\(|\bprocess\.argv|\.listen\(|from\s+["'](?:node:|(?:fs|path|https?)["'])""")
_FOR_TEMPLATES = re.compile(r"""src=["']?\s*(?:\{[{%]|<%).*|<!--\[if.*\n?.*\n?.*""")
"""What a page loads through a template engine, or only in some browsers."""
_SMALL_BYTES = 20_000
_MINIFIED_LINE = 500
"""A mean length of lines that no one writes."""
NOT_FOUND = "no entry was found, so every file counts"


class EntryFinder:
    def __init__(
        self, layout: Layout, found: Entries, settings: Settings, root: str, resolve: Callable[[str, str], str | None]
    ) -> None:
        self._layout, self._found, self._settings, self._root = layout, found, settings, root
        self.mentions = Mentions(layout, root, resolve)
        self.used: set[str] = set()
        """The packages that the project's frameworks load by themselves."""
        self.configurations: set[str] = set()
        self.warnings: list[str] = []
        self._entries: list[Entry] = []
        self._starts: set[str] = set()
        """The entries that tell how the product starts."""
        self._auxiliary: dict[str, str] = {}
        """The role of each file that a convention makes a test or a tool."""
        self._found_by: set[tuple[str, str]] = set()
        self._marked: set[tuple[str, str]] = set()
        """The movable frameworks, with the folders that have their marks."""
        self._scripted: dict[str, bool] = {}

    def find(self, globs: Sequence[str]) -> list[Entry]:
        layout, mentions = self._layout, self.mentions
        self._add(Entry(path, None, "production", "was named") for path in self._found.named)
        self._add(self._given(globs, self._root, "--entry"))
        self._add(self._given(self._settings.entries, self._settings.folder, "jscfa.toml"))
        self._add(Entry(path, "*", "production", "is offered by package.json") for path in self._found.public)
        enabled = list(self._enabled())
        self._by_convention(enabled)
        for folder in layout.homes:
            self._add(mentions.of_manifest(folder))
        for path in layout.others:
            self._add(mentions.of_other(path), is_start=extension(path) not in (".md", ".mdx"))
        self._by_text(enabled)
        for built, source in self._twins():
            self._add([Entry(source, "*", "tool", f"is the source of {os.path.basename(built)}")])
        self._fall_back()
        best: dict[tuple[str, str | None], Entry] = {}
        for entry in sorted(self._entries, key=lambda each: ROLES.index(each.role)):
            best.setdefault(entry[:2], entry)
        # One that offers all its exports is run, too.
        wider = {(entry.file, entry.role) for entry in best.values() if entry.export == "*"}
        kept = (each for each in best.values() if each.export == "*" or (each.file, each.role) not in wider)
        return sorted(kept, key=lambda each: (each.file, each.export or ""))

    def _add(self, entries: Iterable[Entry], is_start: bool = True) -> None:
        for entry in entries:
            if (
                entry.role == "production"
                and entry.file in self._auxiliary
                and entry.reason.startswith(("is named", "is in"))
            ):
                entry = entry._replace(role=self._auxiliary[entry.file])
            self._entries.append(entry)
            if is_start and entry.role == "production":
                self._starts.add(entry.file)

    def _given(self, globs: Sequence[str], folder: str, where: str) -> Iterator[Entry]:
        for glob in globs:
            patterns = Patterns([glob[1:] if glob.startswith("./") else glob], folder, strict=True)
            paths = self._layout.named(glob, folder, is_script=os.path.isfile(os.path.join(folder, glob)))
            paths += filter(patterns.verdict, self._layout.sources)
            if not paths:
                self.warnings.append(f"the entry {glob!r} of {where} matches no source file")
            yield from (Entry(path, "*", "production", f"{GIVEN} {where}") for path in paths)

    def _enabled(self) -> Iterator[tuple[Framework, str]]:
        """Each framework with each folder that it applies to."""
        layout = self._layout
        frameworks = [*shipped_frameworks(), *self._settings.frameworks]
        for folder in layout.homes:
            around = layout.packages_around(folder)
            own = declared_dependencies(around[0] if around else None)
            inherited = own.union(*map(declared_dependencies, around))
            for framework in frameworks:
                is_product = any(entry.role == "production" for entry in framework.entries)
                if framework.is_enabled(own if is_product else inherited):
                    self.used |= matching(framework.uses, inherited)
                    yield framework, folder
        marks = [(pattern, framework) for framework in frameworks for pattern in framework.marked_by]
        for path in (*layout.others, *layout.sources):
            folder, name = os.path.split(path)
            for pattern, framework in marks:
                if name[0] == pattern[0] and fnmatchcase(name, pattern):
                    self._marked |= {(framework.name, folder)} if framework.is_movable else set()
                    yield framework, folder

    def _by_convention(self, enabled: list[tuple[Framework, str]]) -> None:
        layout, configurations = self._layout, {}
        conventions = [(each, framework, folder) for framework, folder in enabled for each in framework.entries]
        for convention, framework, folder in sorted(conventions, key=lambda each: each[0].role == "production"):
            paths = layout.matching(convention.files, folder)
            if convention.role == "production":
                # A test or a story may lie among the pages.
                paths = [path for path in paths if path not in self._auxiliary]
            else:
                self._auxiliary |= {path: convention.role for path in paths if path not in self._auxiliary}
            if paths:
                self._found_by.add((framework.name, folder))
                self.used |= set(framework.enabled_by)
            reason = convention.reason or f"{framework.name} runs it"
            for path in paths:
                is_page = extension(path) in PAGES
                exports = [] if is_page or not convention.exports else _mentioned(convention.exports, layout.text(path))
                found = [Entry(path, each, convention.role, reason) for each in exports]
                self._add(found or [Entry(path, None, convention.role, reason)], convention.is_start and not is_page)
                if convention.configures:
                    configurations[path] = convention.role
        self.configurations = set(configurations)
        for path, role in configurations.items():
            self._add(self.mentions.of_literals(literals.of_code(layout.text(path), path), path, role))

    def _by_text(self, enabled: list[tuple[Framework, str]]) -> None:
        layout, mentions = self._layout, self.mentions
        loaders = {name for each, _ in enabled if each.loads_folders for name in each.enabled_by}
        imports_loader = re.compile(rf"""["'](?:{"|".join(map(re.escape, sorted(loaders)))})["']""")
        names_handlers = any(framework.names_handlers for framework, _ in enabled)
        for path in layout.sources:
            text = layout.text(path)
            if extension(path) in PAGES and _FOR_TEMPLATES.search(text):
                self._add(mentions.of_template(path, " ".join(_FOR_TEMPLATES.findall(text))), is_start=False)
            if extension(path) not in LANGUAGES:
                continue
            if _RUNS_ITSELF.search(text):
                self._add([Entry(path, None, "tool", "can be run by itself")])
            if loaders and imports_loader.search(text):
                self._add(mentions.of_loader(path), is_start=False)
            if names_handlers:
                for handler in re.findall(r"""handler["']?\s*:\s*["'`]([^"'`\n]+)|["']([\w./-]+\.handler)["']""", text):
                    self._add(mentions.of_handler("".join(handler), path))
                for file in re.findall(r"""\bentry\s*:[^\n]*?["'`]([\w./-]+)\.[cm]?[jt]s["'`]""", text):
                    self._add(mentions.of_handler(f"{file}.handler", path))

    def _fall_back(self) -> None:
        """Where it is not known how a package starts, nothing in it may be called an orphan."""
        layout = self._layout
        known = {entry.file for entry in self._entries if entry.role == "production"} | self._auxiliary.keys()
        moved = {layout.home_of(os.path.join(folder, "_")) for _, folder in self._marked - self._found_by}
        started = set(map(layout.home_of, self._starts)) - moved
        with_pages = {layout.home_of(path) for path in known - self._auxiliary.keys() if extension(path) in PAGES}
        unknown = defaultdict(list)
        for path in layout.sources:
            home = layout.home_of(path)
            if home in started or path in known:
                continue
            # A page says how the browser's code starts, and nothing of a server beside it.
            is_loaded = (
                home in with_pages - moved and self._loads_scripts(home) and not _FOR_NODE.search(layout.text(path))
            )
            if not is_loaded:
                unknown[home].append(path)
        for home, paths in unknown.items():
            # A command that is not known, such as a framework's, may call any export. So may the users of a build.
            manifest = package.manifest if (package := layout.files.package_at(home)) else {}
            scripts = manifest.get("scripts")
            is_driven = isinstance(scripts, dict) and not scripts.keys().isdisjoint(customs()["scripts"]["production"])
            is_driven = is_driven or "exports" in manifest or home in moved
            self._add(Entry(path, "*" if is_driven else None, "production", NOT_FOUND) for path in paths)
            where = "" if home == self._root else f" for {relative(home, self._root)}"
            self.warnings.append(f"no entry was found{where}, so every file counts as one; name them with --entry")

    def _loads_scripts(self, home: str) -> bool:
        if home not in self._scripted:
            pages = (
                path for path in self._layout.below(home) if extension(path) in PAGES and path not in self._auxiliary
            )
            self._scripted[home] = any(
                re.search(r"""<script[^>]*\ssrc=["']?(?!\w+://|//|["'])""", self._layout.text(page)) for page in pages
            )
        return self._scripted[home]

    def _twins(self) -> list[tuple[str, str]]:
        """Each file that is compiled from the TypeScript beside it, and that source."""
        pairs = ((path, path[:-2] + "ts") for path in self._layout.sources if path.endswith("js"))
        return [(built, source) for built, source in pairs if source in self._found.files]

    def borrowed(self) -> set[str]:
        found = {path for folder in self._layout.homes for path in self._layout.matching(customs()["borrowed"], folder)}
        return found | {built for built, _ in self._twins()} | set(filter(self._is_minified, self._layout.sources))

    def _is_minified(self, path: str) -> bool:
        is_large = extension(path) in LANGUAGES and self._layout.files.size(path) > _SMALL_BYTES
        text = self._layout.text(path, MAX_FILE_BYTES) if is_large else ""
        return len(text) > _MINIFIED_LINE * (text.count("\n") + 1)


def _mentioned(exports: list[str], text: str) -> list[str]:
    """Those that the file may have."""
    if "export *" in text or not text:
        return exports
    return [name for name in exports if name == "*" or name in text or (name == "default" and "module.exports" in text)]

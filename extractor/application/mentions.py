"""The entries that other files name: manifests, commands, configurations, templates and documents."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise

from jscfa.extractor.application import literals
from jscfa.extractor.application.commands import files_run, words
from jscfa.extractor.application.conventions import customs
from jscfa.extractor.application.layout import Layout, is_glob
from jscfa.extractor.application.literals import Literal
from jscfa.extractor.errors import SkippedFile
from jscfa.extractor.facts import Entry
from jscfa.extractor.file_types import extension, is_declaration, is_source
from jscfa.extractor.patterns import relative
from jscfa.extractor.reading import read_json

TEMPLATES = frozenset(
    {".ejs", ".pug", ".jade", ".hbs", ".handlebars", ".mustache", ".njk", ".nunjucks", ".liquid", ".twig", ".erb"}
    | {".php", ".j2", ".jinja", ".jinja2", ".tpl", ".tmpl", ".gohtml", ".eta", ".edge", ".cshtml", ".jsp", ".haml"}
)
_STRUCTURED = (".json", ".jsonc", ".json5", ".yml", ".yaml", ".toml")
_DATA = (*_STRUCTURED, ".opts", ".example", ".sh", ".mk", ".tf", ".service", "")
_DEPLOYMENTS = re.compile(
    r"(?i)dockerfile|containerfile|^procfile|compose.*\.ya?ml$|^(?:docker-)?entrypoint|^app\.ya?ml$"
)
_ANYWHERE = re.compile(r"(?:manifest|function|project|template|serverless|action)\.\w+$|\.sh$")
_NO_CONFIGURATION = re.compile(
    r"(?i)[-.]lock\b|shrinkwrap|ignore$|^(?:licen[sc]e|jscfa\.toml|package\.json|codeowners)"
)
_DESCRIPTIVE = (
    "name",
    "description",
    "keywords",
    "main",
    "module",
    "bin",
    "exports",
    "files",
    "types",
    "typings",
    "imports",
)
_SCRIPT_URL = re.compile(r"(?<![\w./@-])[\w./@-]{1,300}\.(?:[cm]?js|[jt]sx?)\b")
_IMPORT = re.compile(r"""(?:^[ \t]*(?:import|export)\b[^;'"`]{0,400}?|\bimport\(\s*)["']([^"'\n]+)["']""", re.M)
_DOCUMENTED_COMMAND = re.compile(r"(?:^|[\s`])((?:node|tsx|ts-node|bun) [^`\n]*)", re.M)
_FRONT_MATTER = re.compile(r"---\n.*?\n---", re.S)
_NAME = re.compile(r"(?:@[\w.-]+/)?\w[\w.-]*")
_MAX_BYTES = 200_000


class Mentions:
    """Also collects the words that may name a package or its command."""

    def __init__(self, layout: Layout, root: str, resolve: Callable[[str, str], str | None]) -> None:
        self._layout, self._root, self._resolve = layout, root, resolve
        self.words: set[str] = set()
        self.commanded: set[str] = set()
        """The files that Node is told to run."""
        self.typed: set[str] = set()
        """The files that declaration files import."""

    def of_manifest(self, folder: str) -> Iterator[Entry]:
        package = self._layout.files.package_at(folder)
        if package is None:
            return
        path = os.path.join(folder, "package.json")
        scripts = package.manifest.get("scripts")
        scripts = {"start": "node server.js"} | (scripts if isinstance(scripts, dict) else {})
        for name, line in scripts.items():
            starts = customs()["scripts"].items()
            role = next((role for role, prefixes in starts if name.startswith(tuple(prefixes))), "tool")
            if isinstance(line, str):
                self._note(line)
                yield from self._of_command(line, [folder], role, f"the script `{name}` of {self._shown(path)}")
        skipped = (*_DESCRIPTIVE, "scripts", "resolutions", "pnpm", "repository", "sideEffects", "packageManager")
        rest = {
            key: value for key, value in package.manifest.items() if key not in skipped and "ependencies" not in key
        }
        yield from self.of_literals(literals.of_data(rest), path, "tool")

    def of_other(self, path: str) -> Iterator[Entry]:
        layout, name, suffix = self._layout, os.path.basename(path), extension(path)
        if suffix in TEMPLATES:
            yield from self.of_template(path, layout.text(path))
        elif suffix in (".md", ".mdx") or is_declaration(path):
            yield from self._of_document(path)
        elif suffix in (".css", ".scss", ".sass", ".less", ".prisma"):
            self._note(" ".join(re.findall(r"@(?:import|use|plugin|forward)\b.*|provider.*", layout.text(path))))
        elif (is_deployment := bool(_DEPLOYMENTS.search(name))) or self._is_configuration(path):
            text = layout.text(path, _MAX_BYTES)
            if re.match("#!.*node", text):
                return
            if name.startswith(("tsconfig", "jsconfig")):
                self._note(text)
            else:
                yield from self.of_literals(_literals(path, text), path, "production" if is_deployment else "tool")
        elif suffix in _STRUCTURED and _SCRIPT_URL.search(text := layout.text(path, _MAX_BYTES // 10)):
            # Elsewhere, data counts only for the files that it names in full.
            found = (each for each in _literals(path, text) if _SCRIPT_URL.search(each.text))
            yield from self.of_literals(found, path, "tool") if not _NO_CONFIGURATION.search(name) else ()

    def of_template(self, path: str, text: str) -> Iterator[Entry]:
        """The root of the site is not known, so a URL names each file that ends like it."""
        for url in dict.fromkeys(_SCRIPT_URL.findall(text)):
            self._note(url)
            for script in self._layout.ending(url) if not url.startswith("//") else ():
                yield Entry(script, "*", "production", f"is named in the template {self._shown(path)}")

    def of_literals(self, found: Iterable[Literal], path: str, role: str) -> Iterator[Entry]:
        """`role` is that of the files which no key says more about."""
        layout, table = self._layout, customs()["keys"]
        folders = list(dict.fromkeys([os.path.dirname(path), layout.home_of(path)]))
        reason = self._shown(path)
        for keys, text, _ in found:
            self._note(" ".join((*keys, text)))
            known = {*keys, *map(".".join, pairwise(keys))}
            sort = next(
                (sort for sort in ("passive", "handlers", "test", "tool", "production") if known & {*table[sort]}), ""
            )
            # Tools also take for their input all the files that they only read.
            sort = "passive" if "input" in known and "**" in text else sort
            if sort == "handlers" and (handlers := list(self.of_handler(text, path))):
                yield from handlers
            elif sort in ("test", "tool", "production") and (
                named := self._keyed(text, folders, sort != "production" or "entities" in known)
            ):
                yield from (Entry(each, "*", sort, f"is named in {reason}") for each in named)
            elif sort != "passive" and not re.match(r"(?:COPY|ADD|FROM)\s", text):
                yield from self._of_command(text, folders, "production" if sort == "production" else role, reason)

    def of_handler(self, text: str, path: str) -> Iterator[Entry]:
        file, _, export = "".join(words(text)[:1]).rpartition(".")
        found = self._layout.named(file, os.path.dirname(path), True) or self._layout.ending(file) if file else []
        for each in found if export.isidentifier() and not is_source(f"_.{export}") else ():
            yield Entry(each, export, "production", f"is a handler in {self._shown(path)}")

    def of_loader(self, path: str) -> Iterator[Entry]:
        """Each folder and pattern that the file spells out."""
        layout = self._layout
        for keys, text, is_path in literals.of_code(layout.text(path), path):
            is_folder = is_path or "/" in text.strip("/") or (not keys and text.isalpha()) or text.startswith("./")
            if text.strip("./") and " " not in text and (is_glob(text) or is_folder):
                found = layout.globbed(text, os.path.dirname(path)) or layout.globbed(text, layout.home_of(path))
                yield from (
                    Entry(each, "*", "production", f"is in a folder that {self._shown(path)} loads") for each in found
                )

    def _keyed(self, text: str, folders: list[str], takes_folders: bool) -> list[str]:
        layout, given = self._layout, words(text)
        if any(os.path.basename(word) in customs()["commands"]["runners"] for word in given[:2]):
            return []
        found: list[str] = []
        for word in given:
            for folder in folders:
                named = layout.named(word, folder, True)
                is_many = is_glob(word) or (takes_folders and word.strip("./"))
                found += named + (layout.globbed(word, folder) if is_many and not word.startswith("!") else [])
        return found

    def _of_command(self, line: str, folders: list[str], role: str, where: str) -> Iterator[Entry]:
        for path, sort in files_run(self._layout, line, folders):
            if sort == "runners":
                self.commanded.add(path)
                yield Entry(path, None, role, f"is run by {where}")
            else:
                own = {"bundlers": "production", "testers": "test"}.get(sort, role)
                yield Entry(path, None if sort == "testers" else "*", own, f"is named in {where}")

    def _of_document(self, path: str) -> Iterator[Entry]:
        text = self._layout.text(path)
        if extension(path) == ".md":
            for line in _DOCUMENTED_COMMAND.findall(text):
                folders = [os.path.dirname(path), self._layout.home_of(path)]
                yield from self._of_command(line, folders, "tool", f"a command in {self._shown(path)}")
        front = _FRONT_MATTER.match(text)
        named = [word for word in words(front[0]) if is_source(word)] if front else []
        for specifier in named + _IMPORT.findall(re.sub(r"(?s)```.*?(?:```|\Z)", "", text)):
            self._note(specifier)
            if target := self._resolve(specifier, path):
                if is_declaration(path):
                    self.typed.add(target)
                else:
                    yield Entry(target, "*", "production", f"is imported by {self._shown(path)}")

    def _is_configuration(self, path: str) -> bool:
        name, inside = os.path.basename(path), relative(path, self._layout.home_of(path))
        if extension(path) not in _DATA or _NO_CONFIGURATION.search(name):
            return False
        return inside.count("/") < 2 or inside.startswith(".") or _ANYWHERE.search(name) is not None

    def _note(self, text: str) -> None:
        self.words.update(_NAME.findall(text))

    def _shown(self, path: str) -> str:
        return relative(path, self._root)


def _literals(path: str, text: str) -> Iterable[Literal]:
    if text.lstrip().startswith("{"):
        try:
            return literals.of_data(read_json(path))
        except SkippedFile:
            pass
    return literals.of_lines(text)

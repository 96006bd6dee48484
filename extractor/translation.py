"""Takes one file from its path to its facts: reading, the cache, parsing and lowering."""

import marshal
from dataclasses import asdict, dataclass
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

from jscfa.extractor import pages
from jscfa.extractor.cache import FactCache
from jscfa.extractor.errors import SkippedFile
from jscfa.extractor.facts import MODULE, Diagnostic, FileFacts, Import, Relations
from jscfa.extractor.file_types import COMPONENTS, LANGUAGES, PAGES, Language, extension
from jscfa.extractor.module_kinds import KindHint, module_kind
from jscfa.extractor.nesting import with_room_for
from jscfa.extractor.options import LoweringOptions
from jscfa.extractor.reading import read_text
from jscfa.extractor.schema import ALL_COLUMNS, SYMBOL
from jscfa.extractor.serialization import dump_facts, load_facts
from jscfa.extractor.symbols import escape_name, needs_escape

URL_PREFIX = "\0url:"
"""Marks the specifier of an `Import` as the `src` of a page's script, which resolves as a URL."""


class Job(NamedTuple):
    path: str
    hint: KindHint


@dataclass
class Translation:
    """The facts of a file, or the `problem` for which it is skipped."""

    text: str = ""
    facts: FileFacts | None = None
    partial: bool = False
    cached: bool = False
    problem: Diagnostic | None = None
    payload: bytes | None = None
    """The serialised facts, if the cache had use for them. They take the place of `facts` on a hit."""

    def to_bytes(self) -> bytes:
        payload = self.payload or (dump_facts(self.facts, self.partial) if self.facts else None)
        return marshal.dumps((self.text, self.cached, self.problem and tuple(self.problem), payload))

    @staticmethod
    def from_bytes(data: bytes) -> "Translation":
        text, cached, problem, payload = marshal.loads(data)
        return Translation(text, cached=cached, problem=problem and Diagnostic(*problem), payload=payload).unpacked()

    def unpacked(self) -> "Translation":
        if self.facts is None and self.payload is not None:
            self.facts, self.partial = load_facts(self.payload)
        self.payload = None
        return self


class Translator:
    def __init__(self, options: LoweringOptions, cache: Path | None) -> None:
        self._options = options
        self._cache = None if cache is None else FactCache(cache)

    def translate(self, job: Job) -> Translation:
        """Never fails for the sake of one file. Call `unpacked` or `to_bytes` on the result."""
        result = Translation()
        try:
            result.text = read_text(job.path)
            suffix = extension(job.path)
            key = self._cache.key(result.text, repr((suffix, job.hint, self._options))) if self._cache else ""
            result.payload = self._cache.get(key) if self._cache else None
            result.cached = result.payload is not None
            if not result.cached:
                if suffix in PAGES or suffix in COMPONENTS:
                    facts, partial = self._lower_markup(result.text, is_page=suffix in PAGES)
                else:
                    facts, partial = self._lower(result.text, LANGUAGES.get(suffix, "javascript"), job.hint)
                if self._cache:
                    result.payload = dump_facts(facts, partial)
                    self._cache.put(key, result.payload)
                result.facts, result.partial = facts, partial
        except SkippedFile as reason:
            result.problem = Diagnostic("warning", None, f"skipped: {reason}")
        except Exception as error:
            result.problem = Diagnostic("error", None, f"skipped: internal error: {type(error).__name__}: {error}")
        return result

    def _lower(self, text: str, language: Language, hint: KindHint) -> tuple[FileFacts, bool]:
        # A run that finds every file in the cache needs neither.
        from jscfa.extractor.lowering import lower
        from jscfa.extractor.parsing import parse

        source = text.encode()
        tree, errors = parse(source, language)
        kind = module_kind(tree, source, hint)
        facts = with_room_for(tree, lambda: lower(tree, source, kind, **asdict(self._options)))
        _escape_symbols(facts.relations)
        facts.diagnostics[:0] = errors
        return facts, bool(errors)

    def _lower_markup(self, text: str, is_page: bool) -> tuple[FileFacts, bool]:
        scripts = pages.find_scripts(text)
        inline = [script for script in scripts if script.url is None]
        used = {script.language for script in inline}
        language: Language = "tsx" if "tsx" in used else "typescript" if "typescript" in used else "javascript"
        is_classic = is_page and not (inline and all(script.is_module for script in inline))
        facts, partial = self._lower(pages.code_only(text, scripts), language, "script" if is_classic else "esm")
        for script in scripts:
            if script.url is not None:
                _add_script_load(facts, text, script, is_page)
        return facts, partial


def _add_script_load(facts: FileFacts, text: str, script: pages.Script, is_page: bool) -> None:
    """Adds the import that `<script src>` stands for."""
    site = len(facts.owners)
    facts.owners.append(MODULE)
    facts.places.extend((*pages.place(text, script.tag_start), *pages.place(text, script.start)))
    facts.calls.append((site, f'<script src="{script.url}">'))
    request = Import(site, f"{URL_PREFIX if is_page else ''}{script.url}", "require" if is_page else "import")
    facts.imports.append(request)
    facts.relations.setdefault("import", []).append((MODULE, site, request.mode))
    if not is_page:
        # A component exports what its script does.
        for function, exports in facts.relations.get("return_variable", ()):
            if function == MODULE:
                facts.relations.setdefault("assign", []).append((MODULE, exports, site))


def _escape_symbols(relations: Relations) -> None:
    for name, rows in relations.items():
        for column, column_type in enumerate(ALL_COLUMNS[name]):
            if column_type == SYMBOL and needs_escape("".join(map(itemgetter(column), rows))):
                rows[:] = [
                    (*row[:column], escape_name(row[column]), *row[column + 1 :]) if needs_escape(row[column]) else row
                    for row in rows
                ]

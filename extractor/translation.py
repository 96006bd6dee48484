"""Takes one file from its path to its facts: reading, the cache, parsing and lowering."""

import marshal
from collections.abc import Callable
from dataclasses import dataclass
from operator import itemgetter
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from jscfa.extractor import footprint
from jscfa.extractor.errors import SkippedFile
from jscfa.extractor.facts import Diagnostic, FileFacts, ModuleKind, Relations
from jscfa.extractor.file_types import COMPONENTS, LANGUAGES, PAGES, extension
from jscfa.extractor.module_kinds import KindHint, module_kind
from jscfa.extractor.nesting import with_room_for
from jscfa.extractor.options import LoweringOptions
from jscfa.extractor.reading import read_text
from jscfa.extractor.schema import ALL_COLUMNS, SYMBOL
from jscfa.extractor.serialization import dump_facts, load_facts
from jscfa.extractor.symbols import escape_name, needs_escape

if TYPE_CHECKING:
    from tree_sitter import Tree

    from jscfa.extractor.markup import Markup


class Job(NamedTuple):
    path: str
    hint: KindHint
    is_own: bool = False
    """It is the project's, and no dependency, so its declared types are read."""


@dataclass
class Translation:
    """The facts of a file, or the `problem` for which it is skipped."""

    text: str = ""
    facts: FileFacts | None = None
    partial: bool = False
    cached: bool = False
    problem: Diagnostic | None = None
    payload: bytes | None = None
    """The serialised facts, if the cache or a worker had use for them. They take the place of `facts` on a hit."""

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
        return self


class Translator:
    def __init__(self, options: LoweringOptions, cache: Path | None) -> None:
        self._options = options
        self._releases: list[Callable[[], object]] = []
        self._cache = None
        if cache is not None:
            from jscfa.extractor.cache import FactCache

            self._cache = FactCache(cache)

    def translate(self, job: Job) -> Translation:
        """Never fails for the sake of one file. Call `unpacked` or `to_bytes` on the result, and then `tidy`."""
        result = Translation()
        try:
            result.text = read_text(job.path)
            suffix = extension(job.path)
            key = self._cache.key(result.text, repr((suffix, *job[1:], self._options))) if self._cache else ""
            result.payload = self._cache.get(key) if self._cache else None
            result.cached = result.payload is not None
            if not result.cached:
                facts, partial = self._lower(result.text.encode(), suffix, job)
                if self._cache and footprint.reading(job.path) is None:  # Unsaved text would only fill it.
                    result.payload = dump_facts(facts, partial)
                    self._cache.put(key, result.payload)
                result.facts, result.partial = facts, partial
        except SkippedFile as reason:
            result.problem = Diagnostic("warning", None, f"skipped: {reason}")
        except Exception as error:
            result.problem = Diagnostic("error", None, f"skipped: internal error: {type(error).__name__}: {error}")
        return result

    def tidy(self) -> None:
        """Frees the tree and the walk of the last file. It takes a while, so the facts are passed on first."""
        while self._releases:
            self._releases.pop()()

    def _lower(self, source: bytes, suffix: str, job: Job) -> tuple[FileFacts, bool]:
        from jscfa.extractor.lowering import lower

        tree, errors, kind, markup = parse_file(source, suffix, job.hint)
        self._releases.append(lambda: tree)  # This holds it until then.
        options = {**vars(self._options), "keep": self._releases.append}
        facts = with_room_for(tree, lambda: lower(tree, source, kind, types=job.is_own, markup=markup, **options))
        _escape_symbols(facts.relations)
        facts.diagnostics[:0] = errors
        return facts, bool(errors)


def parse_file(
    source: bytes, suffix: str, hint: KindHint
) -> "tuple[Tree, list[Diagnostic], ModuleKind, Markup | None]":
    # A run that finds every file in the cache needs no parser.
    from jscfa.extractor.parsing import parse

    if suffix in PAGES or suffix in COMPONENTS:
        from jscfa.extractor.markup import parse_markup

        markup = parse_markup(source, suffix)
        return markup.tree, markup.errors, markup.kind, markup
    tree, errors = parse(source, LANGUAGES.get(suffix, "javascript"))
    return tree, errors, module_kind(tree, source, hint), None


def _escape_symbols(relations: Relations) -> None:
    for name, rows in relations.items():
        for column, column_type in enumerate(ALL_COLUMNS[name]):
            if column_type == SYMBOL and needs_escape("".join(map(itemgetter(column), rows))):
                rows[:] = [
                    (*row[:column], escape_name(row[column]), *row[column + 1 :]) if needs_escape(row[column]) else row
                    for row in rows
                ]

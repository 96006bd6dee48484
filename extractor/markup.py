"""Takes a page or component apart: its scripts as one program, and the code of its template, parsed piece by piece."""

import re
from dataclasses import dataclass

from tree_sitter import Node, Parser, Range, Tree

from jscfa.extractor import pages
from jscfa.extractor.facts import Diagnostic, ModuleKind
from jscfa.extractor.file_types import PAGES, Language
from jscfa.extractor.parsing import parse
from jscfa.extractor.templates import Span, Template, find_template

_FRONT_MATTER = re.compile(r"\s*---[^\S\n]*\n(.*?)^---", re.S | re.M)


@dataclass
class Markup:
    dialect: str
    """The extension of the file, and for any page `.html`."""
    kind: ModuleKind
    tree: Tree
    errors: list[Diagnostic]
    loads: list[tuple[Span, str]]
    """Each `<script src>`, with its URL."""
    template: Template
    code: dict[Span, Node | None]
    """An expression, a program of statements, or None for what is neither."""


def parse_markup(source: bytes, suffix: str) -> Markup:
    text = source.decode("latin-1")
    dialect = ".html" if suffix in PAGES else suffix
    front = _FRONT_MATTER.match(text) if dialect == ".astro" else None
    start = front.end() if front else 0
    scripts = pages.find_scripts(text, start)
    inline = [script for script in scripts if script.url is None]
    if front:
        inline.insert(0, pages.Script(0, *front.span(1), "tsx", True, None))
    used = {script.language for script in inline} | ({"tsx"} if dialect == ".astro" else set())
    language: Language = "tsx" if "tsx" in used else "typescript" if "typescript" in used else "javascript"
    tree, errors = parse(pages.code_only(text, inline).encode("latin-1"), language)
    is_classic = dialect == ".html" and not (inline and all(script.is_module for script in inline))
    loads = [((each.tag_start, each.start), each.url.encode("latin-1").decode()) for each in scripts if each.url]
    template = find_template(text, dialect, start)
    code = _parse_pieces(source, template.code(), tree)
    return Markup(dialect, "script" if is_classic else "esm", tree, errors, loads, template, code)


def _parse_pieces(source: bytes, spans: list[Span], like: Tree) -> dict[Span, Node | None]:
    """Each piece keeps its offsets. The bytes around it become parentheses, so that `{a: 1}` is an object."""
    spans = [(start, end) for start, end in spans if 0 < start < end <= len(source)]
    buffer = bytearray(source + b" ")
    for start, end in spans:
        buffer[start - 1], buffer[end] = b"()"
    bracketed = bytes(buffer)

    def program(text: bytes, start: int, end: int) -> Node | None:
        root = Parser(like.language, included_ranges=[Range((0, start), (0, end), start, end)]).parse(text).root_node
        return None if root.has_error else root

    def piece(start: int, end: int) -> Node | None:
        root = program(bracketed, start - 1, end + 1)
        statement = root.named_children[0] if root and root.named_child_count == 1 else None
        inner = statement.named_children[0] if statement and statement.named_child_count == 1 else None
        if inner is None or inner.type != "parenthesized_expression":
            return program(source, start, end)
        return next(child for child in inner.named_children if not child.is_extra)

    return {span: piece(*span) for span in spans}

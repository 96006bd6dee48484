"""Parses source with the grammar that fits it."""

from collections.abc import Iterator
from functools import cache

import tree_sitter
from tree_sitter import Node, Tree

from jscfa.extractor.facts import Diagnostic
from jscfa.extractor.file_types import Language

MAX_REPORTED_ERRORS = 10


def parse(source: bytes, language: Language) -> Tree:
    return tree_sitter.Parser(_grammar(language)).parse(source)


def syntax_errors(tree: Tree) -> list[Diagnostic]:
    """One diagnostic for each of the first lines where a broken part starts."""
    lines = sorted({node.start_point[0] + 1 for node in _error_nodes(tree)})
    return [
        Diagnostic("warning", line, "syntax error: the broken part is not analysed")
        for line in lines[:MAX_REPORTED_ERRORS]
    ]


def _error_nodes(tree: Tree) -> Iterator[Node]:
    stack = [tree.root_node] if tree.root_node.has_error else []
    while stack:
        node = stack.pop()
        broken = [child for child in node.children if child.has_error]
        if node.is_error or not broken:
            yield node
        else:
            stack.extend(broken)


@cache
def _grammar(language: Language) -> tree_sitter.Language:
    if language == "javascript":
        import tree_sitter_javascript

        return tree_sitter.Language(tree_sitter_javascript.language())
    import tree_sitter_typescript

    if language == "tsx":
        return tree_sitter.Language(tree_sitter_typescript.language_tsx())
    return tree_sitter.Language(tree_sitter_typescript.language_typescript())

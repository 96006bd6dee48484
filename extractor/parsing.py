"""Parses source with the grammar that fits it, working around the faults of the grammars."""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import tree_sitter
from tree_sitter import Node, Tree

from jscfa.extractor.facts import Diagnostic
from jscfa.extractor.file_types import Language
from jscfa.extractor.repairs.edits import apply
from jscfa.extractor.repairs.misparsed import misparsed

MAX_REPORTED_ERRORS = 10
_MAX_REPAIR_ROUNDS = 8
_FLOW_PRAGMA = re.compile(rb"@flow\b")
_PRAGMA_BYTES = 2048


class _Attempt(NamedTuple):
    copy: bytes
    tree: Tree


def parse(source: bytes, language: Language) -> Tree:
    """The tree may come from a repaired copy, so its places hold for `source` but its text does not."""
    # `f<T>(x)` is valid JavaScript too. As for Babel, the pragma makes it a call.
    is_flow = language == "javascript" and _FLOW_PRAGMA.search(source, 0, _PRAGMA_BYTES) is not None
    best = _attempt(_without_flow(source) if is_flow else source, language)
    if best.tree.root_node.has_error:
        for copy, grammar in _alternatives(source, language):
            other = _attempt(copy, grammar)
            if _damage(other.tree) < _damage(best.tree):
                best = other
            if not best.tree.root_node.has_error:
                break
    if best.copy is not source:
        _restore_lines(best, source)
    return best.tree


def _alternatives(source: bytes, language: Language) -> Iterator[tuple[bytes, Language]]:
    from jscfa.extractor.repairs.rejected import rejected

    copy = apply(source, rejected(source, typescript=language != "javascript"))
    if copy != source:
        yield copy, language
    if language == "javascript":
        # The TSX grammar reads more of JSX, and what remains of Flow: `import type`, `implements`, `as`, enums.
        for text in dict.fromkeys((_without_flow(source), source)):
            yield apply(text, rejected(text, typescript=True)), "tsx"


def _without_flow(source: bytes) -> bytes:
    from jscfa.extractor.repairs.flow import flow_types

    return apply(source, flow_types(source))


def _attempt(copy: bytes, language: Language) -> _Attempt:
    parser = tree_sitter.Parser(_grammar(language))
    tree = parser.parse(copy)
    # One repair can uncover the next, as in `!a!.f<T>()`.
    for _ in range(_MAX_REPAIR_ROUNDS):
        edits = list(misparsed(copy, tree.root_node, typescript=language != "javascript"))
        if not edits:
            break
        copy = apply(copy, edits)
        tree = parser.parse(copy)
    return _Attempt(copy, tree)


def _damage(tree: Tree) -> int:
    """The bytes that are lost to errors. Statements that survive inside an error are not."""
    return sum(
        1 + node.end_byte - node.start_byte - sum(_intact_bytes(child) for child in node.named_children)
        for node in _error_nodes(tree)
    )


def _intact_bytes(node: Node) -> int:
    intact = node.type.endswith(("_statement", "_declaration")) and not node.has_error
    return node.end_byte - node.start_byte if intact else 0


def _restore_lines(attempt: _Attempt, source: bytes) -> None:
    """Tells the tree of each line break that a repair turned into a space."""
    if attempt.copy.count(b"\n") == source.count(b"\n"):
        return
    line_start = 0
    for row, match in enumerate(re.finditer(b"\n", source)):
        start, end = match.span()
        if attempt.copy[start:end] != b"\n":
            column = start - line_start
            attempt.tree.edit(start, end, end, (row, column), (row, column + 1), (row + 1, 0))
        line_start = end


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

"""Parses source with the grammar that fits it, working around the faults of the grammars."""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import tree_sitter
from tree_sitter import Tree

from jscfa.extractor.facts import Diagnostic
from jscfa.extractor.file_types import Language
from jscfa.extractor.repairs.edits import apply
from jscfa.extractor.repairs.misparsed import misparsed
from jscfa.extractor.room import check_brackets

MAX_REPORTED_ERRORS = 10
_MAX_REPAIR_ROUNDS = 8
_FLOW_PRAGMA = re.compile(rb"@flow\b")
_PRAGMA_BYTES = 2048
_SOUND = ("_statement", "_declaration", "comment")


class Parsed(NamedTuple):
    tree: Tree
    """It may come from a repaired copy: its byte offsets hold for the source, but not its text or its lines."""
    errors: list[Diagnostic]


def parse(source: bytes, language: Language) -> Parsed:
    check_brackets(source)
    # `f<T>(x)` is valid JavaScript too. As for Babel, the pragma makes it a call.
    is_flow = language == "javascript" and _FLOW_PRAGMA.search(source, 0, _PRAGMA_BYTES) is not None
    copy = _without_flow(source) if is_flow else source
    tree = _attempt(copy, language)
    if not tree.root_node.has_error:
        return Parsed(tree, [])
    attempts = [(tree, copy, language)]
    for copy, grammar in _alternatives(source, language):
        tree = _attempt(copy, grammar)
        if not tree.root_node.has_error:
            return Parsed(tree, [])
        attempts.append((tree, copy, grammar))
    tree, starts = _confine_errors(*min(attempts, key=lambda attempt: _size(_broken_spans(attempt[0]))))
    lines = dict.fromkeys(source.count(b"\n", 0, start) + 1 for start in starts[:MAX_REPORTED_ERRORS])
    message = "syntax error: the broken part is not analysed"
    return Parsed(tree, [Diagnostic("warning", line, message) for line in lines])


def _confine_errors(tree: Tree, copy: bytes, language: Language) -> tuple[Tree, list[int]]:
    """Leaves out the blocks that hold errors if the damage has spread past them. Also gives the errors' offsets."""
    from jscfa.extractor.repairs.isolation import broken_blocks, without

    damage = _broken_spans(tree)
    blocks = broken_blocks(copy, lambda text: not _attempt(text, language).root_node.has_error)
    inside = [[first for first, last in damage if start <= first <= last < end] for start, end in blocks]
    if sum(map(len, inside)) == len(damage) or _size(blocks) > max(_size(damage), len(copy) // 2):
        return tree, [error[0][0] for error in _errors(tree)]
    starts = [min(offsets, default=start) for offsets, (start, _) in zip(inside, blocks, strict=True)]
    return _attempt(without(copy, blocks), language), starts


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


def _attempt(copy: bytes, language: Language) -> Tree:
    parser = tree_sitter.Parser(_grammar(language))
    tree = parser.parse(copy)
    # One repair can uncover the next, as in `!a!.f<T>()`.
    for _ in range(_MAX_REPAIR_ROUNDS):
        edits = list(misparsed(copy, tree.root_node, typescript=language != "javascript"))
        if not edits:
            break
        copy = apply(copy, edits)
        tree = parser.parse(copy)
    return tree


def _errors(tree: Tree) -> Iterator[list[tuple[int, int]]]:
    """The broken spans of each error, in order. One that spans a whole file mostly holds sound statements."""
    stack = [tree.root_node]
    while stack:
        node = stack.pop()
        broken = [child for child in node.children if child.has_error]
        if broken and not node.is_error:
            stack += reversed(broken)
        else:
            parts = [child for child in node.children if child.has_error or not child.type.endswith(_SOUND)]
            yield [part.byte_range for part in parts or [node]]


def _broken_spans(tree: Tree) -> list[tuple[int, int]]:
    return [span for error in _errors(tree) for span in error]


def _size(spans: list[tuple[int, int]]) -> int:
    """A missing token counts too."""
    return sum(max(end - start, 1) for start, end in spans)


@cache
def _grammar(language: Language) -> tree_sitter.Language:
    if language == "javascript":
        import tree_sitter_javascript

        return tree_sitter.Language(tree_sitter_javascript.language())
    import tree_sitter_typescript

    if language == "tsx":
        return tree_sitter.Language(tree_sitter_typescript.language_tsx())
    return tree_sitter.Language(tree_sitter_typescript.language_typescript())

"""Questions that the instrumenter asks of a syntax tree."""

import re
from collections.abc import Iterator
from functools import cache

import tree_sitter_javascript
from tree_sitter import Language, Node, Parser, Query, QueryCursor

from jscfa.extractor.repairs.edits import Edit, apply
from jscfa.extractor.repairs.misparsed import await_operators

MEMBERS = frozenset({"member_expression", "subscript_expression"})
_COMMENTS = frozenset({"comment", "html_comment", "hash_bang_line"})
_DESCRIPTOR_KEYS = frozenset({"get", "set", "enumerable", "configurable"})
_BINDINGS = """
(variable_declarator name: (identifier) @name) (formal_parameters (identifier) @name)
(arrow_function parameter: (identifier) @name) (assignment_pattern left: (identifier) @name)
(function_declaration name: (identifier) @name) (class_declaration name: (identifier) @name)
(catch_clause parameter: (identifier) @name) (for_in_statement left: (identifier) @name)
(rest_pattern (identifier) @name) (array_pattern (identifier) @name) (pair_pattern value: (identifier) @name)
(import_clause (identifier) @name) (import_specifier (identifier) @name) (namespace_import (identifier) @name)
(shorthand_property_identifier_pattern) @name
"""
# The grammar joins these to a bracket on the next line, where JavaScript ends the statement.
_MISREAD = """
(call_expression function: [(update_expression) (arrow_function)] @joined)
(subscript_expression object: [(update_expression) (arrow_function)] @joined)
"""
_MODULE_CLAUSES = re.compile(rb"\b(?:import|export)\b\s*(?:[\w$]+\s*,\s*)?(\{[^{}]*\}|\*\s*as\s+[\w$]+)")
_RESERVED = re.compile(
    rb"(?<![\w$])(?:break|case|catch|class|const|continue|debugger|delete|do|else|export|extends|false|finally|for"
    rb"|function|if|import|in|instanceof|new|null|return|super|switch|this|throw|true|try|typeof|var|void|while|with)"
    rb"(?![\w$])"
)
FUNCTIONS = (
    *("function_declaration", "function_expression", "arrow_function", "method_definition"),
    *("generator_function", "generator_function_declaration"),
)


class UnsupportedError(Exception):
    """The file cannot take probes, for the reason in the message."""


@cache
def _grammar() -> tuple[Language, Query]:
    language = Language(tree_sitter_javascript.language())
    return language, Query(language, _BINDINGS + _MISREAD)


def parse(source: bytes) -> tuple[Node, set[str]]:
    """The tree, and the names that the file declares in any scope.

    The grammar reads `await (a).b` as a call of `await`. Such an `await` stands in the tree as the operator `void`.
    """
    root = _tree(source)
    found = QueryCursor(_grammar()[1]).captures(root)
    if "joined" in found:
        line = source.count(b"\n", 0, found["joined"][0].end_byte) + 1
        raise UnsupportedError(f"it cannot be parsed without a semicolon at the end of line {line}")
    if edits := list(await_operators(source, root)):
        return parse(apply(source, edits))
    return root, {text(node) for node in found.get("name", [])}


def _tree(source: bytes) -> Node:
    root = Parser(_grammar()[0]).parse(source).root_node
    if not root.has_error:
        return root
    if edits := list(_reserved_exports(source)):
        return _tree(apply(source, edits))
    while broken := [child for child in root.children if child.has_error]:
        root = broken[0]
    line = source.count(b"\n", 0, root.start_byte) + 1
    raise UnsupportedError(f"it cannot be parsed as JavaScript at line {line}")


def _reserved_exports(source: bytes) -> Iterator[Edit]:
    """A module may export something under a reserved word, as in `export { f as function }`. The grammar rejects it."""
    for names in _MODULE_CLAUSES.finditer(source):
        for word in _RESERVED.finditer(source, *names.span(1)):
            yield word.start(), b"_"


def text(node: Node) -> str:
    return (node.text or b"").decode()


def part(node: Node, name: str) -> Node:
    child = node.child_by_field_name(name)
    if child is None:
        raise UnsupportedError(f"it has a {node.type} without {name}")
    return child


def operands(node: Node) -> list[Node]:
    return [child for child in node.named_children if child.type not in _COMMENTS]


def unparenthesized(node: Node) -> Node:
    while node.type == "parenthesized_expression":
        node = operands(node)[0]
    return node


def may_short_circuit(node: Node) -> bool:
    """Whether `node` is part of an optional chain, which a probe around it would cut in two."""
    while node.type in MEMBERS or node.type == "call_expression":
        if node.child_by_field_name("optional_chain") is not None:
            return True
        node = part(node, "object" if node.type in MEMBERS else "function")
    return False


def first_statement(block: Node) -> Node | None:
    """The first statement after the directives, such as "use strict"."""
    for statement in operands(block):
        if statement.type != "expression_statement" or operands(statement)[0].type != "string":
            return statement
    return None


def runs_without_call(function: Node, ancestors: list[Node]) -> bool:
    """Whether `function` is a generator, which starts at `next()`, or an accessor, also one in a descriptor."""
    if any(child.type in ("*", "get", "set", "static get") for child in function.children):
        return True
    holder = ancestors[-2] if ancestors[-1].type == "pair" else ancestors[-1]
    return holder.type == "object" and all(_key(entry) in _DESCRIPTOR_KEYS for entry in operands(holder))


def function_name(function: Node, parent: Node) -> str:
    """The name that `function` has or is assigned to. A name in quotes is a string's content, and is left out."""
    for node, label in ((function, "name"), (parent, "name"), (parent, "key"), (parent, "left"), (parent, "property")):
        name = node.child_by_field_name(label)
        if name is not None and name.type == "member_expression":
            name = part(name, "property")
        if name is not None and name.type.endswith("identifier"):
            return text(name)
    return "<anonymous>"


def _key(entry: Node) -> str:
    key = entry.child_by_field_name("key") or entry.child_by_field_name("name") or entry
    return text(key) if key.type.endswith("identifier") else ""

"""Decides whether a file is a CommonJS module, an ES module or a classic script."""

import re
from typing import Literal

from tree_sitter import Node, Tree

from jscfa.extractor.facts import ModuleKind

KindHint = ModuleKind | Literal["any"]
"""What the surroundings of a file say. `any` is CommonJS that may turn out to be a script."""

_MODULE_WORD = re.compile(rb"(?<![\w$.])(?:require|module|exports|__dirname|__filename)(?![\w$])")
_IMPORT_META = re.compile(rb"\bimport\.meta\b")


def module_kind(tree: Tree, source: bytes, hint: KindHint) -> ModuleKind:
    """Syntax outranks `commonjs`, as it does for TypeScript, bundlers, and Node in a package without a `type`."""
    if hint == "script":
        return hint
    root = tree.root_node
    statements = []
    if b"import" in source or b"export" in source:
        statements = [node for node in root.named_children if node.type in ("import_statement", "export_statement")]
    if any(_is_export_assignment(node) for node in statements):
        return "commonjs"
    if hint == "esm" or not all(_is_import_require(node) for node in statements):
        return "esm"
    if b"import.meta" in source and _occurs(root, source, _IMPORT_META, "meta_property"):
        return "esm"
    if hint == "any" and not statements and not _occurs(root, source, _MODULE_WORD, "identifier"):
        return "script"
    return "commonjs"


def _is_export_assignment(statement: Node) -> bool:
    return statement.child_count > 1 and statement.children[1].type == "="


def _is_import_require(statement: Node) -> bool:
    return any(child.type == "import_require_clause" for child in statement.named_children)


def _occurs(root: Node, source: bytes, word: re.Pattern[bytes], node_type: str) -> bool:
    """Whether `word` occurs as code, and not only in comments and strings."""
    nodes = (root.descendant_for_byte_range(*match.span()) for match in word.finditer(source))
    return any(node is not None and node.type == node_type for node in nodes)

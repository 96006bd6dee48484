"""Decides what kind of module a file is if it has no import or export statement. Those settle it in the lowering."""

import re
from typing import Literal

from tree_sitter import Tree

from jscfa.extractor.facts import ModuleKind

KindHint = ModuleKind | Literal["any"]
"""What the surroundings of a file say. `any` is CommonJS that may turn out to be a script."""

_MODULE_WORD = re.compile(rb"(?<![\w$.])(?:require|module|exports|__dirname|__filename)(?![\w$])")
_IMPORT_META = re.compile(rb"import\.meta\b")


def module_kind(tree: Tree, source: bytes, hint: KindHint) -> ModuleKind:
    if hint == "script" or hint == "esm":
        return hint
    if _occurs(tree, source, _IMPORT_META, "meta_property"):
        return "esm"
    if hint == "commonjs" or source.startswith(b"#!") or _occurs(tree, source, _MODULE_WORD, "identifier", "require"):
        return "commonjs"
    return "script"


def _occurs(tree: Tree, source: bytes, word: re.Pattern[bytes], *node_types: str) -> bool:
    """Whether `word` occurs as code, and not only in comments and strings."""
    nodes = (tree.root_node.descendant_for_byte_range(*match.span()) for match in word.finditer(source))
    return any(node is not None and node.type in node_types for node in nodes)

"""Finds the function that lowers a node."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from tree_sitter import Node, Tree

from jscfa.extractor.lowering.values import Value

if TYPE_CHECKING:
    from jscfa.extractor.lowering.context import Context

Handler = Callable[["Context", Node], Value | None]

_ERROR = 0xFFFF
_HANDLERS: dict[str, Handler] = {}
_TABLES: dict[int, dict[int, Handler]] = {}


def lowers(*kinds: str) -> Callable[[Handler], Handler]:
    """Registers the function that lowers nodes of these kinds."""

    def register(handler: Handler) -> Handler:
        _HANDLERS.update(dict.fromkeys(kinds, handler))
        return handler

    return register


def lower_children(cx: "Context", node: Node) -> None:
    """For nodes that only group others."""
    # Listing the children makes a node for each token too.
    if node.named_child_count == 1 and (only := node.named_child(0)) is not None:
        cx.handlers[only.kind_id](cx, only)
        return
    for child in node.named_children:
        cx.handlers[child.kind_id](cx, child)


def handler_table(tree: Tree) -> dict[int, Handler]:
    """The handler of each `kind_id`."""
    language = tree.language
    count = language.node_kind_count  # Differs between the three grammars.
    if count not in _TABLES:
        names = [(language.node_kind_is_named(id) and language.node_kind_for_id(id)) or "" for id in range(count)]
        _TABLES[count] = {id: _HANDLERS.get(name, lower_children) for id, name in enumerate(names)}
    if not tree.root_node.has_error:
        return _TABLES[count]
    return {id: _salvaging(handler) for id, handler in _TABLES[count].items()} | {_ERROR: _salvage}


def _salvaging(handler: Handler) -> Handler:
    """An error node can stand between any two children, where a handler does not look."""

    def lower_with_errors(cx: "Context", node: Node) -> Value | None:
        value = handler(cx, node)
        if node.has_error:
            for child in node.named_children:
                if child.is_error:
                    _salvage(cx, child)
        return value

    return lower_with_errors


def _salvage(cx: "Context", node: Node) -> None:
    if node.id not in cx.salvaged:
        cx.salvaged.add(node.id)
        lower_children(cx, node)

"""Lowers the syntax tree of one file to facts. `docs/architecture.md` gives the model."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from tree_sitter import Tree

from jscfa.collecting import no_collecting
from jscfa.extractor.facts import FileFacts, ModuleKind

# Importing a module registers its handlers.
from jscfa.extractor.lowering import calls, expressions, jsx, statements, typescript  # noqa: F401
from jscfa.extractor.lowering.context import Context
from jscfa.extractor.lowering.finishing import finish
from jscfa.extractor.lowering.modules import lower_module, module_kind

if TYPE_CHECKING:
    from jscfa.extractor.markup import Markup

__all__ = ["lower"]


def lower(
    tree: Tree,
    source: bytes,
    kind: ModuleKind,
    ordered: bool = False,
    types: bool = False,
    markup: "Markup | None" = None,
    unroll: int = 0,
    keep: Callable[[Callable[[], None]], None] | None = None,
) -> FileFacts:
    """Translates `tree`, taking all text from `source`. Import and export statements override `kind`.

    Recursion goes as deep as the tree and its chains of assignments, so the caller must raise the limit.
    `keep` gets the function that frees the memory of the walk, to call later. Without it, that is done at once.
    """
    with no_collecting():
        root = tree.root_node
        kind = module_kind(root, source, kind)
        add_facts: Callable[[], list[tuple[int, str, int]]] = list
        cx: Context
        if ordered:
            from jscfa.extractor.lowering.ordered.facts import add_ordered_facts
            from jscfa.extractor.lowering.ordered.walk import OrderedContext

            cx = OrderedContext(tree, source, kind)
            add_facts = partial(add_ordered_facts, cx, unroll)
        else:
            cx = Context(tree, source, kind)
        cx.notes_types, cx.markup = types, markup
        lower_module(cx, root)
        cx.end_body()
        facts = finish(cx, tree, add_facts)
        if keep is None:
            _release(cx)
        else:
            keep(partial(_release, cx))
        return facts


def _release(cx: Context) -> None:
    """Cuts the cycles that hold most of the walk's memory, so that the next file can use it without a collection."""
    for function, _ in cx.functions:
        del function.leaves, function.outer_reads, function.phis, function.returns, function.predecessors
    for binding in cx.bindings:
        del binding.writes, binding.exits, binding.entries, binding.fixed
    vars(cx.sheet).clear()

"""Gives anonymous functions and classes the name that a person would use."""

from collections.abc import Callable

from tree_sitter import Node

from jscfa.extractor.lowering.context import INDEX, Context, Key
from jscfa.extractor.lowering.syntax import unwrap
from jscfa.extractor.lowering.text import shorten
from jscfa.extractor.lowering.values import NOTHING, Value
from jscfa.extractor.symbols import as_written

ANONYMOUS = "<anonymous>"
NameTaker = Callable[[Context, Node, str], Value]
_NAME_TAKERS: dict[str, NameTaker] = {}


def takes_name(*kinds: str) -> Callable[[NameTaker], NameTaker]:
    """Registers the function that lowers nodes of these kinds where their place suggests a name."""

    def register(taker: NameTaker) -> NameTaker:
        _NAME_TAKERS.update(dict.fromkeys(kinds, taker))
        return taker

    return register


def lower_named(cx: Context, node: Node | None, name: str | Node, template: str = "{}") -> Value:
    """Lowers `node`. If it is a function or class, it is named after `name`."""
    if node is None:
        return NOTHING
    taker = _NAME_TAKERS.get(node.type)
    if taker is None:
        value = cx.handlers[node.kind_id](cx, node)
        return NOTHING if value is None else value
    return taker(cx, node, template.format(name if isinstance(name, str) else path_text(cx, name)))


@takes_name("parenthesized_expression", "as_expression", "satisfies_expression")
def _wrapped(cx: Context, node: Node, name: str) -> Value:
    inner = unwrap(node)
    if inner is node:
        return cx.lower(node)
    value = lower_named(cx, inner, name)
    return value if node.type == "parenthesized_expression" else cx.typed(value, node)


def path_text(cx: Context, node: Node) -> str:
    """`a.b.c` as written. Of `f(x).b`, only `b`."""
    text = shorten(cx.source, *node.byte_range)
    if "(" in text or text.startswith("..."):
        last = node.child_by_field_name("property")
        return cx.text(last) if last else ANONYMOUS
    return text.replace(" .", ".")


def key_name(cx: Context, key: Key, node: Node | None) -> str:
    """How a member's key reads in a name."""
    if isinstance(key, str) and key is not INDEX and not key.startswith("@@"):
        return as_written(key)
    return shorten(cx.source, *node.byte_range) if node else ANONYMOUS


def member_name(owner: str, name: str) -> str:
    if not owner:
        return name
    return owner + name if name.startswith("[") else f"{owner}.{name}"


def choose_name(own: str | None, suggested: str) -> str:
    """A function's own name wins, unless the suggestion says the same with its path."""
    if own is None:
        return suggested or ANONYMOUS
    return suggested if suggested.endswith("." + own) and not suggested.startswith("<") else own

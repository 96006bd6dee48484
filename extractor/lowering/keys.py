"""Property keys, and the places that member expressions refer to."""

import re

from tree_sitter import Node

from jscfa.extractor.lowering.context import INDEX, Context, Key
from jscfa.extractor.lowering.syntax import first_part
from jscfa.extractor.lowering.values import NOTHING, Twofold, Value, is_number, literal_text, plain
from jscfa.extractor.symbols import as_name

INDEX_KEYS = tuple("01234567")
MEMBERS = ("member_expression", "subscript_expression")
_WELL_KNOWN_SYMBOLS = frozenset(
    {"asyncDispose", "asyncIterator", "dispose", "hasInstance", "isConcatSpreadable", "iterator", "match", "matchAll"}
    | {"replace", "search", "species", "split", "toPrimitive", "toStringTag", "unscopables"}
)
_PLAIN_ELEMENT = re.compile(r"[\w$.]+\[[\w$]+\]")
_NO_EFFECT = re.compile(r"\]\s*=[\w$\s.,(\[]*")
"""From the end of a stored key to a later read: no call ends in it, no function starts and nothing is assigned."""


def index_key(index: int) -> str:
    return INDEX_KEYS[index] if index < len(INDEX_KEYS) else INDEX


def _name_key(text: str) -> str:
    is_index = text.isascii() and text.isdigit() and text[0] != "0"
    return INDEX if is_index and text not in INDEX_KEYS else as_name(text)


def _number_key(text: str) -> str:
    if text in INDEX_KEYS:
        return text
    try:
        number = int(text, 0) if text[:2].lower() in ("0x", "0o", "0b") else float(text.rstrip("n"))
    except ValueError:
        return INDEX
    return INDEX_KEYS[int(number)] if number in range(len(INDEX_KEYS)) else INDEX


def computed_key(cx: Context, node: Node | None) -> Key:
    """The key that the expression `node` gives."""
    if node is None:
        return NOTHING
    kind = node.type
    if kind == "number":
        return _number_key(cx.text(node))
    if kind == "member_expression" and cx.source.startswith(b"Symbol.", node.start_byte):
        name = cx.text(node).removeprefix("Symbol.")
        if name in _WELL_KNOWN_SYMBOLS:
            return "@@" + name
    if kind == "subscript_expression" and cx.stored_key:
        earlier, key = cx.stored_key
        if _NO_EFFECT.fullmatch(cx.characters, earlier.end_byte, node.start_byte) and cx.text(earlier) == cx.text(node):
            return key
    value = cx.lower(node)
    known = plain(value)
    if (text := literal_text(known)) is None and not is_number(known):
        return value
    if type(value) is Twofold:
        cx.folded_key(node, value)
    return INDEX if text is None else _name_key(text)


def remember_key(cx: Context, target: Node, key: Key) -> None:
    """Makes both keys of `to[keys[i]] = from[keys[i]]` one variable, which can then be the pivot of a region."""
    index = target.child_by_field_id(cx.fields.index)
    if index is not None and _PLAIN_ELEMENT.fullmatch(cx.characters, *index.byte_range):
        cx.stored_key = index, key


def property_key(cx: Context, node: Node | None) -> Key:
    """The key of a member of an object literal, pattern or class."""
    if node is None:
        return NOTHING
    kind = node.type
    if kind == "computed_property_name":
        return computed_key(cx, first_part(node))
    if kind == "string":
        return _name_key(string_text(cx, node))
    return _number_key(cx.text(node)) if kind == "number" else cx.text(node)


def string_text(cx: Context, node: Node) -> str:
    start, end = node.byte_range
    text = cx.characters[start + 1 : end - 1]
    return text if text.isascii() and "\\" not in text else cx.decode(start + 1, end - 1)


def member_key(cx: Context, node: Node) -> Key:
    """The key of `a.b` or `a[b]`."""
    name = node.child_by_field_id(cx.fields.property)
    if name is not None:
        return cx.text(name)
    index = node.child_by_field_id(cx.fields.index)
    if cx.has_optional_chains and cx.source.find(b"?.", *node.byte_range) >= 0:
        skipped = cx.function.fork()
        key = computed_key(cx, index)
        cx.function.rejoin(skipped)
        return key
    return computed_key(cx, index)


def reference(cx: Context, node: Node) -> tuple[Value, Key]:
    """Evaluates the base and the key of `a.b` or `a[b]`."""
    return cx.lower_field(node, cx.fields.object), member_key(cx, node)

"""Literals: strings, templates, objects and arrays."""

from tree_sitter import Node

from jscfa.extractor.lowering.bindings import peek
from jscfa.extractor.lowering.classes import method_role, modifiers
from jscfa.extractor.lowering.context import INDEX, Context
from jscfa.extractor.lowering.dispatch import lowers
from jscfa.extractor.lowering.functions import lower_last, lower_method
from jscfa.extractor.lowering.keys import INDEX_KEYS, property_key, string_text
from jscfa.extractor.lowering.naming import key_name, lower_named, member_name, takes_name
from jscfa.extractor.lowering.records import Home
from jscfa.extractor.lowering.sheet import Span
from jscfa.extractor.lowering.syntax import elements
from jscfa.extractor.lowering.values import (
    NOTHING,
    Sum,
    Twofold,
    Value,
    is_number,
    is_string,
    literal_text,
    plain,
    string,
)


@lowers("comment", "html_comment", "empty_statement", "hash_bang_line")
def _untracked(cx: Context, node: Node) -> None:
    return None


@lowers("number", "true", "false", "null", "undefined")
def _primitive(cx: Context, node: Node) -> Value:
    return cx.literal(node)


@lowers("string")
def _string(cx: Context, node: Node) -> Value:
    return string(cx.function, string_text(cx, node), node.byte_range)


@lowers("regex")
def _regex(cx: Context, node: Node) -> Value:
    return cx.new_object("RegExp", node.byte_range)


def add(cx: Context, left: Value, right: Value, span: Span) -> Value:
    """`left + right`."""
    left, right = plain(left), plain(right)
    left_text, right_text = literal_text(left), literal_text(right)
    if left_text is not None and right_text is not None:
        return string(cx.function, left_text + right_text, span)
    known_left, known_right = peek(left), peek(right)
    has_string = is_string(known_left) or is_string(known_right)
    if not has_string and (is_number(left) or is_number(right)):
        return cx.number(span)
    return Sum(cx.function, left, right, has_string, span)


@lowers("template_string")
def _template(cx: Context, node: Node) -> Value:
    function = cx.function
    start, end = span = node.byte_range
    position = start + 1
    pieces: list[Value] = []
    for child in node.named_children:
        if child.type == "template_substitution":
            if position < child.start_byte:
                pieces.append(string(function, cx.decode(position, child.start_byte), span))
            pieces.append(lower_last(cx, child))
            position = child.end_byte
    if position < end - 1 or not pieces:
        pieces.append(string(function, cx.decode(position, end - 1), span))
    if len(pieces) == 1 and not is_string(plain(pieces[0])):
        pieces.insert(0, string(function, "", span))
    value = pieces[0]
    if len(pieces) == 1 and type(value) is Twofold:  # It may be something that the usual facts leave out.
        return cx.computed("template", string(function, "", span), value, value, span)
    for piece in pieces[1:]:
        left, right = plain(value), plain(piece)
        left_text, right_text = literal_text(left), literal_text(right)
        if left_text is None or right_text is None:
            joined: Value = Sum(function, left, right, True, span)
        else:
            joined = string(function, left_text + right_text, span)
        value = cx.computed("template", value, piece, joined, span)
    return value


@lowers("array")
def _array(cx: Context, node: Node) -> Value:
    array = cx.new_object("Array", node.byte_range)
    items = list(elements(node))
    by_index = not items or items[-1][0] < len(INDEX_KEYS)
    stored: set[Value] = set()
    for index, item in items:
        if item.type == "spread_element":
            by_index = False
            value: Value = cx.apply("iterate", lower_last(cx, item), item.byte_range)
        else:
            value = cx.lower(item)
        if by_index:
            cx.store(array, INDEX_KEYS[index], value, item.byte_range)
        elif value not in stored:
            stored.add(value)
            cx.store(array, INDEX, value, item.byte_range)
        else:
            cx.also_store(array, INDEX, value, item.byte_range)
    cx.fill_holes(array, node)
    return array


@takes_name("object")
def _named_object(cx: Context, node: Node, suggested: str) -> Value:
    owner = suggested if suggested.endswith(".prototype") else ""
    object = cx.new_object("Object", node.byte_range)
    home: Home | None = None
    for member in node.named_children:
        kind, span = member.type, member.byte_range
        if kind == "pair":
            key_node = member.child_by_field_id(cx.fields.key)
            key = property_key(cx, key_node)
            name = member_name(owner, key_name(cx, key, key_node))
            value = lower_named(cx, member.child_by_field_id(cx.fields.value), name)
            if key == "__proto__":
                cx.store(object, key, value, span)
            else:
                cx.define(object, key, value, "value", span)
        elif kind == "shorthand_property_identifier":
            cx.define(object, cx.text(member), cx.lower(member), "value", span)
        elif kind == "method_definition":
            home = home or Home(cx.function, cx.constant(object, span), "__proto__")
            key_node = member.child_by_field_id(cx.fields.name)
            key = property_key(cx, key_node)
            value = lower_method(cx, member, member_name(owner, key_name(cx, key, key_node)), home)
            cx.define(object, key, value, method_role(modifiers(member), "value"), span)
        elif kind == "spread_element":
            if (value := lower_last(cx, member)) != NOTHING:
                cx.copy_properties(object, value, span)
        else:
            cx.lower(member)
    return object


@lowers("object")
def _object(cx: Context, node: Node) -> Value:
    return _named_object(cx, node, "")

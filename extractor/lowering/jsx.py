"""JSX: an element calls its component with an object of its attributes and children."""

from tree_sitter import Node

from jscfa.extractor.lowering.context import INDEX, Context
from jscfa.extractor.lowering.dispatch import lowers
from jscfa.extractor.lowering.functions import lower_last
from jscfa.extractor.lowering.keys import index_key
from jscfa.extractor.lowering.naming import lower_named
from jscfa.extractor.lowering.syntax import first_part, parts
from jscfa.extractor.lowering.values import NOTHING, Value, leaf, string

_TAGS = ("jsx_opening_element", "jsx_closing_element")

lowers("jsx_expression")(lower_last)


@lowers("jsx_element", "jsx_self_closing_element")
def _element(cx: Context, node: Node) -> Value:
    span = node.byte_range
    tag = node.child_by_field_name("open_tag") or node
    name = tag.child_by_field_name("name")
    site = cx.written_call(node, (name or tag).end_byte)
    callee = cx.lower(name) if name and _is_component(cx, name) else cx.read_global("@jsx", span)
    props = cx.new_object("Object", tag.byte_range)
    for attribute in tag.children_by_field_name("attribute"):
        _attribute(cx, props, attribute)
    if tag is not node:
        _children(cx, props, node)
    cx.call(site, callee, "element", [props])
    return site


def _is_component(cx: Context, name: Node) -> bool:
    if name.type != "identifier":
        return name.type != "jsx_namespace_name"
    text = cx.text(name)
    return not ("a" <= text[:1] <= "z" or "-" in text)


def _attribute(cx: Context, props: int, node: Node) -> None:
    span, inner = node.byte_range, parts(node)
    if node.type != "jsx_attribute" or not inner:
        cx.copy_properties(props, cx.lower(node), span)
        return
    key = cx.text(inner[0])
    value = cx.computed("!", NOTHING, NOTHING, NOTHING, span)  # An attribute without a value is true.
    if len(inner) > 1 and inner[-1].type == "string":  # A backslash escapes nothing here.
        start, end = inner[-1].byte_range
        value = string(cx.function, cx.source[start + 1 : end - 1].decode(errors="replace"), span)
    elif len(inner) > 1:
        value = lower_named(cx, first_part(inner[-1]) if inner[-1].type == "jsx_expression" else inner[-1], key)
    cx.define(props, key, value, "value", span)


def _children(cx: Context, props: int, element: Node) -> None:
    span = element.byte_range
    values: list[Value] = []
    has_spread = False
    for child in element.named_children:
        kind = child.type
        if kind in ("jsx_text", "html_character_reference"):
            text = cx.source[child.start_byte : child.end_byte]
            if text.strip() or b"\n" not in text:
                values.append(leaf(cx.function, "primitive", "string", child.byte_range))
        elif kind == "jsx_expression":
            inner = first_part(child)
            if inner and inner.type == "spread_element":
                has_spread = True
                values.append(cx.apply("iterate", cx.lower(inner), child.byte_range))
            elif inner:
                values.append(lower_named(cx, inner, "children"))
        elif kind not in _TAGS:
            values.append(cx.lower(child))
    if len(values) == 1 and not has_spread:
        cx.define(props, "children", values[0], "value", span)
    elif values:
        array = cx.new_object("Array", span)
        for index, value in enumerate(values):
            cx.store(array, INDEX if has_spread else index_key(index), value, span)
        cx.define(props, "children", array, "value", span)

"""AMD: `define([dependencies], factory)` and `require([dependencies], callback)` on the global object."""

from tree_sitter import Node

from jscfa.extractor.lowering.bindings import Binding
from jscfa.extractor.lowering.context import Context
from jscfa.extractor.lowering.functions import FUNCTION_EXPRESSIONS
from jscfa.extractor.lowering.keys import string_text
from jscfa.extractor.lowering.naming import lower_named
from jscfa.extractor.lowering.records import Request
from jscfa.extractor.lowering.sheet import Span
from jscfa.extractor.lowering.syntax import parts
from jscfa.extractor.lowering.values import Value

_SPECIAL = ("require", "exports", "module")


def lower_amd(cx: Context, site: int, name: str, arguments: list[Node]) -> bool:
    """Makes `site` the call of the factory. Does nothing and returns False if the call does not look like AMD."""
    has_id = name == "define" and len(arguments) > 1 and arguments[0].type == "string"
    if has_id:
        arguments = arguments[1:]
    has_list = len(arguments) > 1 and arguments[0].type == "array"
    if not has_list and (name == "require" or len(arguments) != 1 or arguments[0].type == "string"):
        return False
    span = cx.sheet.span(site)
    factory_node = arguments[has_list]
    if has_list:
        values = [_dependency(cx, node) for node in parts(arguments[0])]
    else:
        declared = factory_node.child_by_field_name("parameters")
        values = [_special(cx, special, span) for special in _SPECIAL[: len(parts(declared)) if declared else 3]]
    factory = lower_named(cx, factory_node, f"<callback of {name}>")
    for other in arguments[has_list + 1 :]:
        cx.lower(other)
    cx.call(site, factory, "call", values)
    if name == "define":
        if cx.amd_exports is None:
            cx.amd_exports = Binding("", cx.module_object.function, span)
        is_value = factory_node.type not in (*FUNCTION_EXPRESSIONS, "identifier", "parenthesized_expression")
        cx.write(cx.amd_exports, cx.either(site, factory, span) if is_value else site, span)
    return True


def _special(cx: Context, name: str, span: Span) -> Value:
    if name == "require":
        return cx.read_global(name, span)
    value = cx.module_object if name == "module" else cx.exports_object
    return cx.read(cx.constant(value, span, value.function), span)


def _dependency(cx: Context, node: Node) -> Value:
    if node.type == "string" and (text := string_text(cx, node)) in _SPECIAL:
        return _special(cx, text, node.byte_range)
    site = cx.written_call(node, node.start_byte)
    cx.sheet.rows["import"].append((cx.function.id, site, "require"))
    cx.requests.append(Request(cx.function.id, site, cx.lower(node), "require", tentative=True))
    return site

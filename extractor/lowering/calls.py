"""Calls, `new` and tagged templates."""

from tree_sitter import Node

from jscfa.extractor.lowering.amd import lower_amd
from jscfa.extractor.lowering.context import INDEX, Context
from jscfa.extractor.lowering.dispatch import lowers
from jscfa.extractor.lowering.functions import implicit, lower_last
from jscfa.extractor.lowering.hoisting import makes_require
from jscfa.extractor.lowering.keys import MEMBERS, member_key
from jscfa.extractor.lowering.loaders import (
    LISTERS,
    STARTERS,
    lower_dynamic_import,
    lower_listing,
    lower_require,
    start_script,
)
from jscfa.extractor.lowering.naming import lower_named
from jscfa.extractor.lowering.records import Request
from jscfa.extractor.lowering.syntax import WRAPPERS, parts, unwrap
from jscfa.extractor.lowering.values import NOTHING, Value, leaf

_PATH_FUNCTIONS = frozenset(
    {"join", "resolve", "module.resolve", "dirname", "normalize", "cwd", "fileURLToPath", "pathToFileURL"}
)
_SPECIAL_NAMES = frozenset({"require", "define", "eval", "Function"})
_UNSEEN_CODE = {
    "eval": "code run by eval is not analysed",
    "Function": "code compiled by the Function constructor is not analysed",
}


def _arguments(cx: Context, site: int, callee: Node, node: Node | None) -> list[Value]:
    """Gives the arguments before the first spread, and drafts the others."""
    if node is None:
        return []
    if node.type == "template_string":
        return _template_arguments(cx, node)
    values: list[Value] = []
    children = node.named_children
    for position, child in enumerate(children):
        kind = child.type
        if kind == "identifier":
            value = cx.handlers[child.kind_id](cx, child)
            values.append(NOTHING if value is None else value)
        elif child.is_extra:
            cx.lower(child)
        elif kind == "spread_element":
            cx.drafts["spread_argument"].append((site, len(values), _spread(cx, children[position:])))
            break
        else:
            values.append(lower_named(cx, child, callee, "<callback of {}>"))
    return values


def _spread(cx: Context, nodes: list[Node]) -> int:
    nodes = [node for node in nodes if node.type != "comment"]
    span = nodes[0].start_byte, nodes[-1].end_byte
    if len(nodes) == 1:
        return cx.apply("unpack", cx.lower(nodes[0]), span)
    array = cx.new_object("Array", span)
    for node in nodes:
        value = cx.lower(node)
        if node.type == "spread_element":
            value = cx.apply("iterate", value, node.byte_range)
        cx.store(array, INDEX, value, node.byte_range)
    return array


def _template_arguments(cx: Context, node: Node) -> list[Value]:
    span = node.byte_range
    strings = cx.new_object("Array", span)
    cx.store(strings, INDEX, leaf(cx.function, "primitive", "string", span), span)
    cx.define(strings, "raw", strings, "method", span)
    return [strings, *[lower_last(cx, part) for part in node.named_children if part.type == "template_substitution"]]


@lowers("call_expression")
def _call(cx: Context, node: Node) -> Value:
    written = node.child_by_field_id(cx.fields.function)
    arguments = node.child_by_field_id(cx.fields.arguments)
    if written is None:
        return cx.lower(arguments)
    callee_node, kind = written, written.type
    if kind in WRAPPERS:
        callee_node = unwrap(written)
        kind = callee_node.type
    span = callee_node.byte_range
    site = cx.written_call(node, span[1])
    receiver: Value = NOTHING
    call_kind, name = "call", ""
    if kind in MEMBERS:
        base_node = callee_node.child_by_field_id(cx.fields.object)
        receiver = cx.lower(base_node)
        key = member_key(cx, callee_node)
        if key == "require" and base_node and _is_module(cx, base_node):
            return lower_require(cx, site, arguments)
        if (
            isinstance(key, str)
            and key in LISTERS
            and base_node
            and cx.source[slice(*base_node.byte_range)] == LISTERS[key]
        ):
            return lower_listing(cx, site, key, arguments, node.byte_range)
        callee: Value = cx.load(receiver, key, span)
        if base_node and base_node.type == "super":
            receiver = implicit(cx, "this", span)
        elif isinstance(key, str) and key is not INDEX:
            name = key
            cx.sheet.rows["method_call"].append((site, key))
            if (
                key == "resolve"
                and base_node
                and cx.source[slice(*base_node.byte_range)] in (b"require", b"import.meta")
            ):
                name = "module.resolve"
    elif kind == "identifier":
        name = cx.text(callee_node)
        binding = cx.names.get(name)
        if binding is None and name in _SPECIAL_NAMES:
            if name in _UNSEEN_CODE:
                cx.warn(node, _UNSEEN_CODE[name])
            elif arguments and lower_amd(cx, site, name, parts(arguments)):
                return NOTHING
            elif name == "require":
                return lower_require(cx, site, arguments)
        elif binding is not None and binding.is_require:
            return lower_require(cx, site, arguments)
        callee = cx.lower(callee_node)
        if cx.with_objects:
            for object in cx.objects_around(name, span):
                receiver = cx.either(receiver, object, span)
    elif kind == "import":
        return lower_dynamic_import(cx, site, node, arguments)
    elif kind == "super":
        parent = cx.home.parent
        callee = cx.read(parent, span) if parent else NOTHING
        receiver, call_kind = implicit(cx, "this", span), "super"
    else:
        callee = cx.lower(callee_node)
        if cx.has_create_require and makes_require(cx, callee_node):
            return lower_require(cx, site, arguments)
    if cx.has_optional_chains and arguments and cx.source.find(b"?.", span[0], arguments.start_byte) >= 0:
        skipped = cx.function.fork()
        values = _arguments(cx, site, callee_node, arguments)
        cx.function.rejoin(skipped)
    else:
        values = _arguments(cx, site, callee_node, arguments)
    if name == "bind" and kind in MEMBERS:
        cx.bind(site, callee, values, receiver)
    else:
        cx.call(site, callee, call_kind, values, receiver)
    if name in _PATH_FUNCTIONS:
        cx.path_calls[site] = name, values
    elif name == "toString" and receiver in cx.path_calls:
        cx.path_calls[site] = name, [receiver]
    elif name in STARTERS or (name == "register" and cx.source.endswith(b"serviceWorker.register", 0, span[1])):
        start_script(cx, site, values)
    elif name == "require" and kind == "identifier" and len(values) == 1:
        cx.requests.append(Request(cx.function.id, site, values[0], "require", tentative=True))
    elif name == "Object":
        return _or_plain_object(cx, site, node, callee_node)
    return site


def _or_plain_object(cx: Context, site: int, node: Node, callee: Node) -> Value:
    """`Object()` means `{}`. In the model, it would make an object for each merged call that may go to `Object`."""
    if callee.type != "identifier" or cx.text(callee) != "Object" or cx.names.get("Object"):
        return site
    arguments = node.child_by_field_id(cx.fields.arguments)
    if arguments and parts(arguments):
        return site
    return cx.either(site, cx.new_object("Object", node.byte_range), node.byte_range)


def _is_module(cx: Context, node: Node) -> bool:
    if node.type != "identifier" or cx.text(node) != "module":
        return False
    binding = cx.names.get("module")
    return binding is None or bool(binding.writes and binding.writes[0].value is cx.module_object)


@lowers("new_expression")
def _new(cx: Context, node: Node) -> Value:
    constructor = node.child_by_field_name("constructor")
    if constructor is None:
        return NOTHING
    site = cx.written_call(node, constructor.end_byte)
    if constructor.type == "identifier" and cx.text(constructor) == "Function" and not cx.names.get("Function"):
        cx.warn(node, _UNSEEN_CODE["Function"])
    callee = cx.lower(constructor)
    values = _arguments(cx, site, constructor, node.child_by_field_id(cx.fields.arguments))
    cx.call(site, callee, "new", values)
    if cx.source.endswith((b"URL", b"Worker"), 0, constructor.end_byte):
        name = cx.text(constructor).rpartition(".")[2]
        if name == "URL":
            cx.path_calls[site] = name, values
        elif name in STARTERS:
            start_script(cx, site, values)
    return _or_plain_object(cx, site, node, constructor)

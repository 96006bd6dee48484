"""What TypeScript adds at run time: enums, namespaces and import aliases. Its types vanish."""

from tree_sitter import Node

from jscfa.extractor.lowering.bindings import Binding
from jscfa.extractor.lowering.context import INDEX, Context
from jscfa.extractor.lowering.dispatch import lowers
from jscfa.extractor.lowering.functions import lower_body
from jscfa.extractor.lowering.hoisting import declared_names
from jscfa.extractor.lowering.keys import property_key
from jscfa.extractor.lowering.sheet import Span
from jscfa.extractor.lowering.syntax import NAMESPACES, first_part, parts
from jscfa.extractor.lowering.values import Value, is_string, plain, string

_ASSERTIONS = ("as_expression", "satisfies_expression")


@lowers(
    *("ambient_declaration", "interface_declaration", "type_alias_declaration", "function_signature"),
    *("method_signature", "abstract_method_signature", "index_signature", "implements_clause"),
    *("type_annotation", "type_arguments", "type_parameters"),
)
def _type(cx: Context, node: Node) -> None:
    return None


@lowers("as_expression", "satisfies_expression", "non_null_expression", "instantiation_expression")
def _asserted(cx: Context, node: Node) -> Value:
    value = cx.lower(first_part(node))
    return cx.typed(value, node) if node.type in _ASSERTIONS else value


@lowers("type_assertion")
def _cast(cx: Context, node: Node) -> Value:
    return cx.lower(parts(node)[-1])


@lowers("nested_identifier")
def _qualified_name(cx: Context, node: Node) -> Value:
    inner = parts(node)
    return cx.load(cx.lower(inner[0]), cx.text(inner[-1]), node.byte_range)


@lowers("import_alias")
def _import_alias(cx: Context, node: Node) -> None:
    inner = parts(node)
    cx.write_name(cx.text(inner[0]), cx.lower(inner[-1]), inner[0].byte_range)


def _merged_object(cx: Context, name: str, span: Span) -> Binding:
    """The binding of an enum or namespace. It gets an object unless an earlier declaration gave it a value."""
    binding = cx.declare(name, span)
    if not binding.writes:
        cx.write(binding, cx.new_object("Object", span), span)
    return binding


@lowers("enum_declaration")
def _enum(cx: Context, node: Node) -> None:
    name, body = node.child_by_field_name("name"), node.child_by_field_name("body")
    if name is None or body is None:
        return
    is_first = not cx.declare(cx.text(name), node.byte_range).writes
    merged = _merged_object(cx, cx.text(name), node.byte_range)
    # What is put on the object as it is made, it surely has.
    enum = merged.writes[0].value if is_first else cx.read(merged, name.byte_range)
    outer = cx.open_scope()
    value: Value | None = None
    for member in parts(body):
        span = member.byte_range
        key = property_key(cx, member.child_by_field_name("name") or member)
        initialiser = member.child_by_field_name("value")
        if initialiser:
            value = cx.lower(initialiser)
        else:
            value = cx.zero(span) if value is None else cx.computed("++", value, value, cx.number(span), span)
        cx.store(enum, key, value, span)
        if isinstance(key, str):
            binding = cx.declare(key, span)
            cx.write(binding, value, span)
            binding.fixed = value
            if not is_string(plain(value)):
                cx.store(enum, INDEX, string(cx.function, key, span), span)
    cx.close_scope(outer)


@lowers(*NAMESPACES)
def _namespace(cx: Context, node: Node) -> None:
    path, body = _path(cx, node), node.child_by_field_name("body")
    if not path or body is None:
        return
    span, enclosing = node.byte_range, cx.enclosing_namespace
    namespace = _merged_object(cx, path[0], span)
    blocks = cx.namespace_blocks[namespace] or [node]
    scopes = []
    for depth in range(1, len(path) + 1):
        scopes.append(cx.open_scope())
        _declare_members(cx, namespace, [name for block in blocks for name in _exported_names(cx, block, path[:depth])])
        if depth < len(path):
            namespace = _merged_object(cx, path[depth], span)
    cx.enclosing_namespace = namespace
    lower_body(cx, body)
    cx.enclosing_namespace = enclosing
    for scope in reversed(scopes):
        cx.close_scope(scope)


def _path(cx: Context, namespace: Node) -> list[str]:
    name = namespace.child_by_field_name("name")
    return [part.strip() for part in cx.text(name).split(".")] if name and name.type != "string" else []


def _exported_names(cx: Context, block: Node, path: list[str]) -> list[tuple[str, Span]]:
    """What one declaration adds to the namespace at `path`."""
    own, body = _path(cx, block), block.child_by_field_name("body")
    if own[: len(path)] != path or body is None:
        return []
    if len(own) > len(path):
        return [(own[len(path)], block.byte_range)]
    exports = [statement.child_by_field_name("declaration") for statement in body.named_children]
    return [(cx.text(name), name.byte_range) for export in exports if export for name in declared_names(export)]


def _declare_members(cx: Context, namespace: Binding, names: list[tuple[str, Span]]) -> None:
    """Every block of a merged namespace sees what any of them exports."""
    members = cx.namespace_members[namespace]
    for name, member in members.items():
        cx.scope.append((name, cx.names.get(name)))
        cx.names[name] = member
        member.scope = cx.scope
    for name, span in names:
        members[name] = cx.declare(name, span)
        members[name].namespace = namespace

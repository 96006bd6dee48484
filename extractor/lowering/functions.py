"""Functions: parameters, bodies, what they return, and `this`, `arguments` and `super` inside them."""

import re
from typing import NamedTuple

from tree_sitter import Node

from jscfa.extractor.lowering.aliasing import write_to_arguments
from jscfa.extractor.lowering.bindings import Scope
from jscfa.extractor.lowering.context import INDEX, Context
from jscfa.extractor.lowering.dispatch import lowers
from jscfa.extractor.lowering.hoisting import hoist_closure, hoist_function
from jscfa.extractor.lowering.naming import choose_name, lower_named, takes_name
from jscfa.extractor.lowering.patterns import assign, with_default
from jscfa.extractor.lowering.records import Home, Target
from jscfa.extractor.lowering.sheet import Function, Span
from jscfa.extractor.lowering.syntax import FUNCTION_DECLARATIONS, bound_names, code_span, first_part, has_token, parts
from jscfa.extractor.lowering.values import NOTHING, Either, Implicit, Value

FUNCTION_EXPRESSIONS = ("function_expression", "generator_function", "arrow_function")
_IMPLICIT = {"this": ("parameter", (-1,)), "arguments": ("rest_parameter", (0,)), "self": ("self_variable", ())}
_MARKS = re.compile(rb"async|\*")
_TYPED_PARAMETERS = ("required_parameter", "optional_parameter")


class Outer(NamedTuple):
    """What to restore when a function ends."""

    function: Function
    home: Home
    scope: Scope
    targets: list[Target]
    is_strict: bool


def enter(cx: Context, id: int, kind: str, name: str, method_of: Home | None = None) -> Outer:
    outer = Outer(cx.function, cx.home, cx.open_scope(), cx.targets, cx.is_strict)
    cx.function = function = Function(cx.sheet, id, kind)
    cx.functions.append((function, name))
    cx.targets = []
    if method_of:
        cx.home = Home(function, method_of.parent, method_of.parent_key)
    elif kind != "arrow":
        cx.home = Home(function)
    return outer


def leave(cx: Context, outer: Outer) -> None:
    function = cx.function
    if returns := function.returns:
        result = returns[0] if len(returns) == 1 else Either(function, returns, cx.sheet.span(function.id))
        cx.drafts["return_variable"].append((function.id, result))
    cx.close_scope(outer.scope)
    cx.function, cx.home, _, cx.targets, cx.is_strict = outer


def implicit(cx: Context, name: str, span: Span) -> Value:
    """Reads `this`, `arguments`, or `self`: the function that is running."""
    home = cx.home
    binding = home.implicit.get(name)
    if binding is None:
        relation, prefix = _IMPLICIT[name]
        value = Implicit(home.function, relation, prefix, span)
        binding = home.implicit[name] = cx.constant(value, span, home.function)
        if name != "self":
            binding.name = name
            cx.bindings.append(binding)
    return cx.read(binding, span)


def lower_code(cx: Context, node: Node) -> None:
    """Lowers the parameters and the body of `node` into the current function."""
    function, fields = cx.function, cx.fields
    listed, body = node.child_by_field_id(fields.parameters), node.child_by_field_id(fields.body)
    is_async = is_generator = False
    if _MARKS.search(cx.source, node.start_byte, (listed or node).end_byte):
        for child in node.children:
            kind = child.type
            if kind == "formal_parameters":
                break
            is_async |= kind == "async"
            is_generator |= kind == "*"
    result, function.is_async = NOTHING, is_async
    if is_generator or is_async:
        span = code_span(node)
        result = cx.new_object("Generator" if is_generator else "Promise", span)
        if is_generator:
            function.generator = result
        else:
            cx.store(result, "@error", cx.new_catcher(span), span)
    _parameters(cx, node, listed)
    if body is not None and body.type == "statement_block":
        lower_body(cx, body)
    else:
        cx.returns(lower_named(cx, body, ""))
        function.start_block([])
    cx.end_body()
    if function.kind != "arrow":
        write_to_arguments(cx)
    if cx.notes_types:
        cx.signatures.append((function, node, function.returns))
    if function.kind != "arrow" and not cx.is_strict and "this" in cx.home.implicit:
        cx.sheet.rows["sloppy"].append((function.id,))
    if result:
        if function.returns:
            value = cx.returned(span)
            cx.store(result, "@value", cx.apply("await", value, span) if is_async else value, span)
        else:
            cx.also_store(result, "@value", cx.returned(span), span)
        function.returns = [result]


def lower_body(cx: Context, body: Node) -> None:
    statements = body.named_children
    hoist_function(cx, body, statements)
    handlers = cx.handlers
    for statement in statements:
        handlers[statement.kind_id](cx, statement)


def parameter_nodes(node: Node) -> list[Node]:
    """The parameters that receive arguments, which TypeScript's `this` does not."""
    listed = node.child_by_field_name("parameters")
    if listed is None:
        single = node.child_by_field_name("parameter")
        return [single] if single else []
    found = parts(listed)
    if found and (first := found[0].child_by_field_name("pattern")) and first.type == "this":
        del found[0]
    return found


def _parameters(cx: Context, node: Node, listed: Node | None) -> None:
    function, rows = cx.function, cx.sheet.rows
    # Plain names, which most lists are, need no second pass.
    names = listed.named_children if listed else []
    if listed and {each.type for each in names} <= {"identifier"}:
        plain = []
        for index, parameter in enumerate(names):
            span = parameter.byte_range
            binding = cx.declare(cx.text(parameter), span)
            binding.is_lexical = True
            id = cx.new_id(span)
            rows["parameter"].append((function.id, index, id))
            cx.write(binding, id, span)
            plain.append(binding)
        if function.kind != "arrow":
            cx.home.parameters = plain
        return
    parameters = parameter_nodes(node)
    for parameter in parameters:
        for name in bound_names(parameter):
            cx.declare(cx.text(name), name.byte_range).is_lexical = True
    for index, parameter in enumerate(parameters):
        is_typed = parameter.type in _TYPED_PARAMETERS
        pattern = (parameter.child_by_field_name("pattern") or parameter) if is_typed else parameter
        span = ((pattern.type == "assignment_pattern" and first_part(pattern)) or pattern).byte_range
        value: Value = cx.new_id(span)
        if pattern.type == "rest_pattern":
            rows["rest_parameter"].append((function.id, index, value))
            assign(cx, first_part(pattern), value)
            continue
        rows["parameter"].append((function.id, index, value))
        if is_typed:
            value = with_default(cx, pattern, value, parameter.child_by_field_name("value"))
            if function.kind == "class" and _is_parameter_property(parameter):
                cx.store(implicit(cx, "this", span), cx.text(pattern), value, span)
        assign(cx, pattern, value)


def _is_parameter_property(parameter: Node) -> bool:
    return any(
        child.type in ("accessibility_modifier", "override_modifier", "readonly") for child in parameter.children
    )


def lower_method(cx: Context, node: Node, name: str, method_of: Home) -> int:
    id, closure = hoist_closure(cx, node)
    outer = enter(cx, id, "method", name, method_of)
    lower_code(cx, node)
    leave(cx, outer)
    return closure


@takes_name(*FUNCTION_EXPRESSIONS)
def _named_function(cx: Context, node: Node, suggested: str) -> Value:
    id, closure = hoist_closure(cx, node)
    name_node = node.child_by_field_name("name")
    own = cx.text(name_node) if name_node else None
    outer = enter(cx, id, "arrow" if node.type == "arrow_function" else "function", choose_name(own, suggested))
    if name_node and own:
        span = name_node.byte_range
        cx.scope.append((own, cx.names.get(own)))
        cx.names[own] = cx.constant(implicit(cx, "self", span), span)
        name_scope = cx.open_scope()
        lower_code(cx, node)
        cx.close_scope(name_scope)
    else:
        lower_code(cx, node)
    leave(cx, outer)
    return closure


@lowers(*FUNCTION_EXPRESSIONS)
def _function_expression(cx: Context, node: Node) -> Value:
    return _named_function(cx, node, "")


@lowers(*FUNCTION_DECLARATIONS)
def _function_declaration(cx: Context, node: Node) -> Value:
    start = node.start_byte
    id, closure = cx.hoisted.get(start) or hoist_closure(cx, node)
    name = node.child_by_field_name("name")
    if name and (binding := cx.block_functions.get(start)):
        cx.write(binding, closure, name.byte_range)
    elif name and start not in cx.hoisted:
        cx.write_name(cx.text(name), closure, name.byte_range)
    outer = enter(cx, id, "function", choose_name(cx.text(name) if name else None, ""))
    lower_code(cx, node)
    leave(cx, outer)
    return closure


@lowers("this")
def _this(cx: Context, node: Node) -> Value:
    return implicit(cx, "this", node.byte_range)


@lowers("super")
def _super_base(cx: Context, node: Node) -> Value:
    home, span = cx.home, node.byte_range
    if home.parent is None:
        return NOTHING
    parent = cx.read(home.parent, span)
    return cx.load(parent, home.parent_key, span) if home.parent_key else parent


@lowers("meta_property")
def _meta_property(cx: Context, node: Node) -> Value:
    if not cx.source.startswith(b"new", node.start_byte):
        return cx.read_global("import.meta", node.byte_range)
    span = node.byte_range
    if cx.home.function.kind == "module":
        return NOTHING
    return cx.or_undefined(cx.load(implicit(cx, "this", span), "@new.target", span), span)


@lowers("await_expression")
def _await(cx: Context, node: Node) -> Value:
    return cx.apply("await", lower_last(cx, node), node.byte_range)


@lowers("yield_expression")
def _yield(cx: Context, node: Node) -> Value:
    generator, span = cx.function.generator, node.byte_range
    value = lower_last(cx, node)
    if has_token(node, "*"):
        cx.store(generator, INDEX, cx.apply("iterate", value, span), span)
        cx.store(value, "@sent", cx.load(generator, "@sent", span), span)
        return cx.load(value, "@value", span)
    cx.store(generator, INDEX, cx.apply("await", value, span) if cx.function.is_async else value, span)
    cx.throws(cx.load(generator, "@thrown", span), span)
    return cx.load(generator, "@sent", span)


def lower_last(cx: Context, node: Node) -> Value:
    """Lowers the children of `node`, and gives the value of the last."""
    if node.named_child_count == 1 and (only := node.named_child(0)) is not None and not only.is_extra:
        value = cx.handlers[only.kind_id](cx, only)
        return NOTHING if value is None else value
    value = None
    for child in node.named_children:
        result = cx.handlers[child.kind_id](cx, child)
        if not child.is_extra:
            value = result
    return NOTHING if value is None else value

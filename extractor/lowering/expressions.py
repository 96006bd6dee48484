"""Names, members, operators and assignments."""

from tree_sitter import Node

from jscfa.extractor.lowering.aliasing import write_to_parameters
from jscfa.extractor.lowering.context import Context, Key
from jscfa.extractor.lowering.dispatch import lowers
from jscfa.extractor.lowering.functions import implicit, lower_last
from jscfa.extractor.lowering.hoisting import makes_require
from jscfa.extractor.lowering.keys import MEMBERS, member_key, reference, remember_key
from jscfa.extractor.lowering.literals import add
from jscfa.extractor.lowering.naming import lower_named, takes_name
from jscfa.extractor.lowering.patterns import assign
from jscfa.extractor.lowering.syntax import unwrap
from jscfa.extractor.lowering.values import NOTHING, Value, is_number, leaf

_ORDERINGS = frozenset({"<", "<=", ">", ">="})
_COMPARISONS = _ORDERINGS | {"==", "===", "!=", "!==", "in", "instanceof"}
_SHORT_CIRCUITS = {"&&": ("truthy", "falsy"), "||": ("falsy", "truthy"), "??": ("nullish", "present")}
"""When the right operand is evaluated, and when the left one is the result."""
_UNARY_NAMES = {"+": "plus", "-": "minus"}
_ARGUMENT_COUNT = b"arguments.length"

lowers("parenthesized_expression", "sequence_expression", "spread_element")(lower_last)


@lowers("identifier", "shorthand_property_identifier")
def _identifier(cx: Context, node: Node) -> Value:
    start, end = span = node.byte_range
    name = cx.characters[start:end]
    if not name.isascii() or "\\" in name:
        name = cx.decode(start, end)
    binding = cx.names.get(name)
    if name == "arguments" and _has_arguments(cx):
        return implicit(cx, name, span)
    if binding is None and name in ("NaN", "Infinity"):
        return cx.literal(node)
    value = cx.read_global(name, span) if binding is None else cx.read(binding, span)
    if cx.with_objects:
        for object in cx.objects_around(name, span):
            value = cx.either(value, cx.load(object, name, span), span)
    return value


def _has_arguments(cx: Context) -> bool:
    """Whether the name `arguments` means those of a function."""
    function, binding = cx.home.function, cx.names.get("arguments")
    # A function's id is above those of the functions around it.
    return function.kind != "module" and (binding is None or binding.function.id < function.id or not binding.writes)


@lowers(*MEMBERS)
def _member(cx: Context, node: Node) -> Value:
    start, end = span = node.byte_range
    if end - start == len(_ARGUMENT_COUNT) and cx.source.startswith(_ARGUMENT_COUNT, start) and _has_arguments(cx):
        return cx.number(span)  # Counting the arguments needs no array of them.
    return cx.load(cx.lower_field(node, cx.fields.object), member_key(cx, node), span)


def _operator(cx: Context, node: Node) -> str:
    operator = node.child_by_field_id(cx.fields.operator)
    return operator.type if operator else ""


def _operate(cx: Context, operator: str, left: Value, node: Node, name: str | Node = "") -> Value:
    """Lowers the right operand of `node`, and applies the operator."""
    span = node.byte_range
    if operator in _SHORT_CIRCUITS:
        goes_on, stops = _SHORT_CIRCUITS[operator]
        skipped = cx.fork_if(left, goes_on)
        right = lower_named(cx, node.child_by_field_id(cx.fields.right), name)
        cx.function.rejoin(skipped)
        return cx.joined(left, stops, right, span)
    right = left if operator in ("++", "--") else cx.lower_field(node, cx.fields.right)
    if operator == "instanceof" and cx.has_instance_hooks:
        cx.call_hook(right, "@@hasInstance", [left], span)
    result = NOTHING if operator in _COMPARISONS else add(cx, left, right, span) if operator == "+" else cx.number(span)
    if operator in _ORDERINGS or (result and is_number(result)):
        cx.convert(left, span)
        if right != left:
            cx.convert(right, span)
    return cx.computed(operator, left, right, result, span)


@lowers("binary_expression")
def _binary(cx: Context, node: Node) -> Value:
    return _operate(cx, _operator(cx, node), cx.lower_field(node, cx.fields.left), node)


@lowers("ternary_expression")
def _ternary(cx: Context, node: Node) -> Value:
    return _named_ternary(cx, node, "")


@takes_name("ternary_expression")
def _named_ternary(cx: Context, node: Node, name: str) -> Value:
    function = cx.function
    tested = cx.fork_if(cx.lower_field(node, cx.fields.condition), "truthy")
    first = lower_named(cx, node.child_by_field_id(cx.fields.consequence), name)
    after_first = function.block
    function.start_block([tested])
    second = lower_named(cx, node.child_by_field_id(cx.fields.alternative), name)
    function.rejoin(after_first)
    return cx.joined(first, "always", second, node.byte_range)


@lowers("unary_expression")
def _unary(cx: Context, node: Node) -> Value:
    operator, argument, span = _operator(cx, node), node.child_by_field_name("argument"), node.byte_range
    if operator == "delete" and argument and (member := unwrap(argument)).type in MEMBERS:
        cx.remove(*reference(cx, member), member.byte_range)
        return cx.computed(operator, NOTHING, NOTHING, NOTHING, span)
    value = cx.lower(argument)
    if operator == "void":
        is_await = cx.source.startswith(b"await", node.start_byte)  # See `repairs/misparsed.py`.
        return cx.apply("await", value, span) if is_await else NOTHING
    untracked: Value = NOTHING
    if operator not in ("!", "delete"):
        untracked = leaf(cx.function, "primitive", "string" if operator == "typeof" else "number", span)
    if is_number(untracked):
        cx.convert(value, span)
    return cx.computed(_UNARY_NAMES.get(operator, operator), value, value, untracked, span)


def _stored_reference(cx: Context, target: Node) -> tuple[Value, Key]:
    """`super.x = v` writes to `this`."""
    base = target.child_by_field_id(cx.fields.object)
    if base is not None and base.type == "super":
        return implicit(cx, "this", base.byte_range), member_key(cx, target)
    return cx.lower(base), member_key(cx, target)


@lowers("assignment_expression")
def _assignment(cx: Context, node: Node) -> Value:
    target, right = node.child_by_field_id(cx.fields.left), node.child_by_field_id(cx.fields.right)
    if target is None:
        return cx.lower(right)
    target = unwrap(target)
    kind = target.type
    if kind in MEMBERS:
        base, key = _stored_reference(cx, target)
        remember_key(cx, target, key)
        value = lower_named(cx, right, target)
        cx.store(base, key, value, target.byte_range)
        write_to_parameters(cx, target, key, value)
        return value
    value = lower_named(cx, right, target if kind == "identifier" else "")
    if cx.has_create_require and right and makes_require(cx, right) and (binding := cx.names.get(cx.text(target))):
        binding.is_require = True
    assign(cx, target, value)
    if cx.resources and node.start_byte in cx.resources:
        cx.dispose(value, cx.resources[node.start_byte], node.byte_range)
    return value


@lowers("augmented_assignment_expression", "update_expression")
def _modification(cx: Context, node: Node) -> Value:
    target = node.child_by_field_id(cx.fields.left) or node.child_by_field_name("argument")
    if target is None:
        return NOTHING
    target = unwrap(target)
    operator, span = _operator(cx, node).removesuffix("="), target.byte_range
    if target.type in MEMBERS:
        base, key = reference(cx, target)
        old: Value = cx.load(base, key, span)
        if operator not in _SHORT_CIRCUITS:
            value = _operate(cx, operator, old, node)
            cx.store(base, key, value, span)
            return _unless_postfix(cx, node, old, value)
        goes_on, stops = _SHORT_CIRCUITS[operator]
        skipped = cx.fork_if(old, goes_on)
        value = lower_named(cx, node.child_by_field_id(cx.fields.right), target)
        cx.store(base, key, value, span)
        write_to_parameters(cx, target, key, value)
        cx.function.rejoin(skipped)
        return cx.joined(old, stops, value, span)
    old = cx.lower(target)
    value = _operate(cx, operator, old, node, target)
    if target.type == "identifier":
        assign(cx, target, value)
    return _unless_postfix(cx, node, old, value)


def _unless_postfix(cx: Context, node: Node, old: Value, new: Value) -> Value:
    is_postfix = node.type == "update_expression" and cx.source.endswith((b"++", b"--"), 0, node.end_byte)
    return cx.computed("postfix", old, old, new, node.byte_range) if is_postfix else new

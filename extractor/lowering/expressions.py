"""Names, members, operators and assignments."""

from tree_sitter import Node

from jscfa.extractor.lowering.context import Context, Key
from jscfa.extractor.lowering.dispatch import lowers
from jscfa.extractor.lowering.functions import implicit, lower_last
from jscfa.extractor.lowering.hoisting import makes_require
from jscfa.extractor.lowering.keys import MEMBERS, member_key, reference
from jscfa.extractor.lowering.literals import add
from jscfa.extractor.lowering.naming import lower_named, takes_name
from jscfa.extractor.lowering.patterns import assign
from jscfa.extractor.lowering.syntax import unwrap
from jscfa.extractor.lowering.values import NOTHING, Value, leaf

_COMPARISONS = frozenset({"==", "===", "!=", "!==", "<", "<=", ">", ">=", "in", "instanceof"})
_SHORT_CIRCUITS = frozenset({"&&", "||", "??"})

lowers("parenthesized_expression", "sequence_expression", "spread_element")(lower_last)


@lowers("identifier", "shorthand_property_identifier")
def _identifier(cx: Context, node: Node) -> Value:
    start, end = span = node.byte_range
    name = cx.characters[start:end]
    if not name.isascii() or "\\" in name:
        name = cx.decode(start, end)
    binding = cx.names.get(name)
    if name == "arguments":
        function = cx.home.function
        # A function's id is above those of the functions around it.
        if function.kind != "module" and (binding is None or binding.function.id < function.id or not binding.writes):
            return implicit(cx, name, span)
    if binding is not None:
        return cx.read(binding, span)
    if name in ("NaN", "Infinity"):
        return cx.number(span)
    return leaf(cx.function, "read_global", name, span)


@lowers(*MEMBERS)
def _member(cx: Context, node: Node) -> Value:
    return cx.load(cx.lower_field(node, "object"), member_key(cx, node), node.byte_range)


def _operator(node: Node) -> str:
    operator = node.child_by_field_name("operator")
    return operator.type if operator else ""


def _operate(cx: Context, operator: str, left: Value, node: Node, name: str | Node = "") -> Value:
    """Lowers the right operand of `node`, and applies the operator."""
    if operator in _SHORT_CIRCUITS:
        skipped = cx.function.fork()
        right = lower_named(cx, node.child_by_field_name("right"), name)
        cx.function.rejoin(skipped)
        return right if operator == "&&" else cx.either(left, right, node.byte_range)
    right = cx.lower_field(node, "right")
    if operator in _COMPARISONS:
        return NOTHING
    return add(cx, left, right, node.byte_range) if operator == "+" else cx.number(node.byte_range)


@lowers("binary_expression")
def _binary(cx: Context, node: Node) -> Value:
    return _operate(cx, _operator(node), cx.lower_field(node, "left"), node)


@lowers("ternary_expression")
def _ternary(cx: Context, node: Node) -> Value:
    return _named_ternary(cx, node, "")


@takes_name("ternary_expression")
def _named_ternary(cx: Context, node: Node, name: str) -> Value:
    function = cx.function
    cx.lower_field(node, "condition")
    tested = function.fork()
    first = lower_named(cx, node.child_by_field_name("consequence"), name)
    after_first = function.block
    function.start_block([tested])
    second = lower_named(cx, node.child_by_field_name("alternative"), name)
    function.rejoin(after_first)
    return cx.either(first, second, node.byte_range)


@lowers("unary_expression")
def _unary(cx: Context, node: Node) -> Value:
    operator, argument = _operator(node), node.child_by_field_name("argument")
    if operator == "delete" and argument and argument.type in MEMBERS:
        reference(cx, argument)
        return NOTHING
    value = cx.lower(argument)
    if operator == "void" and cx.source.startswith(b"await", node.start_byte):  # See `repairs/misparsed.py`.
        return cx.apply("await", value, node.byte_range)
    if operator in ("!", "void", "delete"):
        return NOTHING
    return leaf(cx.function, "primitive", "string" if operator == "typeof" else "number", node.byte_range)


def _stored_reference(cx: Context, target: Node) -> tuple[Value, Key]:
    """`super.x = v` writes to `this`."""
    base = target.child_by_field_name("object")
    if base is not None and base.type == "super":
        return implicit(cx, "this", base.byte_range), member_key(cx, target)
    return cx.lower(base), member_key(cx, target)


@lowers("assignment_expression")
def _assignment(cx: Context, node: Node) -> Value:
    target, right = node.child_by_field_name("left"), node.child_by_field_name("right")
    if target is None:
        return cx.lower(right)
    target = unwrap(target)
    kind = target.type
    if kind in MEMBERS:
        base, key = _stored_reference(cx, target)
        value = lower_named(cx, right, target)
        cx.store(base, key, value, target.byte_range)
        return value
    value = lower_named(cx, right, target if kind == "identifier" else "")
    if cx.has_create_require and right and makes_require(cx, right) and (binding := cx.names.get(cx.text(target))):
        binding.is_require = True
    assign(cx, target, value)
    return value


@lowers("augmented_assignment_expression", "update_expression")
def _modification(cx: Context, node: Node) -> Value:
    target = node.child_by_field_name("left") or node.child_by_field_name("argument")
    if target is None:
        return NOTHING
    target = unwrap(target)
    operator, span = _operator(node).removesuffix("="), target.byte_range
    if target.type in MEMBERS:
        base, key = reference(cx, target)
        old = cx.load(base, key, span)
        if operator not in _SHORT_CIRCUITS:
            value = _operate(cx, operator, old, node)
            cx.store(base, key, value, span)
            return value
        value = _operate(cx, "&&", old, node, target)
        cx.store(base, key, value, span)
        return value if operator == "&&" else cx.either(old, value, span)
    value = _operate(cx, operator, cx.lower(target), node, target)
    if target.type == "identifier":
        assign(cx, target, value)
    return value

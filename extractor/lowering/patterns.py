"""Assignment to names, members and destructuring patterns."""

from tree_sitter import Node

from jscfa.extractor.lowering.aliasing import write_to_parameters
from jscfa.extractor.lowering.context import INDEX, Context
from jscfa.extractor.lowering.keys import MEMBERS, index_key, property_key, reference
from jscfa.extractor.lowering.naming import lower_named
from jscfa.extractor.lowering.syntax import elements, first_part, unwrap
from jscfa.extractor.lowering.values import Value


def assign(cx: Context, target: Node | None, value: Value) -> None:
    if target is None:
        return
    kind = target.type
    if kind in ("identifier", "shorthand_property_identifier_pattern"):
        cx.write_name(cx.text(target), value, target.byte_range)
    elif kind in MEMBERS:
        base, key = reference(cx, target)
        cx.store(base, key, value, target.byte_range)
        write_to_parameters(cx, target, key, value)
    elif kind == "object_pattern":
        _assign_properties(cx, target, value)
    elif kind == "array_pattern":
        _assign_elements(cx, target, value)
    elif kind in ("assignment_pattern", "object_assignment_pattern"):
        left = target.child_by_field_name("left")
        assign(cx, left, with_default(cx, left, value, target.child_by_field_name("right")))
    elif (inner := unwrap(target)) is not target:
        assign(cx, inner, value)
    else:
        cx.lower(target)


def with_default(cx: Context, target: Node | None, value: Value, default: Node | None) -> Value:
    if default is None:
        return value
    skipped = cx.fork_if(value, "undefined")
    fallback = lower_named(cx, default, target if target and not target.child_count else "")
    cx.function.rejoin(skipped)
    return cx.joined(value, "defined", fallback, default.byte_range)


def _assign_properties(cx: Context, pattern: Node, source: Value) -> None:
    for member in pattern.named_children:
        kind, span = member.type, member.byte_range
        if kind == "pair_pattern":
            key = property_key(cx, member.child_by_field_name("key"))
            assign(cx, member.child_by_field_name("value"), cx.load(source, key, span))
        elif kind in ("shorthand_property_identifier_pattern", "object_assignment_pattern"):
            assign(cx, member, cx.load(source, cx.text(member.child_by_field_name("left") or member), span))
        elif kind == "rest_pattern":
            rest = cx.new_object("Object", span)
            cx.copy_properties(rest, source, span)
            assign(cx, first_part(member), rest)
        else:
            cx.lower(member)


def _assign_elements(cx: Context, pattern: Node, source: Value) -> None:
    array = cx.apply("unpack", source, pattern.byte_range)
    for index, element in elements(pattern):
        span = element.byte_range
        if element.type == "rest_pattern":
            rest = cx.new_object("Array", span)
            cx.store(rest, INDEX, cx.load(array, INDEX, span), span)
            assign(cx, first_part(element), rest)
        else:
            assign(cx, element, cx.load(array, index_key(index), span))

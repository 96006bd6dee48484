"""Outside strict mode, a write to a parameter changes `arguments`, and one to `arguments` the parameter."""

from tree_sitter import Node

from jscfa.extractor.lowering.bindings import Whole
from jscfa.extractor.lowering.context import Context, Key
from jscfa.extractor.lowering.keys import index_key
from jscfa.extractor.lowering.values import Value


def write_to_arguments(cx: Context) -> None:
    """At the end of a function, when its writes are known."""
    arguments = cx.home.implicit.get("arguments")
    if arguments is None or cx.is_strict:
        return
    for index, parameter in enumerate(cx.home.parameters):
        if len(parameter.writes) > 1:
            cx.store(cx.read(arguments, parameter.span), index_key(index), Whole(parameter), parameter.span)


def write_to_parameters(cx: Context, member: Node, key: Key, value: Value) -> None:
    """After `member = value`. The call may have had too few arguments, so a parameter may keep what it has."""
    if cx.is_strict or not cx.source.startswith(b"arguments[", member.start_byte):
        return
    base, span = member.child_by_field_id(cx.fields.object), member.byte_range
    if base is None or base.type != "identifier":
        return
    for index, parameter in enumerate(cx.home.parameters):
        if not isinstance(key, str) or key == index_key(index):
            skipped = cx.function.fork()
            cx.write(parameter, value, span)
            cx.function.rejoin(skipped)

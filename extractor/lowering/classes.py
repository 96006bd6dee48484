"""Classes, as a constructor function and a prototype object."""

from tree_sitter import Node

from jscfa.extractor.lowering.context import Context, Key
from jscfa.extractor.lowering.dispatch import lowers
from jscfa.extractor.lowering.functions import (
    enter,
    implicit,
    leave,
    lower_body,
    lower_code,
    lower_last,
    lower_method,
    parameter_nodes,
)
from jscfa.extractor.lowering.hoisting import hoist_closure
from jscfa.extractor.lowering.keys import property_key
from jscfa.extractor.lowering.naming import choose_name, key_name, lower_named, member_name, takes_name
from jscfa.extractor.lowering.records import Home
from jscfa.extractor.lowering.syntax import CLASS_DECLARATIONS, code_span, first_part
from jscfa.extractor.lowering.values import NOTHING, Value, string

_FIELDS = ("field_definition", "public_field_definition")


def modifiers(member: Node) -> set[str]:
    """The keywords of a member, such as `static` and `get`."""
    found = {child.type for child in member.children if not child.is_named}
    return found | {"static", "get"} if "static get" in found else found


def method_role(words: set[str], plain: str) -> str:
    return "get" if "get" in words else "set" if "set" in words else plain


def _name_node(member: Node) -> Node | None:
    return member.child_by_field_name("name") or member.child_by_field_name("property")


class _Class:
    def __init__(self, cx: Context, node: Node, name: str) -> None:
        self.cx = cx
        self.name = name
        self.span = span = code_span(node)
        self.id, self.constructor = hoist_closure(cx, node)
        if cx.notes_types:
            cx.classes.append((self.id, node))
        self.prototype = cx.new_object("Object", span)
        cx.define(self.constructor, "prototype", self.prototype, "method", span)
        cx.define(self.prototype, "constructor", self.constructor, "method", span)
        self.instance_home = Home(cx.function, parent_key="prototype")
        self.static_home = Home(cx.function, implicit={"this": cx.constant(self.constructor, span)})
        self.written_constructor: Node | None = None
        self.fields: list[tuple[Node, Key]] = []

    def extend(self, heritage: Node) -> None:
        cx, span = self.cx, heritage.byte_range
        clause = first_part(heritage)
        if clause is None or clause.type == "implements_clause":
            return
        parent = cx.lower_field(clause, cx.fields.value) if clause.type == "extends_clause" else cx.lower(clause)
        cx.store(self.constructor, "__proto__", parent, span)
        cx.store(self.prototype, "__proto__", cx.load(parent, "prototype", span), span)
        self.instance_home.parent = self.static_home.parent = cx.constant(parent, span)

    def add_members(self, body: Node) -> None:
        decorators: list[Node] = []  # TypeScript's grammar puts those of a method before it.
        for member in body.named_children:
            kind = member.type
            if kind == "decorator":
                decorators.append(member)
            elif kind == "method_definition" or kind in _FIELDS:
                self._add_member(member, decorators + member.children_by_field_name("decorator"))
                decorators = []
            elif kind == "class_static_block":
                self._run_static_block(member)
            elif kind == "ERROR":
                self.add_members(member)
            else:
                self.cx.lower(member)

    def _add_member(self, member: Node, decorators: list[Node]) -> None:
        cx, span = self.cx, member.byte_range
        words, name_node = modifiers(member), _name_node(member)
        is_static = "static" in words
        key = property_key(cx, name_node)
        holder = self.constructor if is_static else self.prototype
        name = member_name(self.name if is_static else self.name + ".prototype", key_name(cx, key, name_node))
        value: Value = NOTHING
        if member.type == "method_definition":
            is_constructor = key == "constructor" and not is_static and self.written_constructor is None
            self._decorate_parameters(member, self.constructor if is_constructor else holder, key)
            if is_constructor:
                self.written_constructor = member
                return
            value = lower_method(cx, member, name, self.static_home if is_static else self.instance_home)
            if decorators and not is_static:
                cx.sheet.rows["decorated_method"].append((self.id, value))
            value = self._decorate_member(decorators, holder, key, value)
            cx.define(holder, key, value, method_role(words, "method"), span)
            return
        self._decorate_member(decorators, holder, key, NOTHING)
        if "declare" in words or "abstract" in words:
            return
        if is_static:
            home, cx.home = cx.home, self.static_home
            cx.define(holder, key, lower_named(cx, member.child_by_field_name("value"), name), "value", span)
            cx.home = home
        else:
            self.fields.append((member, key))

    def _run_static_block(self, member: Node) -> None:
        cx = self.cx
        if body := member.child_by_field_name("body"):
            home, cx.home = cx.home, self.static_home
            outer = cx.open_scope()
            lower_body(cx, body)
            cx.close_scope(outer)
            cx.home = home

    def add_constructor(self) -> None:
        cx = self.cx
        keys = [key if isinstance(key, str) else cx.constant(key, self.span) for _, key in self.fields]
        outer = enter(cx, self.id, "class", self.name, self.instance_home)
        for (member, _), key in zip(self.fields, keys, strict=True):
            span = member.byte_range
            own_key = key if isinstance(key, str) else cx.read(key, span)
            name = member_name(self.name + ".prototype", key_name(cx, own_key, _name_node(member)))
            value = lower_named(cx, member.child_by_field_name("value"), name)
            cx.store(implicit(cx, "this", span), own_key, value, span)
        if self.written_constructor:
            lower_code(cx, self.written_constructor)
        elif parent := self.instance_home.parent:
            span = self.span
            site = cx.new_site(span)
            cx.call(site, cx.read(parent, span), "super", [], implicit(cx, "this", span))
            cx.drafts["spread_argument"].append((site, 0, implicit(cx, "arguments", span)))
        leave(cx, outer)

    def _key_value(self, key: Key) -> Value:
        return string(self.cx.function, key, self.span) if isinstance(key, str) else key

    def _decorate_parameters(self, method: Node, holder: int, key: Key) -> None:
        if self.cx.source.find(b"@", *method.byte_range) >= 0:
            for parameter in parameter_nodes(method):
                for decorator in parameter.children_by_field_name("decorator"):
                    self.call_decorator(decorator, [holder, self._key_value(key)])

    def _decorate_member(self, decorators: list[Node], holder: int, key: Key, value: Value) -> Value:
        """The source does not say which convention holds, so one call serves both.

        Standard decorators get (value, context) and return the new value. TypeScript's experimental ones get
        (holder, key, descriptor), and change the descriptor or return another.
        """
        cx = self.cx
        for decorator in reversed(decorators):
            span = decorator.byte_range
            descriptor = cx.new_object("Object", span)
            cx.define(descriptor, "value", value, "value", span)
            result = self.call_decorator(decorator, [cx.either(holder, value, span), self._key_value(key), descriptor])
            if value:
                value = cx.either(result, cx.load(cx.either(descriptor, result, span), "value", span), span)
        return value

    def call_decorator(self, decorator: Node, arguments: list[Value]) -> int:
        cx = self.cx
        callee = lower_last(cx, decorator)
        site = cx.written_call(decorator, decorator.start_byte)
        cx.call(site, callee, "call", arguments)
        cx.sheet.rows["decorator"].append((site, self.constructor))
        return site


def lower_class(cx: Context, node: Node, suggested: str, decorators: list[Node] | None = None) -> Value:
    """`decorators` are those that stand before `export`."""
    name_node = node.child_by_field_name("name")
    own = cx.text(name_node) if name_node else None
    is_declaration = node.type in CLASS_DECLARATIONS
    decorators = (decorators or []) + node.children_by_field_name("decorator")
    made = _Class(cx, node, choose_name(own, suggested))
    outer, was_strict = cx.open_scope(), cx.is_strict
    cx.is_strict = True
    if name_node and own and is_declaration:
        cx.write_name(own, made.constructor, name_node.byte_range)
    elif name_node and own:
        cx.write(cx.declare(own, name_node.byte_range), made.constructor, name_node.byte_range)
    for child in node.named_children:
        if child.type == "class_heritage":
            made.extend(child)
        elif child.type == "class_body":
            made.add_members(child)
    made.add_constructor()
    cx.close_scope(outer)
    cx.is_strict = was_strict
    value: Value = made.constructor
    for decorator in reversed(decorators):
        value = cx.either(value, made.call_decorator(decorator, [value]), made.span)
    if decorators and name_node and own and is_declaration:
        cx.write_name(own, value, name_node.byte_range)
    return value


takes_name("class")(lower_class)


@lowers("class", *CLASS_DECLARATIONS)
def _class(cx: Context, node: Node) -> Value:
    return lower_class(cx, node, "")


@lowers("method_definition")
def _stray_method(cx: Context, node: Node) -> Value:
    """A method whose class or object a syntax error has broken up."""
    name = node.child_by_field_name("name")
    return lower_method(cx, node, key_name(cx, property_key(cx, name), name), Home(cx.function))

"""The expression under a cursor, and what it may hold.

The tables also have variables that stand for no expression, at the spans of the code around them. So the syntax says
what to look up, and not the nearest span.
"""

from functools import lru_cache
from typing import NamedTuple

from tree_sitter import Node

from jscfa.editor.snapshot import Function, Snapshot
from jscfa.editor.text import Span, Text
from jscfa.extractor.file_types import extension
from jscfa.extractor.lowering.names import Names, Sources
from jscfa.extractor.nesting import with_room_for
from jscfa.extractor.translation import parse_file
from jscfa.results.schema import sql_string

_NAMES = {"identifier", "shorthand_property_identifier", "shorthand_property_identifier_pattern", "this"}
_NAMES |= {"type_identifier"}  # That of a class in TypeScript.
_PROPERTIES = {"property_identifier", "private_property_identifier"}
_CALLS = {"call_expression", "new_expression"}
_COMPOUNDS = {"member_expression", "subscript_expression", "await_expression", "object", "array", *_CALLS}
_OPERATIONS = {"binary_expression", "unary_expression", "template_string"}
"""Only the ordered facts have a variable for each."""
_SHORT_CIRCUITS = {"&&", "||", "??"}
_WRAPPERS = {"parenthesized_expression", "non_null_expression"}


class Held(NamedTuple):
    """One value."""

    type: str
    text: str | None
    """None for any value of the type."""
    file: str | None = None
    line: int | None = None


class Expression(NamedTuple):
    span: Span
    """The code that decides its values."""
    values: list[Held]
    is_callee: bool
    is_call: bool


class _Source:
    def __init__(self, text: Text, suffix: str) -> None:
        self.text, self.data = text, text.text.encode()
        self.tree, _, kind, markup = parse_file(self.data, suffix, "any")
        self._names = with_room_for(self.tree, lambda: Names(self.tree, self.data, kind, markup))
        self._pieces = [self.tree.root_node, *filter(None, markup.code.values() if markup else ())]

    def token(self, offset: int) -> Node | None:
        start = len(self.text.text[:offset].encode())
        # The code in a template has trees of its own.
        around = [piece for piece in self._pieces if piece.start_byte <= start < piece.end_byte]
        node = around[-1].descendant_for_byte_range(start, start + 1) if around else None
        return node if node is not None and node.child_count == 0 and node.type != "comment" else None

    def sources(self, node: Node) -> Sources | None:
        name = self.data[node.start_byte : node.end_byte].decode()
        return with_room_for(self.tree, lambda: self._names.sources(name, node.start_byte))

    def offset(self, byte: int) -> int:
        return byte if len(self.data) == len(self.text.text) else len(self.data[:byte].decode())

    def span(self, bytes: Span) -> Span:
        return self.offset(bytes[0]), self.offset(bytes[1])


@lru_cache(maxsize=4)
def _source(text: str, suffix: str) -> _Source:
    return _Source(Text(text), suffix)


def expression_at(snapshot: Snapshot, file: str, offset: int) -> Expression | None:
    text = snapshot.text(file)
    assert text is not None
    source = _source(text.text, extension(file))
    token = source.token(offset)
    node = token and _expression_of(token, snapshot.has_constants)
    if node is None:
        return None
    lookup = _Lookup(snapshot, file, source)
    if node.type not in _NAMES:
        values = lookup.of_instruction(node.byte_range)
    elif sources := source.sources(node):
        values = lookup.of_name(text.text[slice(*source.span(node.byte_range))], sources)
    else:
        return None
    known = {value.type for value in values if value.text is None}
    values = [value for value in dict.fromkeys(values) if value.text is None or value.file or value.type not in known]
    return Expression(source.span(node.byte_range), values, _is_callee(node), node.type in _CALLS)


def functions_among(snapshot: Snapshot, values: list[Held]) -> list[Function]:
    wanted = [value for value in values if value.type == "function" and value.file]
    places = ", ".join(f"({sql_string(each.text)}, {sql_string(each.file)}, {each.line})" for each in wanted)
    return snapshot.functions_where(f"(name, file, line) IN (VALUES {places})") if wanted else []


def _expression_of(token: Node, has_constants: bool) -> Node | None:
    if token.type in _NAMES:
        return token
    node = token.parent
    if node is not None and node.type == "arguments":
        return node.parent if token.type in ("(", ")") else None
    if node is None or _is_written(node):
        return None
    if node.type in _COMPOUNDS and (not token.is_named or token.type in _PROPERTIES):
        return node
    is_operator = not token.is_named and token.type not in _SHORT_CIRCUITS
    return node if has_constants and is_operator and node.type in _OPERATIONS else None


def _is_written(node: Node) -> bool:
    """A write to a property has the span of the property, and no value."""
    parent = node.parent
    return parent is not None and parent.type == "assignment_expression" and parent.child_by_field_name("left") == node


def _is_callee(node: Node) -> bool:
    while node.parent is not None and node.parent.type in _WRAPPERS:
        node = node.parent
    parent = node.parent
    return parent is not None and node in map(parent.child_by_field_name, ("function", "constructor"))


class _Lookup:
    def __init__(self, snapshot: Snapshot, file: str, source: _Source) -> None:
        self._snapshot, self._source = snapshot, source
        self._in_file = f"function_id IN (SELECT id FROM functions WHERE file = {sql_string(file)})"

    def of_instruction(self, bytes: Span) -> list[Held]:
        condition = f"(line, col, end_line, end_col) = {(*self._place(bytes[0]), *self._place(bytes[1]))}"
        return self._values("internal.expressions", "internal.expression_values", condition, condition)

    def of_name(self, name: str, sources: Sources) -> list[Held]:
        has_constants = self._snapshot.has_constants
        starts = sources.writes if has_constants else sources.variables
        places = ", ".join(str(self._place(start)) for start in starts) or "(0, 0)"
        condition = f"{sql_string(name)} AND (line, col) IN (VALUES {places})"
        values = self._values("internal.variables", "variable_values", f"name = {condition}", f"variable = {condition}")
        values += [value for span in sources.reads for value in self.of_instruction(span)]
        return values + [Held("undefined", "undefined")] * (sources.may_be_unset and has_constants and bool(values))

    def _values(self, objects: str, primitives: str, of_objects: str, of_primitives: str) -> list[Held]:
        snapshot = self._snapshot
        rows = snapshot.rows(
            f"""SELECT kind, text, file, line FROM internal.value_descriptions WHERE id IN (
                SELECT value_id FROM internal.set_members
                WHERE set_id IN (SELECT set_id FROM {objects} WHERE {self._in_file} AND {of_objects})
            ) ORDER BY id"""
        )
        values = [Held(kind, None if text in (f"<any {kind}>", f"<{kind}>") else text, *at) for kind, text, *at in rows]
        if not snapshot.has_constants:
            return values
        found = snapshot.rows(
            f"SELECT type, constant FROM {primitives} WHERE {self._in_file} AND {of_primitives} "
            "AND type NOT IN ('function', 'object', 'symbol')"
        )
        if any(value.type in ("native", "external") for value in values):  # The layers know no more of these.
            found = [row for row in found if row[0] != "unknown"]
        return [value for value in values if value.type not in ("string", "number")] + [Held(*row) for row in found]

    def _place(self, byte: int) -> tuple[int, int]:
        return self._source.text.place(self._source.offset(byte))

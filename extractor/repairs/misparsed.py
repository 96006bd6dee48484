"""Code that parses without an error but into the wrong tree. A search finds suspects, and the tree confirms them."""

import re
from collections.abc import Iterator

from tree_sitter import Node

from jscfa.extractor.repairs.edits import Edit, blank

# Each pattern starts with a literal, which makes searching a file that needs no repair nearly free.
_LINE_BREAK = rb"(?:[ \t]|/\*[^\n]*?\*/)*+(?=\n|/[/*])(?:\s|//[^\n]*+|/\*(?s:.*?)\*/)++"
_EXPORT = re.compile(rb"export(" + _LINE_BREAK + rb")(?=[\w{@])")
_MODIFIERS = [re.compile(rb"%s(%s)(?=[\w$#\['\"])" % (word, _LINE_BREAK)) for word in (b"static", b"get", b"set")]
_CLOSING_ANGLE = re.compile(rb">(?<!=>)\s*[(`]")
_NON_NULL = re.compile(rb"!(?<=[\w$)\]]!)(?=\s*[.(\[<`!]|\?\.)")
_AWAIT = re.compile(rb"await(?=\s*(?:[(\[`+-]|/[^/]))")
_FUNCTIONS = frozenset(
    {"function_declaration", "function_expression", "arrow_function", "method_definition"}
    | {"generator_function", "generator_function_declaration"}
)
_OPERATORS = frozenset(
    {"await_expression", "unary_expression", "binary_expression", "update_expression", "type_assertion"}
)
_PLAIN_TYPES = re.compile(rb"""(?:[\w$.,\s\[\]<>'"]|\|(?!\|))+""")
_FIELDS = frozenset({"field_definition", "public_field_definition"})
_LONGEST_TYPE_ARGUMENTS = 4000


def misparsed(source: bytes, root: Node, typescript: bool) -> Iterator[Edit]:
    yield from _keywords_at_line_end(source, root)
    yield from await_operators(source, root)
    if typescript:
        yield from _type_arguments(source, root)
        yield from _non_null_assertions(source, root)


def _keywords_at_line_end(source: bytes, root: Node) -> Iterator[Edit]:
    """The grammars insert a semicolon after `export`, `static`, `get` or `set`, and take the word for a name."""
    for match in _EXPORT.finditer(source):
        node = _token(root, match.start(), match.start(1))
        if node is not None and (node.type == "identifier" or (node.type == "export" and root.has_error)):
            yield match.start(1), b" " * len(match[1])
    for pattern in _MODIFIERS:
        for match in pattern.finditer(source):
            node = _token(root, match.start(), match.start(1))
            if node is not None and (parent := node.parent) is not None and parent.type in _FIELDS:
                yield match.start(1), b" " * len(match[1])


def await_operators(source: bytes, root: Node) -> Iterator[Edit]:
    """`await (x).f()` and `await [x].f()` are read as uses of a variable. `void` binds as `await` does."""
    for match in _AWAIT.finditer(source):
        node = _token(root, *match.span())
        if node is not None and node.type == "identifier" and _is_operand(node) and _may_await(node):
            yield match.start(), b"void "


def _is_operand(name: Node) -> bool:
    """Not so the name in `function await() {}`."""
    parent = name.parent
    return parent is not None and parent.type not in _FUNCTIONS and parent.type != "new_expression"


def _may_await(node: Node) -> bool:
    while node.type not in _FUNCTIONS:
        if node.parent is None:
            return True
        node = node.parent
    return any(child.type == "async" for child in node.children)


def _type_arguments(source: bytes, root: Node) -> Iterator[Edit]:
    """`await f<T>(x)` is read as `(await f)<T>(x)`, and `<any>f<T>(x)` or a template's tag as comparisons."""
    for match in _CLOSING_ANGLE.finditer(source):
        end = match.start() + 1
        node = _token(root, match.start(), end)
        if node is None or node.type != ">" or (parent := node.parent) is None:
            continue
        if parent.type == "type_arguments":
            callee = parent.prev_sibling
            if callee is not None and callee.type in _OPERATORS:
                yield blank(source, parent.start_byte, end)
                continue
        is_tag = source[end : end + 1] == b"`" and not parent.type.startswith("jsx")
        start = _opening_angle(source, end) if is_tag or parent.type == "binary_expression" else None
        if start is not None and (is_tag or _PLAIN_TYPES.fullmatch(source, start, end)):
            yield blank(source, start, end)


def _opening_angle(source: bytes, end: int) -> int | None:
    """The `<` that matches the `>` before `end`, if it follows a name or a call directly."""
    depth = 0
    for position in range(end - 1, max(end - _LONGEST_TYPE_ARGUMENTS, 0), -1):
        before, character = source[position - 1 : position], source[position : position + 1]
        if character in b")]}" or (character == b">" and before != b"="):
            depth += 1
        elif character in b"([{<":
            depth -= 1
            if depth == 0:
                return position if character == b"<" and (before.isalnum() or before in b"_$)") else None
    return None


def _non_null_assertions(source: bytes, root: Node) -> Iterator[Edit]:
    """`!a!.f()` is read as `(!a)!.f()`, and `new A!()` as `(new A)!()`."""
    for match in _NON_NULL.finditer(source):
        node = _token(root, *match.span())
        operand = node.prev_sibling if node is not None and node.type == "!" else None
        if operand is not None and (operand.type in _OPERATORS or operand.type == "new_expression"):
            yield blank(source, *match.span())


def _token(root: Node, start: int, end: int) -> Node | None:
    node = root.descendant_for_byte_range(start, end)
    return node if node is not None and node.byte_range == (start, end) else None

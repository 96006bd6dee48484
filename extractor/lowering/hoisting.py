"""Declares the names of a block or function before its statements are lowered."""

from collections.abc import Iterator

from tree_sitter import Node

from jscfa.extractor.lowering.context import Context
from jscfa.extractor.lowering.syntax import (
    CLASS_DECLARATIONS,
    FUNCTION_DECLARATIONS,
    NAMESPACES,
    bound_names,
    code_span,
    first_part,
    has_token,
    parts,
)

_CONTAINERS = frozenset(
    {"statement_block", "if_statement", "else_clause", "for_statement", "for_in_statement", "while_statement"}
    | {"do_statement", "try_statement", "catch_clause", "finally_clause", "switch_statement", "switch_body"}
    | {"switch_case", "switch_default", "labeled_statement", "with_statement", "export_statement", "ERROR"}
)
_LEXICAL = ("lexical_declaration", "using_declaration")
_NAMED = frozenset({*CLASS_DECLARATIONS, *NAMESPACES, "enum_declaration", "import_alias"})
_DISGUISED = (b"namespace", b"using", b"await")
"""How the declarations start that the grammar reads as expressions, as it does a namespace without `export`."""
_DECLARING = frozenset({*_LEXICAL, *_NAMED, *FUNCTION_DECLARATIONS, "export_statement", "ERROR"})


def declared_names(declaration: Node) -> Iterator[Node]:
    """The identifiers that a declaration binds to values."""
    kind = declaration.type
    if kind in _LEXICAL or kind == "variable_declaration":
        for declarator in declaration.named_children:
            target = declarator.child_by_field_name("name")
            if target is not None and target.type == "identifier":
                yield target
            else:
                yield from bound_names(target)
    elif kind in _NAMED or kind in FUNCTION_DECLARATIONS:
        name = declaration.child_by_field_name("name") or first_part(declaration)
        while name is not None and name.type in ("nested_identifier", "member_expression"):
            name = first_part(name)
        if name is not None and name.type != "string":
            yield name


def hoist_closure(cx: Context, node: Node) -> tuple[int, int]:
    """Numbers the function `node` and makes its closure."""
    span = code_span(node)
    function, closure = cx.new_id(span), cx.new_id(span)
    cx.sheet.rows["new_function"].append((cx.function.id, closure, function))
    return function, closure


def hoist_block(cx: Context, statements: list[Node]) -> None:
    """Declares what is scoped to a block, and initialises its functions."""
    for statement in statements:
        kind = statement.type
        if kind not in _DECLARING:
            if kind == "expression_statement" and cx.source.startswith(_DISGUISED, statement.start_byte):
                if cx.source.startswith(b"namespace", statement.start_byte):
                    hoist_block(cx, statement.named_children)
                else:
                    _hoist_resources(cx, statement)
        elif kind in ("export_statement", "ERROR"):
            hoist_block(cx, statement.named_children)
        elif kind in FUNCTION_DECLARATIONS:
            for name in declared_names(statement):
                cx.hoisted[statement.start_byte] = hoisted = hoist_closure(cx, statement)
                cx.write(cx.declare(cx.text(name), name.byte_range), hoisted[1], name.byte_range)
        else:
            _declare(cx, statement, is_lexical=True)


def _hoist_resources(cx: Context, statement: Node) -> None:
    """TypeScript's grammar reads `using a = x, b = y` as assignments, of which the first has the keyword."""
    expression = first_part(statement)
    listed = parts(expression) if expression and expression.type == "sequence_expression" else parts(statement)
    is_awaited = bool(listed) and listed[0].type == "await_expression"
    if is_awaited:
        listed[:1] = parts(listed[0])
    if listed and has_token(listed[0], "using"):
        for assignment in listed:
            cx.resources[assignment.start_byte] = is_awaited
            for name in bound_names(assignment.child_by_field_name("left")):
                cx.declare(cx.text(name), name.byte_range).is_lexical = True


def hoist_function(cx: Context, body: Node, statements: list[Node]) -> None:
    """Declares what is scoped to a function, namespace or module."""
    start, end = body.byte_range
    if not cx.is_strict and (first := first_part(body)) is not None:
        cx.is_strict = cx.source.startswith((b"'use strict'", b'"use strict"'), first.start_byte)
    hoist_block(cx, statements)
    if cx.source.find(b"var", start, end) >= 0 or (not cx.is_strict and cx.source.find(b"function", start, end) >= 0):
        _hoist_variables(cx, statements)


def _hoist_variables(cx: Context, statements: list[Node]) -> None:
    stack = statements[::-1]
    while stack:
        node = stack.pop()
        kind = node.type
        if kind in _CONTAINERS:
            stack += node.named_children[::-1]
            if kind == "for_in_statement" and (word := node.child_by_field_name("kind")) and word.type == "var":
                for name in bound_names(node.child_by_field_name("left")):
                    cx.declare(cx.text(name), name.byte_range)
        elif kind == "variable_declaration":
            _declare(cx, node, is_lexical=False)
        elif kind == "function_declaration" and not cx.is_strict and node.start_byte not in cx.hoisted:
            for name in declared_names(node):
                binding = cx.declare(cx.text(name), name.byte_range)
                if not binding.is_lexical:
                    cx.block_functions[node.start_byte] = binding


def _declare(cx: Context, declaration: Node, is_lexical: bool) -> None:
    is_namespace = declaration.type in NAMESPACES
    for name in declared_names(declaration):
        binding = cx.declare(cx.text(name), name.byte_range)
        binding.is_lexical = is_lexical
        if is_namespace:
            cx.namespace_blocks[binding].append(declaration)
    if cx.has_create_require:
        for declarator in declaration.named_children:
            target, value = declarator.child_by_field_name("name"), declarator.child_by_field_name("value")
            if target and value and makes_require(cx, value) and (loader := cx.names.get(cx.text(target))):
                loader.is_require = True


def makes_require(cx: Context, node: Node) -> bool:
    """Whether `node` is a call of `createRequire`."""
    callee = node.child_by_field_name("function") if node.type == "call_expression" else None
    if callee is None:
        return False
    start, end = callee.byte_range
    return callee.type != "call_expression" and b"createRequire" in cx.source[max(start, end - 20) : end]

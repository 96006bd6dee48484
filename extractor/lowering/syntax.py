"""Questions about the shape of nodes."""

from collections.abc import Iterator

from tree_sitter import Node

COMMENTS = ("comment", "html_comment")
FUNCTION_DECLARATIONS = ("function_declaration", "generator_function_declaration")
CLASS_DECLARATIONS = ("class_declaration", "abstract_class_declaration")
NAMESPACES = ("internal_module", "module")
WRAPPERS = frozenset(
    {"parenthesized_expression", "as_expression", "satisfies_expression", "non_null_expression", "type_assertion"}
    | {"instantiation_expression"}
)


def parts(node: Node) -> list[Node]:
    """The named children, without comments."""
    return [child for child in node.named_children if not child.is_extra]


def first_part(node: Node) -> Node | None:
    for child in node.named_children:
        if not child.is_extra:
            return child
    return None


def code_end(node: Node) -> int:
    """Where the last token ends. The grammar counts a comment after a closing brace as part of the block."""
    index = node.child_count
    while index:
        index -= 1
        child = node.child(index)
        if child is not None and child.type not in COMMENTS and child.end_byte > child.start_byte:
            node, index = child, child.child_count
    return node.end_byte


def code_span(node: Node) -> tuple[int, int]:
    return node.start_byte, code_end(node)


def unwrap(node: Node) -> Node:
    """The expression inside parentheses and type assertions."""
    while (kind := node.type) in WRAPPERS and not node.has_error:
        inner = parts(node)
        if not inner:
            break
        node = inner[-1] if kind == "type_assertion" else inner[0]
    return node


def has_token(node: Node, token: str) -> bool:
    return any(child.type == token and not child.is_named for child in node.children)


def elements(node: Node) -> Iterator[tuple[int, Node]]:
    """The elements of an array or array pattern with their indexes, which count holes."""
    index = 0
    for child in node.children:
        if not child.is_named:
            index += child.type == ","
        elif child.type not in COMMENTS:
            yield index, child


def bound_names(pattern: Node | None) -> Iterator[Node]:
    """The identifiers that a pattern or parameter declares."""
    if pattern is None:
        return
    kind = pattern.type
    if kind in ("identifier", "shorthand_property_identifier_pattern", "undefined"):
        yield pattern
    elif kind in ("assignment_pattern", "object_assignment_pattern"):
        yield from bound_names(pattern.child_by_field_name("left"))
    elif kind == "pair_pattern":
        yield from bound_names(pattern.child_by_field_name("value"))
    elif kind in ("required_parameter", "optional_parameter"):
        yield from bound_names(pattern.child_by_field_name("pattern"))
    elif kind in ("object_pattern", "array_pattern", "rest_pattern"):
        for child in pattern.named_children:
            yield from bound_names(child)

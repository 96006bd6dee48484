"""The strings of a configuration, each with the keys that it stands under. Code is read, and never run."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from jscfa.extractor.file_types import LANGUAGES, extension

if TYPE_CHECKING:
    from tree_sitter import Node

_MAX_DEPTH = 40
_LINE = re.compile(r"""([\s-]*)(?:["']?([\w.$@/-]+)["']?\s*(?::(?=\s|$)|=))?(.*)""")
_SECTION = re.compile(r"\[+([\w.-]+)\]+")
_PATH_CALLS = ("call_expression", "new_expression", "binary_expression", "member_expression", "template_string")
_JOINERS = re.compile(r"(?i)(?:join|resolve|url|path|dir|root|^r)\w*$")


class Literal(NamedTuple):
    keys: tuple[str, ...]
    text: str
    """Empty for a value that is no string. Its key may still name a package."""
    is_path: bool = False
    """It is put together, as by `path.join(__dirname, "src")`, and `text` is the literal pieces of that."""


def of_data(value: Any, keys: tuple[str, ...] = ()) -> Iterator[Literal]:
    if not value or not isinstance(value, dict | list):
        yield Literal(keys, value if isinstance(value, str) else "")
    elif len(keys) < _MAX_DEPTH:
        for key, each in value.items() if isinstance(value, dict) else enumerate(value):
            yield from of_data(each, (*keys, str(key)))


def of_lines(text: str) -> Iterator[Literal]:
    """For YAML, TOML and shell scripts, where indentation is all the structure that is needed."""
    around: list[tuple[int, str]] = []
    for line in text.replace("\\\n", " ").split("\n"):
        found = _LINE.match(line)
        if found is None or found[3].lstrip().startswith("#") or not line.strip():
            continue
        if section := _SECTION.fullmatch(line.strip()):
            around = [(-1, name) for name in section[1].split(".")]
            continue
        while around and around[-1][0] >= len(found[1]):
            around.pop()
        if found[2]:
            around.append((len(found[1]), found[2]))
        yield Literal(tuple(key for _, key in around), found[3].strip())


def of_code(text: str, path: str) -> list[Literal]:
    from jscfa.extractor.errors import SkippedFile
    from jscfa.extractor.parsing import parse

    source = text.encode()
    try:
        root = parse(source, LANGUAGES.get(extension(path), "javascript")).tree.root_node
    except SkippedFile:
        return []
    return list(_Code(source, root).literals(root, (), 0))


class _Code:
    def __init__(self, source: bytes, root: "Node") -> None:
        self._source = source
        declarators = [each for statement in root.named_children for each in statement.named_children]
        self._constants = {
            self._text(name): value
            for each in declarators
            if each.type == "variable_declarator"
            and (name := each.child_by_field_name("name"))
            and (value := each.child_by_field_name("value"))
        }
        self._steps = 50 * len(source)

    def literals(self, node: "Node", keys: tuple[str, ...], depth: int) -> Iterator[Literal]:
        kind = node.type
        self._steps -= 1
        if depth > 2 * _MAX_DEPTH or self._steps < 0 or kind == "import_statement":
            return
        if kind == "string":
            yield Literal(keys, self._text(node)[1:-1])
        elif kind in ("true", "false", "null", "number", "object") and not node.named_child_count:
            yield Literal(keys, "")
        elif kind == "regex":
            yield Literal(keys, self._text(node))
        elif kind in ("identifier", "shorthand_property_identifier") and keys and self._text(node) in self._constants:
            own = (self._text(node),) if kind != "identifier" else ()
            yield from self.literals(self._constants[self._text(node)], keys + own, depth + 8)
        elif kind in _PATH_CALLS and (pieces := self._pieces(node, depth)) is not None and (pieces or keys):
            yield Literal(keys, re.sub("/+", "/", "".join(pieces)).strip("/") or ".", True)
        else:
            for number, (key, child) in enumerate(self._children(node)):
                yield from self.literals(
                    child, (*keys, key or str(number)) if key or kind == "array" else keys, depth + 1
                )

    def _children(self, node: "Node") -> list[tuple[str, "Node"]]:
        key = node.child_by_field_name("key") or node.child_by_field_name("left") or node.child_by_field_name("name")
        value = node.child_by_field_name("value") or node.child_by_field_name("right")
        if key is None or value is None or node.type == "binary_expression":
            return [("", child) for child in node.named_children if not child.is_extra]
        name = self._text(key)
        return [(name[1:-1] if key.type == "string" else name.rpartition(".")[2], value)]

    def _pieces(self, node: "Node", depth: int) -> list[str] | None:
        """The literal parts of a path, or None if `node` is no path."""
        kind, text = node.type, self._text(node)
        self._steps -= 1
        if depth > 2 * _MAX_DEPTH or self._steps < 0:
            return None
        if kind in ("string", "string_fragment"):
            return [text[1:-1] if kind == "string" else text]
        if kind == "identifier" and text in self._constants:
            return self._pieces(self._constants[text], depth + 8) or []
        if kind == "identifier" or text.startswith(("import.meta.", "process.cwd()")):
            return []
        if kind == "member_expression":
            base = node.child_by_field_name("object")
            return self._pieces(base, depth + 1) if base and text.endswith((".pathname", ".href")) else None
        callee = node.child_by_field_name("function") or node.child_by_field_name("constructor")
        arguments = node.child_by_field_name("arguments")
        if callee and arguments and _JOINERS.search(self._text(callee)[-40:]):
            children, separator = arguments.named_children, ["/"]
        elif kind in ("template_string", "template_substitution") or (kind == "binary_expression" and "+" in text):
            children, separator = node.named_children, []
        else:
            return None
        parts = [self._pieces(child, depth + 1) for child in children if not child.is_extra]
        return None if None in parts else [piece for part in parts if part for piece in (*separator, *part)]

    def _text(self, node: "Node") -> str:
        return self._source[node.start_byte : node.end_byte].decode(errors="replace")

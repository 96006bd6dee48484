"""Notes what a file says of types: which it declares, imports and exports, and which its variables have.

It runs after the walk. `extractor/type_links.py` joins the notes of all files.
"""

import re
from collections import defaultdict

from tree_sitter import Node

from jscfa.extractor.facts import MODULE, TypeNotes, TypeUse
from jscfa.extractor.lowering.context import Context
from jscfa.extractor.lowering.functions import parameter_nodes
from jscfa.extractor.lowering.keys import string_text
from jscfa.extractor.lowering.sheet import Function
from jscfa.extractor.lowering.syntax import has_token, parts
from jscfa.extractor.lowering.values import Value, variable
from jscfa.extractor.type_syntax import choices, members, without_comments

_MAX_NESTING = 3
_BRACED = r"\{((?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*)\}"
_TAG = re.compile(rf"@(param|arg|argument|returns?|type|typedef|implements)\s*{_BRACED}\s*\[?([\w$.]*)")
_JSDOC_IMPORT = re.compile(r"""@import\s+(?:\{([^}]*)\}|([\w$]+))\s+from\s*["']([^"']+)""")
_REQUIRE = re.compile(r"""require\(\s*["']([^"']+)["']\s*\)(?:\.([\w$]+))?""")
_WHOLE_EXPORT = re.compile(r"^(?:module\.exports|export)\s*=\s*(?:class\s+|function\s+)?([\w$]+)", re.M)
_NAME_AS = re.compile(r"([\w$]+)(?:\s*(?::|\sas\s)\s*([\w$]+))?")
_CAPITALISED = re.compile(r"(?<![\w$.])[A-Z][\w$]*(?:\.[A-Z][\w$]*)*")
_CLASS_USE = re.compile(r"(?:instanceof|keyof|typeof|[:<|]) *([A-Z][\w$]*)|\b([A-Z][\w$]*)\.(?!prototype\b)\w")
_FIELDS = ("field_definition", "public_field_definition")


def note_types(cx: Context, root: Node) -> TypeNotes:
    return _Notes(cx).of(root)


def _tagged(tags: list[tuple[str, str, str]], *wanted: str) -> str:
    return next((text for tag, text, _ in tags if tag in wanted), "")


class _Notes:
    def __init__(self, cx: Context) -> None:
        self._cx = cx
        self._notes = TypeNotes({}, {}, {}, [], [], [], [], [], {}, [])
        self._has_jsdoc = b"/**" in cx.source
        self._literals = {id for _, id, _ in cx.sheet.rows["new_object"]}
        self._written: list[str] = []

    def of(self, root: Node) -> TypeNotes:
        cx, notes = self._cx, self._notes
        notes.declared.update((name, function.id) for function, name in cx.functions if name[:1].isupper())
        for id, node in cx.classes:
            self._class(id, node)
        for statement in root.named_children:
            self._statement(statement)
        if whole := _WHOLE_EXPORT.search(cx.characters):
            notes.exported["default"] = "", whole[1]
        if self._has_jsdoc:
            self._jsdoc_declarations()
        parameters: dict[int, dict[int, int]] = defaultdict(dict)
        for function, index, id in cx.sheet.rows["parameter"]:
            parameters[function][index] = id
        for owner, node, returns in cx.signatures:
            self._signature(owner, node, returns, parameters[owner.id])
        for value, node in cx.annotated:
            self._use(value, self._type_of(node))
        named = {*_CAPITALISED.findall(" ".join(self._written)), *map("".join, _CLASS_USE.findall(cx.characters))}
        notes.mentioned.extend(sorted(named))
        return notes

    # Declarations

    def _statement(self, node: Node) -> None:
        cx, notes, kind = self._cx, self._notes, node.type
        name = node.child_by_field_name("name")
        if kind in ("import_statement", "export_statement"):
            self._import_or_export(node)
        elif kind in ("interface_declaration", "type_alias_declaration") and name:
            id = notes.declared.setdefault(cx.text(name), cx.sheet.new_id(node.byte_range, MODULE))
            if body := node.child_by_field_name("body"):
                self._members(id, members(self._text(body)))
                clauses = [child for child in node.named_children if child.type == "extends_type_clause"]
                self._parents(id, [self._text(parent) for clause in clauses for parent in parts(clause)])
            elif value := node.child_by_field_name("value"):
                self._alias(id, self._text(value))
        elif kind in ("lexical_declaration", "variable_declaration"):
            for declarator in node.named_children:
                target, value = declarator.child_by_field_name("name"), declarator.child_by_field_name("value")
                if target and value and (loaded := _REQUIRE.fullmatch(cx.characters, *value.byte_range)):
                    if target.type == "identifier":
                        notes.imported[cx.text(target)] = loaded[1], loaded[2] or "default"
                    else:
                        self._names_from(loaded[1], cx.text(target))

    def _names_from(self, specifier: str, names: str) -> None:
        self._notes.imported.update({local or name: (specifier, name) for name, local in _NAME_AS.findall(names)})

    def _import_or_export(self, node: Node) -> None:
        cx, notes = self._cx, self._notes
        source = node.child_by_field_name("source")
        specifier = string_text(cx, source) if source else ""
        table = notes.imported if node.type == "import_statement" else notes.exported
        if specifier:
            notes.specifiers.append(specifier)
        if inner := node.child_by_field_name("declaration") or node.child_by_field_name("value"):
            self._statement(inner)
            name = inner if inner.type == "identifier" else inner.child_by_field_name("name")
            if name and has_token(node, "default"):
                table["default"] = "", cx.text(name)
        elif has_token(node, "*"):
            notes.passed_on.append(specifier)
        clauses = [
            each for child in parts(node) for each in (parts(child) if child.type == "import_clause" else [child])
        ]
        for clause in clauses:
            if clause.type == "identifier" and specifier:
                table[cx.text(clause)] = specifier, "default"
            elif clause.type in ("namespace_import", "namespace_export"):
                table[cx.text(clause.children[-1])] = specifier, "*"
            elif clause.type in ("named_imports", "export_clause"):
                for each in parts(clause):
                    if name := each.child_by_field_name("name"):
                        table[cx.text(each.children[-1])] = specifier, cx.text(name)

    def _jsdoc_declarations(self) -> None:
        cx, notes = self._cx, self._notes
        for names, default, specifier in _JSDOC_IMPORT.findall(cx.characters):
            self._names_from(specifier, names or f"default as {default}")
            notes.specifiers.append(specifier)
        for tag in _TAG.finditer(cx.characters):
            if tag[1] == "typedef" and tag[3] and tag[3] not in notes.declared:
                id = notes.declared[tag[3]] = cx.sheet.new_id((0, len(cx.source)), MODULE)
                self._alias(id, tag[2])

    def _class(self, id: int, node: Node) -> None:
        cx, notes = self._cx, self._notes
        if name := node.child_by_field_name("name"):
            notes.declared[cx.text(name)] = id
        self._parents(id, [text for tag, text, _ in self._tags(node) if tag == "implements"])
        for child in node.named_children:
            if child.type == "class_heritage":
                clauses = [parts(clause) if clause.type.endswith("_clause") else [clause] for clause in parts(child)]
                self._parents(id, [self._text(parent) for clause in clauses for parent in clause])
        body = node.child_by_field_name("body")
        for member in body.named_children if body else ():
            name = member.child_by_field_name("name") or member.child_by_field_name("property")
            if member.type in _FIELDS and name and not has_token(member, "static"):
                key, text = cx.text(name), self._type_of(member)
                is_set = re.compile(rf"this\.{re.escape(key)}\s*=[^=]").search(cx.characters, *node.byte_range)
                if member.child_by_field_name("value") is None and not is_set:
                    is_decorated = member.child_by_field_name("decorator") is not None
                    notes.members.append((id, key, self._uses(text), is_decorated))

    def _parents(self, id: int, texts: list[str]) -> None:
        named = [(each.specifier, each.name) for text in texts for each in choices(text) if each.name]
        self._notes.subtypes.extend((id, parent) for parent in named)

    def _alias(self, id: int, text: str) -> None:
        for choice in choices(text):
            if choice.name and not choice.shape:
                self._notes.subtypes.append(((choice.specifier, choice.name), id))
                self._notes.specifiers.extend(filter(None, [choice.specifier]))
            elif not choice.shape:
                self._members(id, choice.members)

    def _members(self, id: int, found: tuple[tuple[str, str], ...], depth: int = 0) -> None:
        for key, text in found:
            if uses := self._uses(text, depth + 1):
                self._notes.members.append((id, key, uses, False))

    # Uses

    def _signature(self, function: Function, node: Node, returns: list[Value], parameters: dict[int, int]) -> None:
        tags = self._tags(node)
        if not tags and self._cx.source.find(b":", *node.byte_range) < 0:
            return
        documented = {name: text for tag, text, name in tags if tag in ("param", "arg", "argument")}
        written = {function.id: self._annotation(node, "return_type") or _tagged(tags, "return", "returns")}
        for index, parameter in enumerate(parameter_nodes(node)):
            name = self._cx.text(parameter).partition("=")[0].strip()
            if id := parameters.get(index):
                written[id] = self._annotation(parameter) or documented.get(name, "")
                self._use(id, written[id])
        self._notes.written.update(
            (id, " ".join(without_comments(text).split())) for id, text in written.items() if text
        )
        result = written[function.id]
        if function.is_async and result.startswith("Promise<") and result.endswith(">"):
            result = f"{result} | {result.removeprefix('Promise<')[:-1]}"
        for value in returns:
            self._use(value, result)

    def _use(self, value: Value, text: str) -> None:
        if text and (uses := self._uses(text)) and (id := variable(value)):
            self._notes.variables.append((id, uses, len(uses) == len(choices(text)), id in self._literals))

    def _uses(self, text: str, depth: int = 0) -> list[TypeUse]:
        uses: list[TypeUse] = []
        for choice in choices(text) if text and not text.islower() else ():
            if choice.name:
                uses.append(((choice.specifier, choice.name), choice.shape))
                self._notes.specifiers.extend(filter(None, [choice.specifier]))
            elif depth < _MAX_NESTING and any(member[:1].isupper() or "{" in member for _, member in choice.members):
                id = self._cx.sheet.new_id((0, len(self._cx.source)), MODULE)
                self._members(id, choice.members, depth)
                uses.append((id, choice.shape))
        return uses

    def _type_of(self, node: Node) -> str:
        """Of a declarator, field or assertion."""
        if node.type in ("as_expression", "satisfies_expression"):
            return self._text(parts(node)[-1]) if len(parts(node)) > 1 else ""
        return self._annotation(node) or _tagged(self._tags(node), "type")

    def _annotation(self, node: Node, field: str = "type") -> str:
        annotation = node.child_by_field_name(field)
        return self._text(annotation).removeprefix(":").strip() if annotation else ""

    def _text(self, node: Node) -> str:
        self._written.append(self._cx.text(node))
        return self._written[-1]

    def _tags(self, node: Node) -> list[tuple[str, str, str]]:
        """Those of the JSDoc comment that ends on the line before `node`, or on its own."""
        if not self._has_jsdoc:
            return []
        text, start = self._cx.characters, node.start_byte
        end = text.rfind("*/", max(0, start - 200), start)
        opening = text.rfind("/*", 0, end) if end >= 0 and text.count("\n", end, start) < 2 else -1
        if opening < 0 or not text.startswith("/**", opening) or re.search("[;{}]", text[end:start]):
            return []
        tags: list[tuple[str, str, str]] = _TAG.findall(text, opening, end)
        self._written += [written for _, written, _ in tags]
        return tags

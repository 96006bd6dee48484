"""The top level of a file: its kind, its import and export statements, and what it returns."""

from tree_sitter import Node

from jscfa.extractor.facts import MODULE, Mode, ModuleKind
from jscfa.extractor.lowering.bindings import Binding, Whole
from jscfa.extractor.lowering.classes import lower_class
from jscfa.extractor.lowering.context import Context
from jscfa.extractor.lowering.dispatch import lowers
from jscfa.extractor.lowering.functions import lower_body, lower_last
from jscfa.extractor.lowering.hoisting import declared_names
from jscfa.extractor.lowering.keys import string_text
from jscfa.extractor.lowering.naming import lower_named
from jscfa.extractor.lowering.records import Request
from jscfa.extractor.lowering.sheet import Span
from jscfa.extractor.lowering.syntax import CLASS_DECLARATIONS, first_part, has_token, parts
from jscfa.extractor.lowering.values import NOTHING, Either, Value, variable
from jscfa.extractor.symbols import as_name


def _top_level(node: Node) -> list[Node]:
    found = []
    for child in node.named_children:
        found += _top_level(child) if child.is_error else [child]
    return found


def module_kind(root: Node, source: bytes, hint: ModuleKind) -> ModuleKind:
    has_import = has_export = assigns_exports = False
    for statement in _top_level(root):
        kind = statement.type
        if kind == "export_statement":
            if has_token(statement, "="):
                return "commonjs"
            has_export = True
        elif kind == "import_statement":
            clause = first_part(statement)
            has_import |= clause is None or clause.type != "import_require_clause"
        elif kind == "expression_statement":
            assigns_exports |= source.startswith((b"module.exports", b"exports."), statement.start_byte)
    # Code for a compiler may mix `import` with `module.exports`, which then holds its only exports.
    return "esm" if has_export or (has_import and not assigns_exports) else hint


def lower_module(cx: Context, root: Node) -> None:
    span = cx.sheet.span(MODULE)
    this: Value = NOTHING
    if cx.kind == "commonjs":
        this = cx.exports_object
        cx.write(cx.declare("module", span), cx.module_object, span)
        cx.write(cx.declare("exports", span), cx.exports_object, span)
        cx.bindings.clear()  # Naming them would make every file use them.
    elif cx.kind == "script":
        this = cx.read_global("globalThis", span)
        if b"exports" in cx.source:  # A page's script may also be required by the server.
            for name, value in (("module", cx.module_object), ("exports", cx.exports_object)):
                binding = cx.declare(name, span)
                binding.is_global = False
                cx.write(binding, value, span)
                binding.is_global = True
            cx.bindings.clear()
    else:
        cx.namespace = cx.new_object("Object", span)
    cx.home.implicit["this"] = cx.constant(this, span)
    for statement in _top_level(root):
        if statement.type == "import_statement":
            _import(cx, statement)
    lower_body(cx, root)
    if cx.markup:
        from jscfa.extractor.lowering.templates import lower_markup

        lower_markup(cx, cx.markup)
    for name, exported, place in cx.exports:
        cx.override(cx.namespace, name)
        cx.store(cx.namespace, name, Whole(exported) if isinstance(exported, Binding) else exported, place)


def return_exports(cx: Context) -> None:
    """Runs after every other value is settled, since only then is it known whether `module` or `exports` is used."""
    span, rows = cx.sheet.span(MODULE), cx.sheet.rows
    results: list[Value] = [cx.namespace]
    if cx.kind != "esm":
        if cx.amd_exports:
            results.append(cx.amd_exports.cell_variable())
        if cx.module_object.id >= 0 or cx.exports_object.id >= 0:
            module, loaded = variable(cx.module_object), cx.sheet.new_id(span, MODULE)
            rows["store"].append(
                (MODULE, cx.sheet.new_id(span, MODULE), module, "exports", variable(cx.exports_object))
            )
            rows["load"].append((MODULE, loaded, module, "exports"))
            results.append(loaded)
    if result := variable(Either(cx.function, results, span)):
        rows["return_variable"].append((MODULE, result))


def _name(cx: Context, node: Node) -> str:
    return string_text(cx, node) if node.type == "string" else cx.text(node)


def _key(cx: Context, node: Node) -> str:
    return as_name(_name(cx, node))


def _is_type_only(node: Node) -> bool:
    if has_token(node, "type") or has_token(node, "typeof"):
        return True
    inner = [child for child in parts(node) if child.type not in ("string", "import_attribute")]
    is_list = node.type not in ("import_specifier", "export_specifier", "namespace_import", "namespace_export")
    return is_list and bool(inner) and all(_is_type_only(child) for child in inner)


def _import_site(cx: Context, node: Node, source: Node, is_require: bool = False) -> int:
    site = cx.written_call(node, source.end_byte)
    mode: Mode = "require" if is_require else "import"
    request = Request(cx.function.id, site, _name(cx, source), mode, tentative=False, is_statement=True)
    cx.sheet.rows["import"].append((request.scope, site, request.mode))
    cx.requests.append(request)
    return site


def _bind(cx: Context, name: Node | None, value: Value) -> None:
    if name is not None:
        binding = cx.declare(cx.text(name), name.byte_range)
        cx.write(binding, value, name.byte_range)
        binding.fixed = value


def _import(cx: Context, node: Node) -> None:
    clause = first_part(node)
    if clause is None or _is_type_only(node):
        return
    if clause.type == "import_require_clause":
        if source := clause.child_by_field_name("source"):
            _bind(cx, first_part(clause), _import_site(cx, node, source, is_require=True))
        return
    source = node.child_by_field_name("source")
    if source is None:
        return
    site = _import_site(cx, node, source)
    for part in parts(clause) if clause.type == "import_clause" else ():
        if part.type == "identifier":
            _bind(cx, part, cx.load(site, "default", part.byte_range))
        elif part.type == "namespace_import":
            _bind(cx, first_part(part), site)
        else:
            for imported, local, span in _specifiers(part):
                _bind(cx, local, cx.load(site, _key(cx, imported), span))


def _specifiers(clause: Node) -> list[tuple[Node, Node, Span]]:
    """The two names of each `a as b` that is not a type."""
    found = []
    for specifier in parts(clause):
        if specifier.child_count and not specifier.is_error and not _is_type_only(specifier):
            name = specifier.child_by_field_name("name") or specifier.children[0]
            found.append((name, specifier.children[-1], specifier.byte_range))
    return found


@lowers("import_statement")
def _hoisted_import(cx: Context, node: Node) -> None:
    return None


def _export(cx: Context, name: str, value: Value | Binding | None, span: Span) -> None:
    if value is not None and cx.namespace and cx.function.id == MODULE:
        cx.exports.append((name, value, span))


@lowers("export_statement")
def _export_statement(cx: Context, node: Node) -> None:
    span = node.byte_range
    decorators = node.children_by_field_name("decorator")
    if declaration := node.child_by_field_name("declaration"):
        if declaration.type in CLASS_DECLARATIONS:
            lower_class(cx, declaration, "", decorators)
        else:
            cx.lower(declaration)
        if cx.enclosing_namespace is None:
            is_default = has_token(node, "default")
            for name in declared_names(declaration):
                _export(cx, "default" if is_default else cx.text(name), cx.names.get(cx.text(name)), name.byte_range)
    elif value := node.child_by_field_name("value"):
        is_class = value.type == "class"
        result = lower_class(cx, value, "default", decorators) if is_class else lower_named(cx, value, "default")
        _export(cx, "default", result, span)
    elif has_token(node, "="):
        module = cx.read(cx.constant(cx.module_object, span, cx.module_object.function), span)
        cx.store(module, "exports", lower_last(cx, node), span)
    elif not _is_type_only(node):
        _export_list(cx, node)


def _export_list(cx: Context, node: Node) -> None:
    source, clause = node.child_by_field_name("source"), first_part(node)
    site = _import_site(cx, node, source) if source else NOTHING
    if clause is None:
        return
    if clause.type == "export_clause":
        for local, exported, span in _specifiers(clause):
            value = cx.load(site, _key(cx, local), span) if site else cx.names.get(_name(cx, local))
            _export(cx, _key(cx, exported), value, span)
    elif clause.type == "namespace_export":
        _export(cx, _key(cx, clause.children[-1]), site, clause.byte_range)
    elif site and cx.namespace and cx.function.id == MODULE:
        cx.copy_properties(cx.namespace, site, node.byte_range)

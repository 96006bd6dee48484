"""The calls that load modules: `require`, `import`, workers, and the bundlers' lists of files."""

from tree_sitter import Node

from jscfa.extractor.facts import Mode, OpenImport
from jscfa.extractor.lowering.context import Context
from jscfa.extractor.lowering.keys import string_text
from jscfa.extractor.lowering.records import Request
from jscfa.extractor.lowering.sheet import Span
from jscfa.extractor.lowering.syntax import parts
from jscfa.extractor.lowering.values import NOTHING, Value, leaf

STARTERS = frozenset({"Worker", "SharedWorker", "fork", "importScripts", "addModule"})
"""What runs the script that its first argument names."""
LISTERS = {"glob": b"import.meta", "globEager": b"import.meta", "context": b"require"}
"""Methods that a bundler replaces with the files that match, and their owners."""


def _specifier(cx: Context, arguments: Node | None) -> Value:
    values = [cx.lower(argument) for argument in parts(arguments)] if arguments else []
    return values[0] if values else NOTHING


def lower_require(cx: Context, site: int, arguments: Node | None) -> int:
    cx.sheet.rows["import"].append((cx.function.id, site, "require"))
    cx.requests.append(Request(cx.function.id, site, _specifier(cx, arguments), "require", tentative=False))
    return site


def lower_dynamic_import(cx: Context, site: int, node: Node, arguments: Node | None) -> int:
    cx.sheet.rows["import"].append((cx.function.id, site, "import"))
    cx.requests.append(Request(cx.function.id, site, _specifier(cx, arguments), "import", tentative=False))
    promise = cx.new_object("Promise", node.byte_range)
    cx.store(promise, "@value", site, node.byte_range)
    return promise


def start_script(cx: Context, site: int, values: list[Value]) -> None:
    if values:
        cx.requests.append(Request(cx.function.id, site, values[0], "run", tentative=True))


def lower_listing(cx: Context, site: int, method: str, arguments: Node | None, span: Span) -> Value:
    """Both bundlers demand literals as arguments."""
    nodes = parts(arguments) if arguments else []
    first = (parts(nodes[0]) if nodes[0].type == "array" else nodes[:1]) if nodes else []
    texts = [string_text(cx, node) for node in first if node.type in ("string", "template_string")]
    is_context = method == "context"
    mode: Mode = "require" if is_context else "import"
    cx.sheet.rows["import"].append((cx.function.id, site, mode))
    if is_context:
        depth = "flat" if len(nodes) > 1 and nodes[1].type == "false" else "deep"
        wanted = cx.source[slice(*nodes[2].byte_range)].decode() if len(nodes) > 2 and nodes[2].type == "regex" else ""
        cx.listings += [OpenImport(site, "context", "\n".join((text, depth, wanted)), mode) for text in texts[:1]]
        loader = _loader(cx, "@context", site, span)
        cx.define(loader, "keys", cx.read_global("@keys-of-context", span), "method", span)
        return loader
    options = _options(cx, nodes[1]) if len(nodes) > 1 else {}
    is_text = any(word in options.get(key, "") for key in ("query", "as") for word in ("raw", "url"))
    cx.listings.append(OpenImport(site, "glob", "" if is_text else "\n".join(texts), mode))
    member = options.get("import", "*")
    value: Value = site if member == "*" else cx.load(site, member, span)
    if method == "glob" and options.get("eager") != "true":
        value = _loader(cx, "@importer", value, span)
    table = cx.new_object("Object", span)
    cx.store(table, leaf(cx.function, "primitive", "string", span), value, span)
    return table


def _loader(cx: Context, code: str, loaded: Value, span: Span) -> int:
    """A function whose model is in `rules/library/bundlers.toml`."""
    loader = cx.new_object("Function", span)
    cx.store(loader, "@code", cx.read_global(code, span), span)
    cx.store(loader, "@loaded", loaded, span)
    return loader


def _options(cx: Context, node: Node) -> dict[str, str]:
    pairs = [parts(member) for member in parts(node) if member.type == "pair"]
    return {cx.text(pair[0]).strip("\"'"): cx.text(pair[-1]).strip("\"'") for pair in pairs}

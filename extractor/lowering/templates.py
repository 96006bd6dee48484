"""The template of a page or component, as one function that the framework calls."""

import re
from functools import reduce
from typing import TYPE_CHECKING

from jscfa.extractor.facts import COMPONENT_PREFIX, MODULE, TEMPLATE, URL_PREFIX
from jscfa.extractor.lowering.bindings import Binding, Whole
from jscfa.extractor.lowering.context import Context
from jscfa.extractor.lowering.functions import FUNCTION_EXPRESSIONS, enter, leave
from jscfa.extractor.lowering.hoisting import hoist_function
from jscfa.extractor.lowering.naming import lower_named
from jscfa.extractor.lowering.records import Request
from jscfa.extractor.lowering.sheet import Span
from jscfa.extractor.lowering.syntax import parts
from jscfa.extractor.lowering.text import shorten
from jscfa.extractor.lowering.values import NOTHING, Value
from jscfa.extractor.symbols import as_name
from jscfa.extractor.templates import Element, Loop, pascal_case

if TYPE_CHECKING:
    from jscfa.extractor.markup import Markup

_PATH = re.compile(r"(?<![\w$])[A-Za-z_$][\w$]*(?:[-.][A-Za-z_$][\w$]*)*")
_STORE = re.compile(r"(?<![\w$])\$([A-Za-z_][\w$]*)")
_FUNCTION_VALUES = ("identifier", "member_expression", "subscript_expression", *FUNCTION_EXPRESSIONS)


def lower_markup(cx: Context, markup: "Markup") -> None:
    """Runs after the scripts, whose names are still in scope."""
    is_page, template = markup.dialect == ".html", markup.template
    loaded = [_load_script(cx, span, url, is_page) for span, url in markup.loads]
    spans = [*markup.code, *(element.span for element in template.elements)]
    if is_page and not spans:
        return
    whole = (min(start for start, _ in spans), max(end for _, end in spans)) if spans else (0, 0)
    names = cx.names.copy()
    exported: Value = cx.namespace if markup.dialect == ".svelte" else NOTHING
    if markup.dialect == ".vue":
        for site in loaded:
            cx.exports.append(("default", cx.load(site, "default", whole), whole))
        for name, value, _ in cx.exports:
            if name == "default":
                exported = cx.either(exported, Whole(value) if isinstance(value, Binding) else value, whole)
        if exported:
            cx.call(instance := cx.new_site(whole), cx.read_global("@vue-instance", whole), "call", [exported])
            cx.with_objects.append((cx.constant(instance, whole), names))
    id, closure = cx.new_id(whole), cx.new_id(whole)
    cx.sheet.rows["new_function"].append((MODULE, closure, id))
    outer = enter(cx, id, "function", TEMPLATE)
    _Template(cx, markup).lower(whole)
    cx.end_body()
    leave(cx, outer)
    cx.with_objects.clear()
    stores = dict.fromkeys(_STORE.findall(cx.characters)) if markup.dialect == ".svelte" else {}
    _hand_over(
        cx, [closure, exported, *(cx.read(store, whole) for name in stores if (store := names.get(name)))], whole
    )
    if not is_page:
        cx.exports.append(("default", closure, whole))


def _load_script(cx: Context, span: Span, url: str, is_page: bool) -> int:
    site = cx.new_site(span)
    cx.calls.append((site, f'<script src="{url}">'))
    request = Request(MODULE, site, URL_PREFIX * is_page + url, "require" if is_page else "import", tentative=False)
    cx.sheet.rows["import"].append((MODULE, site, request.mode))
    cx.requests.append(request)
    if not is_page:
        cx.copy_properties(cx.namespace, site, span)
    return site


def _hand_over(cx: Context, values: list[Value], span: Span) -> int:
    """The framework is absent code. Gives what it may give back."""
    cx.call(site := cx.new_site(span), cx.read_global("@framework", span), "call", values)
    return site


class _Template:
    def __init__(self, cx: Context, markup: "Markup") -> None:
        self._cx, self._markup = cx, markup

    def lower(self, whole: Span) -> None:
        cx, template = self._cx, self._markup.template
        if self._markup.dialect == ".vue":
            self._unwrap_refs(whole)
        for loop in template.loops:
            self._declare(loop, whole)
        for span in template.shown:
            self._value(span)
        for element in template.elements:
            self._element(element)
        cx.function.start_block([cx.function.block])

    def _unwrap_refs(self, whole: Span) -> None:
        """In a template, the name of a ref stands for its value. Components and functions are no refs."""
        cx = self._cx
        words = {path.partition(".")[0] for span in self._markup.code for path in _PATH.findall(cx.characters, *span)}
        closures = {closure for _, closure, _ in cx.sheet.rows["new_function"]}
        for name in sorted(words):
            binding = cx.names.get(name)
            if binding and not name[0].isupper() and closures.isdisjoint(write.value for write in binding.writes):
                value = self._named(name, whole)
                held = cx.either(value, cx.load(value, "value", whole), whole)
                cx.write(cx.declare(name, whole), held, whole)

    def _declare(self, loop: Loop, whole: Span) -> None:
        """The names hold for the whole template, beside what they meant before, so no call is lost."""
        cx, span = self._cx, loop.source or whole
        source = self._value(span) if loop.source else NOTHING
        value = cx.apply("iterate", source, span) if loop.iterates and source else source
        value = cx.either(value, _hand_over(cx, [source], span), span)
        for place in loop.names:
            name = cx.decode(*place)
            held = cx.either(value, self._named(name, place), place)
            cx.write(cx.declare(name, place), held, place)

    def _named(self, path: str, span: Span, globally: bool = False) -> Value:
        cx = self._cx
        name, *keys = path.split(".")
        binding = cx.names.get(name)
        value = cx.read(binding, span) if binding else cx.read_global(name, span) if globally else NOTHING
        for object in cx.objects_around(name, span):
            value = cx.either(value, cx.load(object, name, span), span)
        for key in keys if value else ():
            value = cx.load(value, key, span)
        return value

    def _value(self, span: Span, name: str = "") -> Value:
        cx, node = self._cx, self._markup.code.get(span)
        if node is None:
            return self._hand_over_words(span)
        if node.type == "sequence_expression":  # Svelte binds to a getter and a setter.
            return reduce(lambda first, second: cx.either(first, second, span), map(cx.lower, parts(node)))
        if node.type != "program":
            return lower_named(cx, node, name)
        skipped, outer = cx.function.fork(), cx.open_scope()
        hoist_function(cx, node, node.named_children)
        for statement in node.named_children:
            cx.lower(statement)
        cx.close_scope(outer)
        cx.function.rejoin(skipped)
        return NOTHING

    def _hand_over_words(self, span: Span) -> Value:
        """Whatever text that is no JavaScript names, the framework may call."""
        cx, is_page = self._cx, self._markup.dialect == ".html"
        words = dict.fromkeys(_PATH.findall(cx.characters, *span))
        paths = dict.fromkeys(path for word in words for path in (*word.split("-"), pascal_case(word)))
        value: Value = NOTHING
        for path in paths:
            value = cx.either(value, self._named(path, span, globally=is_page), span)
        return _hand_over(cx, [value], span) if value else NOTHING

    def _site(self, span: Span) -> int:
        site = self._cx.new_site(span)
        self._cx.calls.append((site, shorten(self._cx.source, span[0], min(span[1], span[0] + 60))))
        return site

    def _element(self, element: Element) -> None:
        cx, span = self._cx, element.span
        for place in element.handlers:
            node, handler = self._markup.code.get(place), self._value(place, "<handler>")
            if node is not None and node.type in _FUNCTION_VALUES and self._markup.dialect != ".html":
                event = _hand_over(cx, [], place)
                cx.call(self._site(place), handler, "call", [event, event])
            elif handler and self._markup.dialect == ".svelte":
                _hand_over(cx, [handler], place)
        props: Value = cx.new_object("Object", span) if element.values else NOTHING
        for key, place in element.values:
            assert isinstance(props, int)
            if key:
                cx.define(props, as_name(key), self._value(place, key), "value", place)
            else:
                cx.copy_properties(props, self._value(place), place)
        given = [props, *(self._named(name, span) for name in element.directives)]
        if component := self._component(element):
            cx.call(self._site(span), component, "element", [props])
        if any(given := [*given, component]):
            _hand_over(cx, list(filter(None, given)), span)

    def _component(self, element: Element) -> Value:
        cx, span, written = self._cx, element.span, element.component
        if self._markup.dialect != ".vue":
            return self._named(written, span) if written else NOTHING
        name = pascal_case(written)
        is_html = written.islower() and "-" not in written
        if cx.names.get(name.partition(".")[0]) or (is_html and cx.with_objects and name in cx.characters):
            return self._named(name, span)
        if is_html or not written:
            return NOTHING
        # A component that the file does not import is registered globally, or imported by the framework.
        site = cx.new_site(span)
        cx.sheet.rows["import"].append((cx.function.id, site, "import"))
        cx.requests.append(Request(cx.function.id, site, COMPONENT_PREFIX + name, "import", tentative=True))
        found = cx.either(self._named(name, span), self._named(name[:1].lower() + name[1:], span), span)
        return cx.either(found, cx.load(site, "default", span), span)

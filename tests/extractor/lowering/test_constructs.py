"""Values, properties, calls, functions and classes."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jscfa.extractor.lowering.places import locate

from .lowered import Lowered


def test_strings_and_sums():
    facts = Lowered(
        r"see('a\n\x41\u{1F600}\ud83d\ude00'); see('a' + `b`); see(x + 1); see(typeof x); see(-x);"
        f"see('{'x' * 201}'); f(x + y, 'n' + 1, `<${{z}}`)"
    )
    assert facts.seen() == [repr("a\nA😀😀"), "'ab'", "number", "string", "number", "string"]
    assert facts("concat", "left", "right") == {("x", "y"), ("'n'", "number"), ("'<'", "z")}


@pytest.mark.parametrize(
    ("key", "read", "written"),
    [
        ("'lit'", "lit", "lit"),
        ("Symbol.iterator", "@@iterator", "@@iterator"),
        ("7", "7", "7"),
        ("0x1", "1", "1"),
        ("8", "@element", "@anyindex"),
        ("'12'", "@element", "@anyindex"),
        ("n - 1", "@element", "@anyindex"),
        ("a.length", "@element", "@anyindex"),
        ("i", "@element", "@anyindex"),
    ],
)
def test_static_keys(key, read, written):
    facts = Lowered(f"for (let i = 0; t; i++) {{ see(o[{key}]); o[{key}] = v }}")
    assert facts.seen() == [f"o.{read}"]
    assert facts.stores() == {("o", written, "v")}


def test_calls():
    facts = Lowered("o.m(a); (o.n)(); o[k](b); (0, o.p)(); new C(null, c); tag`x${d}`")
    assert facts("call", "callee", "kind") == {
        *[(callee, "call") for callee in ("o.m", "o.n", "o[k]", "o.p", "tag")],
        ("C", "new"),
    }
    assert facts("method_call", "key") == {"m", "n"}
    assert facts("argument", "site", "index", "var") == {
        *[("o.m(a)", -1, "o"), ("o.m(a)", 0, "a"), ("(o.n)()", -1, "o"), ("o[k](b)", -1, "o"), ("o[k](b)", 0, "b")],
        *[("new C(null, c)", 1, "c"), ("tag`x${d}`", 0, "<Array>"), ("tag`x${d}`", 1, "d")],
    }


def test_spread_arguments():
    facts = Lowered("f(a, ...b); f(...c, d)")
    assert facts("spread_argument", "index", "var") == {(1, "b unpack"), (0, "<Array>")}
    assert facts.stores() == {("<Array>", "@anyindex", "c iterate"), ("<Array>", "@anyindex", "d")}


def test_array_literals():
    assert Lowered("[a, , b, ...c, d]")("store", "key", "from") == {
        *[("0", "a"), ("2", "b"), ("@anyindex", "c iterate"), ("@anyindex", "d")]
    }
    assert Lowered("[a, 1, 2, 3, 4, 5, 6, 7, 8]")("store", "key", "from") == {
        ("@anyindex", "a"),
        ("@anyindex", "number"),
    }


def test_object_literals():
    facts = Lowered("({a, b: null, m() { super.m() }, get g() {}, set [s](v) {}, [k]: c, ...d, __proto__: p})")
    assert facts("define", "key", "from", "role") == {
        *[("a", "a", "value"), ("b", "-", "value"), ("m", "fn m", "value"), ("g", "fn g", "get")]
    }
    assert facts("define_computed", "key", "role") == {("s", "set")}
    assert facts("store_computed", "key", "from") == {("k", "c")}
    assert facts("copy_properties", "from") == {"d"}
    assert facts("store", "key", "from") == {("__proto__", "p")}
    assert facts("call", "callee").pop().endswith("}.__proto__.m")


def test_patterns():
    facts = Lowered("const {a, b: [, c = d, ...e], ...r} = o; see(a); see(c); see(e); ({x: t.y} = o)")
    assert facts.seen() == ["o.a", "d | o.b unpack.1", "<Array>"]
    assert facts.stores() == {("<Array>", "@anyindex", "o.b unpack.@element"), ("t", "y", "o.x")}
    assert facts("copy_properties", "object", "from") == {("<Object>", "o")}


def test_parameters():
    facts = Lowered("function f(a, {b}, ...c) { g(this, arguments, new.target) } (function h() { h() }); x => x")
    assert facts("parameter", "function", "index", "var") == {
        *[("f", -1, "this"), ("f", 0, "a"), ("f", 1, "{b}"), ("<anonymous>", 0, "x")]
    }
    assert facts("rest_parameter", "index", "var") == {(2, "...c"), (0, "arguments")}
    assert facts("self_variable", "function", "var") == {("h", "h")}
    assert facts("load", "base", "key") >= {("this", "@new.target")}
    assert facts("return_variable", "function", "var") == {("<anonymous>", "x")}


def test_async_functions_and_generators():
    facts = Lowered("async function f() { if (t) throw e; return a }")
    assert facts("return_variable", "var") == {"<Promise>"}
    assert facts.stores() == {("<Promise>", "@error", "e"), ("<Promise>", "@value", "a await")}
    facts = Lowered("async function* f() { see(yield a); yield* b; for await (const x of c) see(x) }")
    assert facts.seen() == ["<Generator>.@sent", "c iterate await"]
    assert {("<Generator>", "@anyindex", "a await"), ("<Generator>", "@anyindex", "b iterate")} <= facts.stores()


def test_classes():
    source = "class A extends B { #x = f(); static s = this; m() { super.m() } static get g() {} static { h(this) } }"
    facts = Lowered(source)
    assert facts("define", "object", "key", "from", "role") == {
        ("fn A", "prototype", "<Object>", "method"),
        ("<Object>", "constructor", "fn A", "method"),
        ("<Object>", "m", "fn A.prototype.m", "method"),
        ("fn A", "s", "fn A", "value"),
        ("fn A", "g", "fn A.g", "get"),
    }
    assert facts.stores() == {
        ("fn A", "__proto__", "B"),
        ("<Object>", "__proto__", "B.prototype"),
        ("this", "#x", "f()"),
    }
    assert facts("call", "scope", "callee", "kind") == {
        *[
            ("A", "f", "call"),
            ("A", "B", "super"),
            ("A.prototype.m", "B.prototype.m", "call"),
            ("<module>", "h", "call"),
        ]
    }
    assert {("super.m()", -1, "this"), ("h(this)", 0, "fn A")} <= facts("argument", "site", "index", "var")
    assert facts("spread_argument", "index") == facts("rest_parameter", "index") == {0}
    assert not facts.raw["method_call"]
    assert [facts.text(id) for id, name in facts.facts.functions if name == "A"] == [source]


def test_a_field_does_not_see_the_parameters_of_the_constructor():
    assert Lowered("const p = a; class A { x = see(p); constructor(p) { see(p) } }").seen() == ["a", "p"]


def test_names():
    facts = Lowered(
        "Router.prototype.handle = function handle() {}; exports.x = () => {}; const a = {onClick: () => {}};"
        "let s = function own() {}; app.use(() => {}); P.prototype = {m() {}, [Symbol.iterator]() {}};"
        "const C = class { f = () => {} }; f(x).then(() => {}); [() => {}]"
    )
    assert facts.names() == [
        *["Router.prototype.handle", "exports.x", "onClick", "own", "<callback of app.use>", "P.prototype.m"],
        *["P.prototype[Symbol.iterator]", "C", "C.prototype.f", "<callback of then>", "<anonymous>"],
    ]


def test_places_count_utf16_units():
    facts = Lowered("'é'\n'😀é'; f(\n'é')\n")
    assert facts.place(0) == (1, 1, 4, 1)
    assert [(facts.place(site), text) for site, text in facts.facts.calls] == [((2, 8, 3, 5), "f( 'é')")]


def test_size_includes_inner_functions():
    assert Lowered("function f(a) { a(); return () => a.b }")("function", "function", "size") == {
        *[("<anonymous>", 2), ("f", 4), ("<module>", 5)]
    }


def test_code_that_stays_unseen_is_reported():
    facts = Lowered("eval(a)\nnew Function(b)\nFunction(b)\nfunction f(eval) { eval(a) }")
    assert [(severity, line) for severity, line, _ in facts.facts.diagnostics] == [("warning", n) for n in range(1, 4)]


def test_bind_lists_untracked_arguments_too():
    facts = Lowered("f.bind(null, true, g)")
    assert facts("argument", "index", "var") == {(-1, "f"), (0, "-"), (1, "-"), (2, "g")}


def test_new_target_is_read_from_the_instance():
    facts = Lowered("function F() { see(new.target); return () => see(new.target) }")
    assert facts.seen() == ["this.@new.target", "this.@new.target"]


def test_a_yield_throws_what_is_thrown_into_the_generator():
    facts = Lowered("function* f() { try { yield a } catch (e) { see(e) } }")
    assert facts.seen() == ["<Generator>.@thrown"]
    assert facts.stores() == {("<Generator>", "@anyindex", "a")}


def test_with_looks_names_up_in_its_object():
    facts = Lowered("var v = a; with (o) { const own = b; see(v); see(g); see(own); v = c; var w = d; m() } see(g)")
    assert facts.seen() == ["a | o.v", "g | o.g", "b | o.b", "g"]
    assert facts.stores() == {("o", "v", "c | o.c"), ("o", "w", "d | o.d")}
    assert ("m()", -1, "o") in facts("argument", "site", "index", "var")
    assert not facts.facts.diagnostics


@pytest.mark.parametrize(
    ("expression", "converted"),
    [
        ("a * b", {"a", "b"}),
        ("a < b", {"a", "b"}),
        ("-a", {"a"}),
        ("a++", {"a"}),
        ("a + 1", {"a"}),
        ("a + b", set()),
        ("a === b", set()),
        ("typeof a, !a", set()),
        ("'s' * a.length - 1", set()),
    ],
)
def test_operators_convert_to_numbers(expression, converted):
    assert Lowered(expression)("convert", "operand") == converted


def test_a_conversion_throws_to_its_catch():
    assert Lowered("try { -a } catch (e) {}")("caught_by", "site", "var") == {("-a", "e")}


def test_sloppy_functions_are_those_that_use_this_outside_strict_mode():
    source = (
        "function a() { this.x } function b() { return () => this } function c() {}"
        "function d() { 'use strict'; this.x; function e() { this.x } } class F { m() { this.x } }"
    )
    assert Lowered(source)("sloppy", "function") == {"a", "b"}
    assert Lowered(source, kind="esm")("sloppy", "function") == set()


def test_a_later_key_overrides_a_copy():
    assert Lowered("({a, ...x, b, ...y, c() {}, [k]: v})")("overridden", "site", "key") == {
        *[("...x", "b"), ("...x", "c"), ("...y", "c")]
    }
    assert Lowered("export const a = 1; export * from 'm'")("overridden", "key") == {"a"}


def test_a_key_without_a_variable_is_some_string():
    facts = Lowered("o[a === b] = v; o[null]")
    assert facts("store_computed", "key") == facts("load_computed", "key") == {"string"}


def test_a_write_inside_with_may_leave_the_variable_as_it_was():
    assert Lowered("var v = a; with (o) v = null; see(v)").seen() == ["a"]


@settings(derandomize=True)
@given(st.text("a\n é€😀"))
def test_every_offset_has_its_line_and_utf16_column(text):
    starts = [text[:end] for end in range(len(text) + 1)]
    expected = [(start.count("\n") + 1, len(start.split("\n")[-1].encode("utf-16-le")) // 2 + 1) for start in starts]
    places = locate(text.encode(), [len(start.encode()) for start in starts])
    assert list(zip(places[::2], places[1::2], strict=True)) == expected

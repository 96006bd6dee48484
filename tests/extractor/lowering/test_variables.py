"""Scopes, SSA and cells."""

import pytest

from .lowered import Lowered


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("let x = a; see(x); x = b; see(x)", ["a", "b"]),
        ("let x = a; if (t) x = b; see(x)", ["a | b"]),
        ("let x = a; if (t) x = b; else { see(x); x = c } see(x)", ["a", "b | c"]),
        ("let x = a; if (t) { x = b; return } see(x)", ["a"]),
        ("let x = a; while (t) { see(x); x = b; see(x) } see(x)", ["a | b", "b", "a | b"]),
        ("let x = a; do { x = b } while (t); see(x)", ["b"]),
        ("let x = a; for (;;) { x = b; if (t) break; x = c } see(x)", ["b"]),
        ("let x = a; for (; t; see(x)) { x = b; if (t) continue; x = c }", ["b | c"]),
        ("let x = a; l: for (;;) { for (;;) { x = b; break l } x = c } see(x)", ["b"]),
        ("let x = a; l: { x = b; if (t) break l; x = c } see(x)", ["b | c"]),
        (
            "let x = a; switch (t) { case 1: x = b; case 2: see(x); x = c; break; default: x = d } see(x)",
            ["a | b", "c | d"],
        ),
        ("let x = a; t && (x = b); see(x); t ? (x = c) : (x = d); see(x)", ["a | b", "c | d"]),
        ("let x = a; t?.m(x = b); see(x)", ["a | b"]),
        ("let x = a; x ??= b; see(x)", ["a | b"]),
        ("let x = a; try { x = b; f(); x = c } catch { see(x); x = d } see(x)", ["a | b | c", "c | d"]),
        ("let x = a; for (;;) try { break } finally { x = b } see(x)", ["a | b"]),
        ("let x = a, y = b; while (t) { const z = x; x = y; y = z } see(x)", ["a | b"]),
        ("see(a && b); see(a || b); see(a ?? b); see(t ? a : b); see((a, b))", ["b", "a | b", "a | b", "a | b", "b"]),
        ("let x = a; { let x = b; see(x) } see(x)", ["b", "a"]),
        ("{ var x = a } see(x)", ["a"]),
        ("var x = x; see(x); var y = z, z = y; see(z)", [None, None]),
        ("see(f); function f() {}", ["fn f"]),
        ("{ function f() {} } see(f)", ["fn f"]),
        ("'use strict'; { function f() {} } see(f)", ["f"]),
        ("let f = a; { function f() {} } see(f)", ["a"]),
        ("let x = a; x = b; () => see(x)", ["a | b"]),
        ("let x = a; see(x); function f() { x = b }", ["a | b"]),
        ("function f() { see(x) } const x = a", ["a"]),
        ("(function f(f) { see(f) })", ["f"]),
        ("function f(p = a) { var a = b; see(p) }", ["a | p"]),
        ("function f() { var arguments; return () => see(arguments) }", ["arguments"]),
        ("for (const k in o) see(k); for (var v of o) see(v)", ["o key", "o iterate"]),
        ("try { throw a } catch (e) { see(e) }", ["a"]),
        ("const \\u0061 = b, é = c; see(a); see(é)", ["b", "c"]),
        ("see(true); see(null); see(undefined); see(!a); see(a < b); see(void a)", [None] * 6),
    ],
)
def test_a_read_sees_the_writes_that_reach_it(source, expected):
    assert Lowered(source).seen() == expected


def test_copies_tests_and_unused_phis_cost_nothing():
    facts = Lowered("function f(a) { let b = a, c = b; if (g === 'x') c = 1 > 2; while (h) { b(b) } return b }")
    assert facts("call", "callee") == {"a"}
    assert not {"assign", "string_literal", "primitive", "read_global", "cell"} & facts.facts.relations.keys()


def test_a_loop_needs_one_phi():
    raw = Lowered("let x = a; while (t) { f(x); if (u) x = b; else if (v) x = x + c }").raw
    assert len({to for _, to, _ in raw["assign"]}) == 1
    assert len(raw["assign"]) == 3


def test_a_scope_reads_each_thing_once():
    raw = Lowered("const c = {}; () => g(c, 'x', 1, g, c, 'x', 2)").raw
    assert [len(raw[name]) for name in ("read_cell", "read_global", "string_literal", "primitive")] == [1, 1, 1, 1]


def test_cells_belong_to_the_declaring_function():
    facts = Lowered("function f(p) { let q; return function g() { q = p; return () => this } }")
    assert facts("cell", "cell", "owner") == {("p", "f"), ("this", "g")}
    assert facts("write_cell", "scope", "from") == {("g", "p")}


def test_versions_keep_their_source_names():
    facts = Lowered("let x = a;\nconst y = x;\nx = b;")
    named = {(variable.name, facts.show(variable.id), variable.line) for variable in facts.facts.variables}
    assert named == {("x", "a", 1), ("y", "a", 2), ("x", "b", 3)}


def test_exceptions_go_to_the_nearest_catch():
    facts = Lowered("function f() { try { try { a() } finally { b() } } catch (e) { c() } }")
    assert facts("caught_by", "site", "var") == {("a()", "e"), ("b()", "e")}
    facts = Lowered("function f() { throw a }")
    assert facts("throw_variable", "scope", "var") == {("<module>", "thrown"), ("f", "a")}


def test_counting_the_arguments_makes_no_array_of_them():
    facts = Lowered("function f() { see(arguments.length) }")
    assert facts.seen() == ["number"]
    assert not facts.raw["rest_parameter"]
    assert Lowered("function f(arguments) { see(arguments.length) }").seen() == ["arguments.length"]

"""TypeScript and JSX."""

import pytest

from .lowered import Lowered


def test_types_vanish():
    facts = Lowered(
        "import type A from 'a'; import {type B} from 'b'; export type {C} from 'c'; declare function d(): void;"
        "interface I { m(): void } function f(): void; function f(this: I, p?: I) { see(<I>(p! as I satisfies I)) }"
        "abstract class K { abstract m(): void; declare x: I } see(d)",
        "ts",
    )
    assert not facts.imports()
    assert not facts.stores()
    assert facts.names() == ["f", "K"]
    assert facts("parameter", "index", "var") == {(0, "p")}
    assert facts.seen() == ["p", "d"]


def test_import_and_export_assignment():
    facts = Lowered("import a = require('a'); import b = a.b.c; export = b", "ts", "esm")
    assert facts.facts.kind == "commonjs"
    assert facts.imports() == {("a", "require", False)}
    assert ("exports", "import a = require('a');.b.c") in facts("store", "key", "from")


def test_enums():
    assert Lowered("enum E { A, B = 'b', C = B }", "ts")("store", "key", "from") == {
        *[("A", "number"), ("@anyindex", "'A'"), ("B", "'b'"), ("C", "'b'")]
    }


def test_namespaces_merge():
    facts = Lowered(
        "function N() {} namespace N { export const a = x; const hidden = y; export function f() { see(late) } }"
        "namespace N.M { export class C {} see(a); see(hidden) } namespace N { export const late = z }",
        "ts",
    )
    assert {(base, key) for base, key, _ in facts.stores()} == {
        *[("fn N", "a"), ("fn N", "f"), ("fn N", "M"), ("fn N", "late"), ("<Object> | fn N.M", "C")]
    }
    assert facts.seen() == ["fn N.late | z", "fn N.a | x", "hidden"]


def test_parameter_properties():
    facts = Lowered("class A { constructor(private a, readonly b = d, c) {} }", "ts")
    assert facts.stores() == {("this", "a", "a"), ("this", "b", "b | d")}


@pytest.mark.parametrize("grammar", ["js", "ts"])
def test_decorators_are_called_and_may_replace_their_target(grammar):
    facts = Lowered("@c export class A { @d(1) m() {} }", grammar)
    assert facts("call", "site", "callee") == {("@c", "c"), ("d(1)", "d"), ("@d(1)", "d(1)")}
    assert {("@c", 0, "fn A"), ("@d(1)", 1, "'m'")} <= facts("argument", "site", "index", "var")
    assert ("A", "@c | fn A") in facts("store", "key", "from")
    assert dict(facts("define", "key", "from"))["m"].endswith(".value | @d(1)")


@pytest.mark.parametrize("grammar", ["js", "tsx"])
def test_jsx_elements_call_their_components(grammar):
    source = '<A.B onClick={() => {}} id="i" {...rest}>\n  <p>t{x}</p>\n</A.B>'
    facts = Lowered(source, grammar)
    assert facts("call", "callee", "kind") == {("A.B", "element"), ("@jsx", "element")}
    assert {facts.text(site) for site, _ in facts.facts.calls} == {source, "<p>t{x}</p>"}
    assert facts("define", "key", "from") == {
        *[("onClick", "fn onClick"), ("id", "'i'"), ("children", "<p>t{x}</p>"), ("children", "<Array>")]
    }
    assert facts("store", "key", "from") == {("0", "string"), ("1", "x")}
    assert facts("copy_properties", "from") == {"rest"}


def test_using_declares_and_disposes():
    facts = Lowered("async function f() { using a = x(), b = y(); await using c = z(); see(() => see(c)) }", "ts")
    disposals = {(base, key) for base, key in facts("load", "base", "key") if key.startswith("@@")}
    assert disposals == {("x()", "@@dispose"), ("y()", "@@dispose"), ("z()", "@@dispose"), ("z()", "@@asyncDispose")}
    assert not facts.raw["write_global"]
    assert facts.seen()[-1] == "z()"

"""Which instructions move into a region."""

import pytest

from .lowered import Lowered


def lowered(body):
    return Lowered(f"function f(dst, src, k, p) {{ {body} }}")


def moved(facts, relation, *columns):
    return {row[1:] if len(row) > 2 else row[1] for row in facts(relation, "scope", *columns) if row[0] == "region"}


@pytest.mark.parametrize(
    ("body", "pivot", "role"),
    [
        ("for (var j in src) dst[j] = src[j]", "src key", "key"),
        ("dst['on' + k] = wrap(src[k])", "k", "key"),
        ("dst[p + k.toUpperCase()] = wrap(p, src[k])", "k", "key"),
        ("dst[k] = () => src[k]", "k", "key"),
        ("visit(src[k], k)", "k", "key"),
        ("Object.defineProperty(dst, k, describe(src, k))", "k", "key"),
        ("put(dst, k, {get: () => src[k]})", "k", "key"),
        ("dst.__defineGetter__(k, () => src[k])", "k", "key"),
        ("Reflect.set(dst, k, get(k))", "k", "key"),
        ("return () => { dst[k] = src[k] }", "k", "key"),
        ("for (const [a, b] of src) dst[a] = b", "src iterate", "record"),
        ("Object.defineProperty(dst, p.key, p)", "p", "record"),
        ("for (let i = 0; t; i++) { const d = src[i]; dst[d.key] = d.value }", "src.@element", "record"),
        ("const d = src[k]; dst[d.key] = d.value", "src[k]", "record"),
        ("dst[rename(k)] = src[k]", "k", "key"),
    ],
)
def test_pivots(body, pivot, role):
    assert lowered(body)("region", "pivot", "role") == {(pivot, role)}


@pytest.mark.parametrize(
    "body",
    [
        "dst[k] = k",
        "dst[k] = src[p]",
        "map.set(k, get(k))",
        "for (let i = 0; i < 9; i++) dst[i] = src[i]",
        "let last; for (const j in src) { dst[j] = last; last = src[j] }",
        "var v; for (const j in src) { if (p) v = src[j]; dst[j] = null; g(() => dst[j] = v) }",
        "for (var j in src) dst[j] = () => src[j]",
        "g(() => k = p); dst[k] = src[k]",
        "const a = c ? k : p, b = c ? p : k; g(() => dst[a] = src[b]); dst[g] = src[g]; dst[typeof k] = src[typeof p]",
    ],
)
def test_what_may_mix_keys_is_not_correlated(body):
    facts = lowered(body)
    assert not moved(facts, "load_computed", "to")
    assert not moved(facts, "new_function", "to")


def test_a_region_holds_only_what_leads_to_the_write():
    facts = lowered("const v = src[k]; log(v); try { dst[k] = wrap({v, w: p}) } catch (e) {}")
    assert moved(facts, "call", "callee") == {"wrap"}
    assert moved(facts, "define", "key") == {"v", "w"}
    assert facts("region_input", "var") == {"dst", "src", "wrap", "p"}
    assert facts("region_output", "var") == {"src[k]", "e", "thrown"}


def test_a_cell_moves_only_with_all_its_closures():
    body = "const v = src[k]; dst[k] = () => v(k);"
    assert lowered(body)("cell", "cell", "owner") == {("k", "region"), ("src[k]", "region")}
    facts = lowered(body + "return () => v")
    assert facts("cell", "cell", "owner") == {("k", "region"), ("src[k]", "f")}
    assert "src[k]" in facts("region_output", "var")


def test_what_makes_the_pivot_stays_outside():
    facts = lowered("const get = () => j, j = name(get); dst[j] = wrap(get, src[j])")
    assert moved(facts, "call", "callee") == {"wrap"}
    assert not moved(facts, "new_function", "to")


@pytest.mark.parametrize(
    ("value", "is_correlated"),
    [
        ("src[k[p]]", True),
        ("wrap(dst, src[k[p]])", True),
        ("src[k[c]]", False),
        ("(p++, src[k[p]])", False),
        ("(k.shift(), src[k[p]])", False),
        ("(p = c, src[k[p]])", False),
        ("() => src[k[p]]", False),
    ],
)
def test_an_element_that_is_read_twice_is_one_key_if_nothing_happens_between(value, is_correlated):
    assert ("src[k[p]]" in moved(lowered(f"dst[k[p]] = {value}"), "load_computed", "to")) == is_correlated

"""What holds for any input, checked against a second parser and against Node."""

import json
import random
import shutil
import subprocess
import sys
from collections import Counter

import pyjsparser
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from .lowered import Lowered

EXPRESSIONS = [
    *["(E)(E)", "(E).m(E, E)", "new (E)(E)", "(E)[V]", "(V[V] = E)", "(V = E)", "(V += E)", "(E || E)", "(E + E)"],
    *["(E ? E : E)", "[E, E]", "({a: E, get b() { S }})", "(function V(V) { S S })", "(V[a] = (E)(V[a]))"],
]
STATEMENTS = [
    *["E;", "var V = E;", "if (E) { S } else { S }", "for (var V in E) { S S }", "while (E) { S if (E) break; S }"],
    *["try { S } catch (V) { S } finally { S }", "switch (E) { case E: S default: S }", "function V(V) { S return E }"],
]
MODERN_EXPRESSIONS = [
    *["(async (V = E, ...r) => await E)", "(class V extends (E) { x = E; static y = E; [V]() { S super.m(E) } })"],
    *["`a${E}`", "([V, {b: V = E}] = E)", "V?.(...E, E)", "(function* () { yield E })", "(V[a] = () => E)"],
]
MODERN_STATEMENTS = ["{ let V = E; S S }", "for (const [V, d] of E) { V[V] = d; S }", "throw E;"]


def program(rng, expressions, statements):
    def expand(template, depth):
        return "".join(choose(part, depth) if part in "ESV" else part for part in template)

    def choose(part, depth):
        if part == "V":
            return rng.choice("abc")
        if depth == 0:
            return rng.choice(["a", "b", "g", "this", "'s'", "1", "null"]) + (";" if part == "S" else "")
        return expand(rng.choice(expressions if part == "E" else statements), rng.randrange(depth))

    return expand("S S S", 6)


def modern_program(rng):
    return program(rng, EXPRESSIONS + MODERN_EXPRESSIONS, STATEMENTS + MODERN_STATEMENTS)


def estree_shape(node):
    """A function as its number of calls and its inner functions."""
    calls, inner, stack = 0, [], list(node.values())
    while stack:
        item = stack.pop()
        if isinstance(item, list):
            stack += item
        elif isinstance(item, dict) and item.get("type", "").startswith("Function"):
            inner.append(estree_shape(item))
        elif isinstance(item, dict):
            calls += item.get("type") in ("CallExpression", "NewExpression")
            stack += [value for key, value in item.items() if key != "handlers"]  # A copy of "handler".
    return calls, sorted(inner)


quick = settings(derandomize=True, deadline=None, max_examples=80, database=None)
seeded = st.integers(0, 2**32).map(random.Random)


@quick
@given(seeded)
def test_pyjsparser_finds_the_same_functions_and_calls(rng):
    source = program(rng, EXPRESSIONS, STATEMENTS)
    facts = Lowered(source).facts
    calls = Counter(facts.owners[site] for site, _ in facts.calls)

    def shape(function):
        return calls[function], sorted(shape(id) for id, _ in facts.functions[1:] if facts.owners[id] == function)

    assert shape(0) == estree_shape(pyjsparser.parse(source))


@quick
@given(seeded, st.sampled_from(["js", "ts"]), st.sampled_from(["commonjs", "esm", "script"]))
def test_facts_are_well_formed(rng, grammar, kind):
    assert Lowered(modern_program(rng), grammar, kind, may_be_broken=True).raw["module"] == [(0, kind)]


@quick
@given(seeded, st.sampled_from(["js", "ts", "tsx"]))
def test_facts_of_broken_code_are_well_formed(rng, grammar):
    extra = "import a, {b as c} from 'm'; export {a}; export enum E { A } namespace N.M { export let a = <A b={c}/> }"
    source = extra + modern_program(rng)
    for _ in range(3):
        start = rng.randrange(len(source))
        source = source[:start] + rng.choice(["", "{", ")", "'", "=", "@"]) + source[start + rng.randrange(9) :]
    assert Lowered(source, grammar, may_be_broken=True).functions[0] == "<module>"


def test_a_syntax_error_costs_only_the_broken_part():
    facts = Lowered("function f() { a(); let = = ; b() }\nfunction g() { f(", may_be_broken=True)
    assert {("f", "a"), ("f", "b")} <= facts("call", "scope", "callee")
    facts = Lowered("while (a()) b() ) { c() }", may_be_broken=True)
    assert sorted(facts.show(callee) for _, _, callee, _ in facts.raw["call"]) == ["a", "b", "c"]


@pytest.mark.parametrize(
    ("source", "relation"),
    [
        ("f(a" + " + a" * 10_000 + ")", "concat"),
        ("let x; " + "if (a) x = g(); else " * 10_000 + "; x.p", "call"),
        ("a" + ".m()" * 10_000, "call"),
        ("let x; " + "if (a) x = g(x); " * 10_000, "call"),
    ],
    ids=["sum", "else-if", "methods", "phis"],
)
def test_long_chains(source, relation):
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(200_000)
    try:
        assert len(Lowered(source).raw[relation]) == 10_000
    finally:
        sys.setrecursionlimit(limit)


FLOW = [
    *["V = N;", "V = V;", "see(V, N);", "S S", "S S S", "if (t()) { S } else { S }", "while (t()) { S J S }"],
    *["do { S J S } while (t());", "for (; t(); V = N) { S J }", "try { S risk(); S } catch { S }", "t() && (V = N);"],
    *["try { S J risk(); S } finally { S }", "switch (n()) { case 0: S default: S J case 1: S }", "J"],
    *[
        "V = t() ? V : (V = N);",
        "{ let a = N; S }",
        "{ let d = V; S see(d, N); V = t() ? d : N; }",
        "(() => { c = N; })();",
        "try { S J } catch { S J } finally { S }",
    ],
]
JUMPS = ["if (t()) break;", "if (t()) continue;", "if (t()) break outer;", "if (t()) continue outer;"]
RUNNER = """
let state = 1;
const n = () => (state = state * 48271 % 2147483647) % 3, t = () => n() == 0, risk = () => { if (t()) throw 0; };
console.log(JSON.stringify(JSON.parse(require('fs').readFileSync(0)).map(source => {
  const seen = new Set(), run = new Function('see', 'n', 't', 'risk', source);
  for (let i = 0; i < 300; i++) try { run((value, site) => seen.add(site + ' ' + value), n, t, risk); } catch {}
  return [...seen];
})));
"""


def flow_program(rng):
    numbers = iter(range(10**6))

    def expand(template, depth):
        choices = {
            "V": lambda: rng.choice("abc"),
            "N": lambda: f"'{next(numbers)}'",
            "J": lambda: rng.choice(JUMPS),
            "S": lambda: expand(rng.choice(FLOW if depth else FLOW[:3]), depth - 1) + expand(" see(V, N); ", 0),
        }
        return "".join(choices[part]() if part in choices else part for part in template)

    return expand("let a = N, b = N, c = N; outer: do { S S } while (t()); see(a, N); see(b, N);", 3)


@pytest.mark.skipif(shutil.which("node") is None, reason="needs node")
def test_every_value_that_node_sees_reaches_its_read():
    sources = [flow_program(random.Random(seed)) for seed in range(200)]
    run = subprocess.run(["node", "-e", RUNNER], input=json.dumps(sources), capture_output=True, text=True, timeout=60)
    for source, observed in zip(sources, json.loads(run.stdout), strict=True):
        facts = Lowered(source)
        texts = {to: text for _, to, text in facts.raw["string_literal"]}
        sites = {site: texts[variable] for site, index, variable in facts.raw["argument"] if index == 1}
        predicted = {
            f"{sites[site]} {texts[leaf]}"
            for site, index, variable in facts.raw["argument"]
            if index == 0
            for leaf in facts.leaves(variable)
        }
        assert observed
        assert set(observed) <= predicted, source

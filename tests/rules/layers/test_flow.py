"""`--flow-sensitive` and `K-tcfa`. Each case ends in a call, and names the functions that it may reach."""

import pytest
from rules.layers.solving import analysed

PRELUDE = "function a() {} function b() {} function c() {} const maybe = process.argv.length > 2; const o = { f: a };\n"
CASES = {
    "straight": ("o.f = b;\no.f();", "b"),
    "before the write": ("const early = o.f; o.f = b;\nearly();", "a"),
    "one branch": ("if (maybe) o.f = b;\no.f();", "a b"),
    "both branches": ("if (maybe) o.f = b; else o.f = c;\no.f();", "b c"),
    "in a callee": ("function set(f) { o.f = f; } set(b);\no.f();", "b"),
    "past a callee": ("function read() { return o.f; } read(); o.f = b; read();\no.f();", "b"),
    "captured variable": ("let f = a; function set() { f = b; } set();\nf();", "b"),
    "variable read by a closure": ("let f = a; const get = () => f; f = b;\nget()();", "b"),
    "instance": ("class K { constructor() { this.f = a; } } const k = new K(); k.f = b;\nk.f();", "b"),
    "inherited until written": ("const k = Object.create(o); if (maybe) k.f = b;\nk.f();", "a b"),
    "throw": ("function t() { o.f = b; if (maybe) throw 1; o.f = c; } try { t(); } catch {\no.f(); }", "b"),
    "return through finally": (
        "function t() { try { o.f = b; if (maybe) return; o.f = c; } finally {\no.f(); } } t();",
        "b c",
    ),
    "loop": ("for (const x of process.argv) { const f = o.f; o.f = b;\nf(); }", "a b"),
    "either object": ("const p = { f: a }; (maybe ? o : p).f = b;\no.f();", "a b"),
    "made in a loop": ("const l = []; for (const x of process.argv) l.push({ f: a }); l[0].f = b;\nl[1].f();", "a b"),
    "made in recursion": (
        "function r(n) { return { f: a, next: n && r(n - 1) }; } const p = r(1); p.next.f = b;\np.f();",
        "a b",
    ),
    "made by a callback": ("const l = [1, 2].map(() => ({ f: a })); l[0].f = b;\nl[1].f();", "a b"),
    "fresh in a loop": ("for (const x of process.argv) { const p = { f: a }; p.f = b; c();\np.f(); }", "b"),
    "replaced while fresh": (
        "function make() { const p = { f: a }; p.f = b; return p; } for (const x of process.argv)\nmake().f();",
        "b",
    ),
    "seen before it is replaced": (
        "function make() { const p = { f: a }; use(p); p.f = b; } function use(p) {\np.f(); } make(); make();",
        "a b",
    ),
    "replaced on one branch": (
        "function make() { const p = { f: a }; if (maybe) p.f = b; return p; } make();\nmake().f();",
        "a b",
    ),
    "from a factory": ("const make = () => ({ f: a }); while (maybe) { const p = make(); p.f = b; c();\np.f(); }", "b"),
    "changed by a callee": (
        "const set = (p) => { p.f = c; }; while (maybe) { const p = { f: a }; p.f = b; set(p);\np.f(); }",
        "b c",
    ),
    "changed through an alias": (
        "while (maybe) { const p = { f: a }, q = maybe ? p : {}; p.f = b; q.f = c;\np.f(); }",
        "b c",
    ),
    "frozen in a loop": ("while (maybe) { const p = { f: a }; Object.freeze(p); p.f = b;\np.f(); }", "a b"),
    "variable of a loop": ("let g; for (let f = a; f !== b; f = b) g = () => f;\ng()();", "a b"),
    "timer": ("setTimeout(run); o.f = b; function run() {\no.f(); }", "a b"),
    "stored callback": (
        "const e = new (require('events'))(); e.on('x', () => { o.f = c; }); o.f = b; e.emit('x');\no.f();",
        "b c",
    ),
    "await": ("run(); o.f = c; async function run() { o.f = b; await 0;\no.f(); }", "a b c"),
    "until await": ("async function run() { o.f = b; await 0; o.f = c; } run();\no.f();", "a b c"),
    "generator": ("function* g() { o.f = c; } const i = g(); o.f = b; i.next();\no.f();", "b c"),
    "setter": ("const s = { set x(v) { o.f = c; } }; o.f = b; s.x = 1;\no.f();", "a b c"),
    "frozen": ("Object.freeze(o); o.f = b;\no.f();", "a b"),
    "computed write": ("o.f = b; const key = maybe ? 'f' : 'g'; o[key] = c;\no.f();", "a b c"),
    "field of a derived class": (
        "class P { constructor() { this.f = a; } } class K extends P { f = b; }\nnew K().f();",
        "a b",
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_a_write_replaces_only_what_it_surely_replaces(tmp_path, name):
    source, expected = CASES[name]
    result = analysed(tmp_path, PRELUDE + source, flow_sensitive=True)
    assert result.callees(3) & set("abc") == set(expected.split())


def test_a_module_runs_where_it_is_first_loaded(tmp_path):
    (tmp_path / "lib.cjs").write_text("let f = function old() {}; f = function current() {};\nexports.get = () => f;")
    result = analysed(tmp_path, "const f = require('./lib.cjs').get();\n\nf();", flow_sensitive=True)
    assert result.callees(3) == {"current"}


def test_constants_are_replaced_too(tmp_path):
    source = """const o = {}; const unset = o.n; o.n = 1; o.n += 1; const two = o.n;
    let count = 0; function add() { count++; } add(); const one = count;"""
    found = analysed(tmp_path, source, values=True, flow_sensitive=True).values()
    assert (found["unset"], found["two"], found["one"]) == ({"undefined"}, {"2"}, {"1"})
    assert analysed(tmp_path, source, values=True).values()["two"] == {"<number>", "undefined"}


def test_a_trace_is_not_restored_on_return(tmp_path):
    source = """function a() {} function b() {} function log() {}
    function quiet(x) { return x; } function noisy(x) { log(); return x; }
    quiet(a)(); quiet(b);
    noisy(a)(); noisy(b);"""
    found = {}
    for policy in ("1-cfa", "1-tcfa", "2-tcfa"):
        result = analysed(tmp_path, source, sensitivity=policy)
        found[policy] = [result.callees(line) & {"a", "b"} for line in (3, 4)]
    assert found == {"1-cfa": [{"a"}, {"a"}], "1-tcfa": [{"a"}, {"a", "b"}], "2-tcfa": [{"a"}, {"a"}]}

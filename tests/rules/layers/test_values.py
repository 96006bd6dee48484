"""`--values`, on snippets whose values are named."""

import pytest
from rules.layers.solving import analysed

from jscfa.extractor.lowering.ordered.numbers import number_constant

FOLDED = {
    "1 + 2 * 3": "7",
    "7 % -4": "3",
    "-8 / 2": "-4",
    "1 / 0": "Infinity",
    "0 * -1": "-0",
    "2 ** 10": "1024",
    "6 & 3": "2",
    "6 | 3": "7",
    "6 ^ 3": "5",
    "1 << 4": "16",
    "33 >> 1": "16",
    "~5": "-6",
    "-0.5": "-0.5",
    "1 / 3": "<number>",
    "100000 * 100000": "<number>",
    "1 + undefined": "NaN",
    "'3' * '4'": "12",
    "true + null": "1",
    "'a' + 1 + null": "'a1null'",
    "`${1 + 1}:${-0}`": "'2:0'",
    "typeof null": "'object'",
    "typeof (() => 1)": "'function'",
    "1 < 2": "true",
    "NaN === NaN": "false",
    "null == undefined": "true",
    "null === undefined": "false",
    "!''": "true",
    "0 || 'b'": "'b'",
    "0 && 'b'": "0",
    "0 ?? 1": "0",
    "void 1": "undefined",
    "0x10n": "16",
    "2n * 3n": "<bigint>",
    "null?.a.b": "undefined",
    "[10, 20][1]": "20",
    "[10, 20][1 - 1]": "10",
    "[10][1]": "undefined",
    "({ a: 1 }).b": "undefined",
    "'abc'.length": "<number>",
    "Math.random()": "<number>",
    "'a'.toUpperCase()": "<string>",
}


def test_operators_fold_as_node_computes(tmp_path):
    source = "".join(f"const v{n} = {expression};\n" for n, expression in enumerate(FOLDED))
    found = analysed(tmp_path, source, values=True).values()
    assert {expression: found[f"v{n}"] for n, expression in enumerate(FOLDED)} == {e: {v} for e, v in FOLDED.items()}


@pytest.mark.parametrize(
    ("literal", "text"),
    [
        ("1_000", "1000"),
        ("1.50", "1.5"),
        ("017", "15"),
        ("1e21", "1e+21"),
        ("1e20", "1" + "0" * 20),
        (".0000001", "1e-7"),
    ],
)
def test_numbers_are_spelled_as_javascript_prints_them(literal, text):
    assert number_constant(literal) == ("number", text)


def test_undefined_comes_from_what_is_missing(tmp_path):
    found = analysed(
        tmp_path,
        """function f(given, missing, defaulted = 5) { if (given > Math.random()) return 'early'; }
        const result = f(1);
        var late; const before = late; late = 2;
        const hoisted = read(); var shared = 3; function read() { return shared; }""",
        values=True,
    ).values()
    assert (found["given"], found["missing"], found["defaulted"]) == ({"1"}, {"undefined"}, {"5"})
    assert found["result"] == {"'early'", "undefined"}
    assert found["before"] == {"undefined"}
    assert found["hoisted"] == {"3", "undefined"}


def test_loops_recursion_and_many_constants_widen(tmp_path):
    found = analysed(
        tmp_path,
        f"""let sum = 0, text = ''; for (let i = 0; i < 1e9; i++) {{ sum += i; text += 'x'; }}
        const total = sum, joined = text;
        function factorial(n) {{ return n ? n * factorial(n - 1) : 1; }} const product = factorial(5);
        function few(x) {{}} {"".join(f"few({n});" for n in range(8))}
        function many(y) {{}} {"".join(f"many({n});" for n in range(9))}""",
        values=True,
    ).values()
    assert (found["total"], found["joined"], found["product"]) == ({"<number>"}, {"<string>"}, {"<number>"})
    assert (found["x"], found["y"]) == (set(map(str, range(8))), {"<number>"})


def test_sums_of_sums_do_not_explode(tmp_path):
    steps = "".join(f"const s{n + 1} = s{n} + s{n};" for n in range(30))
    assert analysed(tmp_path, f"const s0 = Math.random() > 0.5 ? 'a' : 'b'; {steps}", values=True).values()["s30"] == {
        "<string>"
    }


BRANCHES = """function yes() {} function no() {}
const DEBUG = false, config = { mode: 'fast' };
if (DEBUG) no(); else yes();
(config.mode === 'fast' ? yes : no)();
DEBUG && no();
switch (config.mode) { case 'slow': no(); break; case 'fast': yes(); break; default: no(); }
function pick(flag) { if (flag) yes(); else no(); } pick(1 + 1 === 2);
if (process.env.X) yes(); else no();
if ([1].includes(Math.random())) yes(); else no();
if (typeof window === 'undefined') yes(); else no();
"""


def test_a_branch_that_a_constant_rules_out_is_not_taken(tmp_path):
    result = analysed(tmp_path, BRANCHES, values=True)
    found = [result.callees(line) & {"yes", "no"} for line in range(3, 11)]
    assert found == [{"yes"}, {"yes"}, set(), {"yes"}, {"yes"}, *[{"yes", "no"}] * 3]
    assert (5, "unreachable") in result.table("call_sites", "line", "status")
    assert analysed(tmp_path, BRANCHES, flow_sensitive=True).callees(3) == {"yes", "no"}


def test_where_calls_are_missed_a_function_that_is_handed_on_takes_both_branches(tmp_path):
    source = "function a() {} function b() {}\nconst o = { run(flag) { flag ? a() : b(); } };\no.run(true);\n"
    assert analysed(tmp_path, source, values=True).callees(2) == {"a"}
    assert analysed(tmp_path, source + "o[process.argv[2]](false);", values=True).callees(2) == {"a", "b"}


def test_values_cross_modules_promises_and_built_ins(tmp_path):
    (tmp_path / "limit.cjs").write_text("module.exports = 10;")
    (tmp_path / "names.mjs").write_text("export let name = 'a'; export function rename() { name = 'b'; }")
    found = analysed(
        tmp_path,
        """import { name, rename } from './names.mjs'; rename(); const imported = name;
        async function load() { return require('./limit.cjs'); } const limit = await load();
        [1, 2].forEach((element) => {}); const mapped = new Map().set('k', 'v').get('k');
        const options = { depth: 1 }; require('absent').configure(options); const changed = options.depth;""",
        "main.mjs",
        values=True,
    ).values()
    assert (found["imported"], found["limit"], found["element"]) == ({"'a'", "'b'"}, {"10", "<object>"}, {"1", "2"})
    assert found["mapped"] == {"'v'", "undefined"}
    assert found["changed"] == {"1", "<unknown>"}


def test_listeners_name_their_target_event_and_handler(tmp_path):
    source = """const bus = new (require('events'))();
    bus.on('start', function started() {});
    bus.once('stop', function stopped() {}.bind(null));
    document.addEventListener('click', function clicked() {});
    bus.on(process.argv[2], function any() {});
    if (false) bus.on('never', function never() {});"""
    live = {(2, "start", "started", 1), (3, "stop", "stopped", 1), (4, "click", "clicked", None), (5, "*", "any", 1)}
    columns = "listeners", "line", "event", "handler", "target_line"
    assert analysed(tmp_path, source).table(*columns) == live | {(6, "never", "never", 1)}
    assert analysed(tmp_path, source, values=True).table(*columns) == live


def test_unknown_data_and_deletions_keep_a_branch_open(tmp_path):
    (tmp_path / "settings.json").write_text("{}")
    changes = [
        "o = { ...o, ...JSON.parse(process.argv[2]) }",
        "Object.assign(o, JSON.parse(process.argv[2]))",
        "o = { ...o, ...require('./settings.json') }",
        "o = { ...o, ...process.env }",
        "Reflect.deleteProperty(o, 'on')",
        "",
    ]
    lines = [f"{{ let o = {{ on: true }}; {change}; if (!o.on) off(); }}" for change in changes]
    result = analysed(tmp_path, "\n".join([*lines, "function off() {}"]), values=True)
    assert ["off" in result.callees(line) for line in range(1, 7)] == [True] * 5 + [False]


def test_built_ins_give_their_callbacks_the_right_types(tmp_path):
    source = """'ab'.replace('b', (match, offset) => {});
    Array.from({ length: 2 }, (absent, index) => {}); Array.from([true], (element) => {});"""
    found = analysed(tmp_path, source, values=True).values()
    assert (found["match"], found["offset"]) == ({"<string>"}, {"<number>", "<string>", "undefined"})
    assert (found["absent"], found["index"], found["element"]) == ({"undefined"}, {"<number>"}, {"true"})


def test_eval_may_write_the_variables_around_it(tmp_path):
    source = "function f() { let a = 1; eval('a = 2'); const near = a; } function g() { const far = 1; } f(); g();"
    found = analysed(tmp_path, source, values=True).values()
    assert (found["near"], found["far"]) == ({"1", "<unknown>"}, {"1"})


def test_what_is_caught_is_what_was_thrown(tmp_path):
    source = """function raise(value) { throw value; }
    try { throw 0; } catch (direct) {}
    try { raise(1); } catch (first) {}
    try { try { raise('two'); } finally { } } catch (second) {}
    try { require('absent').run(); } catch (foreign) {}
    (async () => { throw null; })().catch((reason) => {});"""
    found = analysed(tmp_path, source, values=True, sensitivity="cfa2").values()
    # A call may also fail with an error of the host.
    assert (found["direct"], found["first"], found["second"]) == ({"0"}, {"1", "<object>"}, {"'two'", "<object>"})
    assert (found["foreign"], found["reason"]) == ({"<object>", "<unknown>"}, {"null"})


def test_summaries_are_keyed_by_primitives(tmp_path):
    source = """function id(x) { return x; } function app(f, e) { return f(e); }
    const sum = app(id, 1) + app(id, 2), text = app(id, String(sum)), none = app(id), yes = app(id, true);
    function next(n) { return id(n + 1); } const two = next(1), six = next(5);
    function pick(flag) { return flag ? 'a' : 'b'; } const picked = pick(id); pick(null);
    function down(n, value) { return n ? down(n - 1, value) : value; } const deep = down(9, 'x'); down(9, 'y');"""
    found = analysed(tmp_path, source, values=True, sensitivity="cfa2").values()
    names = "sum", "text", "none", "yes", "two", "six", "picked", "deep"
    assert [found[name] for name in names] == [
        {v} for v in ("3", "<string>", "undefined", "true", "2", "6", "'a'", "'x'")
    ]


def test_an_array_keeps_its_prefix_until_it_may_shrink(tmp_path):
    source = """function a() {} function b() {}
    const primes = [2, 3]; primes.push(5); const known = primes[1], pushed = primes[2];
    const stack = [2, 3]; stack.pop(); stack.push(5); const top = stack[1];
    const jobs = [a]; jobs.push(b); jobs[0]();
    const queue = [a]; queue.push(b); queue.reverse(); queue[0]();"""
    result = analysed(tmp_path, source, values=True)
    found = result.values()
    assert (found["known"], found["pushed"], found["top"]) == ({"3"}, {"5", "undefined"}, {"3", "5", "undefined"})
    assert [result.callees(line) & {"a", "b"} for line in (4, 5)] == [{"a"}, {"a", "b"}]


def test_signatures_show_elements_and_instances(tmp_path):
    source = """function Body(x) { this.x = x; }
    function Either() { if (!new.target) return 1; }
    function grid(bodies, ...tags) { return [[bodies[0].x], []]; }
    function index(body) { return new Map([['a', body]]); }
    function nest(empty) { const list = []; list.push(list); return list; }
    grid([new Body(1)], 'a', null); index(new Body(2)); nest([]); Either(); new Either();"""
    assert {text for (text,) in analysed(tmp_path, source, values=True).table("signatures", "signature")} == {
        "Body(x: number) -> Body",
        "Either() -> Either | number | undefined",
        "grid(bodies: Array<Body>, ...tags: Array<string | null>) -> Array<Array<number>>",
        "index(body: Body) -> Map<string, Body>",
        "nest(empty: Array) -> Array<Array<Array<Array>>>",
    }


LOOPS = """let sum = 0; for (let i = 1; i <= 3; i++) sum += i;
const result = sum, doubled = sum * 2;
const primes = [2, 3, 5]; let product = 1, j = 0; do { product *= primes[j]; } while (++j < 3);
const primorial = product;
let text = ''; outer: for (let a = 0; a < 2; a++) for (let b = 0; ; b++) { if (b > a) continue outer; text += b; }
const nested = text;
function first() { for (let k = 0; k < 3; k++) if (k * k > 1) return k; } const found = first();
let long = 0; for (let n = 0; n < 9; n++) long += 2;
const rest = long;
function seen(index) {} function never() {} for (let m = 0; m < 2; m++) { seen(m); if (m > 1) never(); }"""


def test_the_first_rounds_of_a_loop_stay_apart(tmp_path):
    result = analysed(tmp_path, LOOPS, values=True, unroll=4)
    found = result.values()
    names = "result", "doubled", "primorial", "nested", "found", "rest"
    assert [found[name] for name in names] == [{"6"}, {"12"}, {"30"}, {"'001'"}, {"2"}, {"<number>"}]
    assert (found["index"], result.callees(10)) == ({"0", "1"}, {"seen"})
    assert analysed(tmp_path, LOOPS, values=True).values()["result"] == {"<number>"}


def test_members_of_enums_are_constants(tmp_path):
    source = """enum E { A, B, C = 10, D, F = D * 2, G = 'g' } enum E { H = 1 << 3 } const enum K { X = -1, Y }
    const a = E.A, b = E.B, d = E.D, f = E.F, g = E.G, h = E.H, y = K.Y;"""
    found = analysed(tmp_path, source, "main.ts", values=True).values()
    assert [found[name] for name in "abdfgy"] == [{"0"}, {"1"}, {"11"}, {"22"}, {"'g'"}, {"0"}]
    assert found["h"] == {"8", "undefined"}  # Code between the two declarations would not find it.


def test_a_sum_throws_to_the_try_around_it(tmp_path):
    source = """const odd = { toString() { throw function thrown() {}; } };
    try { const text = `${odd}`; } catch (error) { error(); }"""
    assert "thrown" in analysed(tmp_path, source, values=True).callees(2)

"""Each approximation and repair on a small program: what the last line calls with it, and without it."""

from typing import NamedTuple

import pytest

import jscfa
from jscfa.rules.switches import SWITCHES


def each(text, count):
    """`text` for each number below `count`, with the number in place of `#`."""
    return "".join(text.replace("#", str(number)) for number in range(count))


class Answer(NamedTuple):
    callees: str
    """Each is a name, with `:kind` unless that is `call`."""
    holes: str = ""


CROWD = (
    f"{each('function f#() {} ', 150)} const far = [{each('f#, ', 150)}];"
    f"{each('function g#() {} ', 20)} const near = [{each('g#, ', 20)}];"
    "near.push(far[process.argv.length]); const any = near.pop();\nany();"
)
EVERYONE = each("f#:guess ", 150) + each("g#:guess ", 20)

# The program, the answer with the switch, and the answer without it.
CASES = {
    "blurred-keys": (
        f"{each('function f#() {} ', 10)} const known = {{ a: f0, b: f1 }}, all = [{each('f#, ', 10)}], table = {{}};"
        "table[process.argv[2] ? 'a' : 'b'] = all[process.argv.length];\ntable.a();",
        Answer("f0", "unknown-key"),
        Answer(each("f# ", 10)),
    ),
    "built-in-writes": (
        "function patch(object) { object.at = function last() {}; } patch(Array.prototype);\n[].at();",
        Answer("", "hook"),
        Answer("last"),
    ),
    "crowds": (CROWD, Answer(EVERYONE, "crowded saturated"), Answer(EVERYONE, "saturated")),
    "frame-limit": (
        f"function same(f) {{ return f; }} {'same(0); ' * 2500} same(function a() {{}});\nsame(function b() {{}})();",
        Answer("same a b", "merged"),
        Answer("same b"),
    ),
    "generic-code": (
        f"{each('all({ run: function f#() {} }); ', 12)} function all(o) {{ for (const f of Object.values(o))\nf(); }}",
        Answer("", "unknown-key unresolved"),
        Answer(each("f# ", 12)),
    ),
    "outside-reach": (
        f"let deep = {{ last() {{}} }}; {'deep = { deep }; ' * 3200}"
        f"\nrequire('absent').mount({{ first() {{}}, deep }});",
        Answer("first:escaped", "outside"),
        Answer("first:escaped last:escaped"),
    ),
    "saturation": (
        f"for (const o of [{each('{ run: function f#() {} }, ', 20)}])\no.run();",
        Answer(each("f#:guess ", 20), "saturated"),
        Answer(each("f# ", 20)),
    ),
    "unknown-callees": (
        "const o = process.argv[2] ? { run() {} } : JSON.parse('{}'), all = [function given() {}];\no.run(all[0]);",
        Answer("run", "outside"),
        Answer("run given:escaped"),
    ),
    "unknown-reads": (
        "const o = { __proto__: { inherited() {} }, own() {} }, list = [o[process.argv[2]]];\nlist[0]();",
        Answer("own", "unknown-key"),
        Answer("own inherited"),
    ),
    "unknown-writes": (
        "const table = { run() {} }; table[process.argv[2]] = function late() {};\ntable.run();",
        Answer("run", "unknown-key"),
        Answer("run late"),
    ),
    "escapes": (
        "use(require('absent')); function use(host) {\nhost.run(function given() {}); }",
        Answer("given:escaped"),
        Answer("", "outside"),
    ),
    "lists": (
        f"const table = {{ {each('k#() {}, ', 20)} other() {{}} }}, names = [{each('`k#`, ', 20)}];"
        "for (const name of names)\ntable[name]();",
        Answer(each("k#:guess ", 20), "saturated"),
        Answer(each("k#:guess ", 20) + "other:guess", "saturated"),
    ),
    "lost-keys": (
        "const table = { true: { run() {} } }, other = { run: function stray() {} }, flags = { on: true };"
        "\ntable[flags.on].run();",
        Answer("run"),
        Answer("run:guess stray:guess", "guessed"),
    ),
    "names": (
        "const job = { run() {} }; start(null); function start(lost) {\nlost.run(); }",
        Answer("run:guess", "guessed"),
        Answer("", "unresolved"),
    ),
    "near-functions": (
        CROWD,
        Answer(EVERYONE, "crowded saturated"),
        Answer(each("g#:guess ", 20), "crowded saturated"),
    ),
    "new-names": (
        "const table = {}; function add(entry) { table[entry.name] = entry.run; }"
        "add({ name: 'go', run() {} }); const list = [table.go];\nlist[0]();",
        Answer("run"),
        Answer("", "unknown-key unresolved"),
    ),
    "patches": (
        "function patch(object) { object.last = function last() {}; } patch(Array.prototype);\n[].last();",
        Answer("last"),
        Answer("", "hook unresolved"),
    ),
    "pooled-writes": (
        f"{each('const o# = {}; ', 30)} const other = {{ run: function stray() {{}} }};"
        f"for (const o of [{each('o#, ', 30)}]) o.part = {{ run() {{}} }};\no29.part.run();",
        Answer("run", "saturated"),
        Answer("run:guess stray:guess", "guessed saturated"),
    ),
    "unnamed-values": (
        "const table = {}; table[process.argv[2]] = function late() {};\ntable.go();",
        Answer("late:guess", "unknown-key"),
        Answer("", "unknown-key unresolved"),
    ),
}


def found(path, without):
    with jscfa.analyze(path, without=without) as results:
        calls = results.sql("SELECT callee, kind FROM calls WHERE line = 2 AND callee_id NOT NULL").values
        holes = set(results.sql("SELECT kind FROM holes").kind)
    return {f"{callee.rpartition('.')[2]}:{kind}".removesuffix(":call") for callee, kind in calls}, holes


@pytest.mark.parametrize("name", [switch.name for switch in SWITCHES])
def test_a_switch_changes_what_it_says(tmp_path, name):
    source, *answers = CASES[name]
    (tmp_path / "main.js").write_text(source)
    expected = [(set(answer.callees.split()), set(answer.holes.split())) for answer in answers]
    assert [found(tmp_path / "main.js", without) for without in ([], [name])] == expected


@pytest.mark.parametrize(
    ("receiver", "name", "expected"),
    [("table", "unspelled", 20), ("(table || [])", "push", 0), ("(table || process.stdout)", "unspelled", 0)],
)
def test_a_merged_function_is_no_method_whose_name_fits_something_else(tmp_path, receiver, name, expected):
    (tmp_path / "main.js").write_text(
        f"const table = {{}}; for (const f of [{each('function f#() {}, ', 20)}]) {{"
        f"table[process.argv[2]] = f; table.push = f; }}\n{receiver}.{name}();"
    )
    with jscfa.analyze(tmp_path / "main.js") as results:
        assert results.calls.query("line == 2").callee_id.nunique() == expected
        assert "dead" not in set(results.functions.liveness)

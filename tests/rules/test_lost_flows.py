"""Whatever an approximation does to a value, a function that runs through that value is not dead."""

import subprocess

import pytest
from rules.language.programs import not_live


def each(text, count):
    return "".join(text.replace("#", str(number)) for number in range(count))


ZERO = "[process.argv.length - 2]"
KEY = "[String.fromCharCode(113)]"
DECOYS = each("function f#() {}, ", 150)
RECORDS = each("{ m() {}, v#: 1 }, ", 30)
# The body of a function that returns its argument `v`.
CHANNELS = {
    "crowd": f"const near = [{each('function g#() {}, ', 20)}]; near.push([v, {DECOYS}]{ZERO}); return near.pop();",
    "pool": f"return [v, {RECORDS}]{ZERO};",
    "pool under an unknown key": f"return [{{ q: v }}, {RECORDS}]{ZERO}{KEY};",
    "generic code": f"return [{{ q: v }}, {RECORDS}].map(o => Object.values(o)[0])[0];",
    "unknown write": f"const table = {{ q() {{}} }}; table{KEY} = v; return table.q;",
    "unknown method": f"const other = {{}}; other{KEY} = x => x; return [other, {{ q() {{}} }}]{ZERO}.q(v);",
}
# The value that goes through, and what is then done with it as `it`.
USES = [
    ("function (a) { a(); }", "it(LATE);"),
    ("function (a) { a(); }", "it(...[LATE]);"),
    ("function (a) { a(); }", "[LATE].forEach(it);"),
    ("function () { this(); }", "it.call(LATE);"),
    ("function (a) { for (const f of a) f(); }", "it(new Set([LATE]));"),
    ("function (a) { return a; }", "(it({ m: LATE }) || { m() {} }).m();"),
    ("function () { return [LATE]; }", "it().forEach(f => f());"),
    ("function () { throw LATE; }", "try { it(); } catch (thrown) { thrown(); }"),
    ("class { m() { (LATE)(); } }", "(new it() || { m() {} }).m();"),
    ("class { static m() { (LATE)(); } }", "it.m();"),
    ("{ m(f) { f(); } }", "it.m(LATE);"),
    ("{ get g() { (LATE)(); } }", "it.g;"),
    ("{ set s(f) { f(); } }", "it.s = LATE;"),
    ("{ *[Symbol.iterator]() { yield LATE; } }", "for (const f of it) f();"),
    ("{ then(resolve) { resolve(LATE); } }", "Promise.resolve(it).then(f => f());"),
    ("new Proxy({}, { get: () => LATE })", "it.m();"),
]


def program(channel, value, use):
    source = f"const it = (v => {{ {CHANNELS[channel]} }})({value}); {use}"
    return source.replace("LATE", "function late() { console.log('ran'); }")


@pytest.mark.parametrize("channel", CHANNELS)
@pytest.mark.parametrize(("value", "use"), USES)
def test_a_function_that_runs_is_not_dead(tmp_path, channel, value, use):
    found = not_live(tmp_path, program(channel, value, use) + "function never() {}")
    assert [name for name in ("late", "never") if found.get(name, ("live",))[0] == "dead"] == ["never"]


@pytest.mark.node
def test_it_does_run(tmp_path):
    programs = [f"{{ {program(channel, *use)} }}" for channel in CHANNELS for use in USES]
    (tmp_path / "all.js").write_text("\n".join(programs))
    ran = subprocess.run(["node", tmp_path / "all.js"], capture_output=True, text=True, check=True)
    assert ran.stdout.split() == ["ran"] * len(programs)


def test_a_string_that_is_lost_may_be_a_key(tmp_path):
    source = program("unknown write", "'late'", "({ late: LATE, other() {}, never() {} })[it || 'other']();")
    assert {name: state for name, (state, _) in not_live(tmp_path, source).items() if name != "q"} == {
        "late": "possible",
        "never": "dead",
    }


def test_the_iterator_of_a_merged_object_runs(tmp_path):
    source = program("pool", "{ *[Symbol.iterator]() { yield LATE; } }", "for (const f of it) f();")
    assert "late" not in not_live(tmp_path, source)


def test_a_method_of_a_merged_instance_under_an_unknown_key_is_possible(tmp_path):
    source = program("pool", "new (class { q() { (LATE)(); } })()", f"it{KEY}();")
    assert not_live(tmp_path, source)["late"] == ("possible", "unknown-key")

"""The layers, where the first pass copies from field to field, merges values or holds them back."""

import pytest
from rules.layers.solving import analysed

MANY = range(40)
FUNCTIONS = "".join(f"function f{n}(given{n}) {{ return {n}; }} " for n in MANY)
EACH = "".join(f"run(f{n}); " for n in MANY)


def solved(folder, source):
    return analysed(folder, source, sensitivity="0-cfa", values=True, flow_sensitive=True)


def test_a_copy_takes_the_primitives_along(tmp_path):
    found = solved(
        tmp_path,
        """const spread = { ...{ a: 1 } }.a, assigned = Object.assign({}, { b: true }).b;
        const { c, ...others } = { c: 0, d: null }, rest = others.d;
        const replaced = { ...{ e: 1 }, e: 2 }.e, foreign = { ...process.env }.HOME;""",
    ).values()
    assert (found["spread"], found["assigned"]) == ({"1", "undefined"}, {"true", "undefined"})
    assert (found["rest"], found["replaced"]) == ({"null", "undefined"}, {"2"})
    assert "<unknown>" in found["foreign"]


def test_a_copy_is_a_write_that_no_step_marks(tmp_path):
    source = "function a() {} function b() {}\nconst o = {}; o.f = a; Object.assign(o, { f: b });\no.f();"
    assert solved(tmp_path, source).callees(3) == {"a", "b"}


def test_a_function_in_a_group_gets_and_gives_unknown_values(tmp_path):
    source = f"{FUNCTIONS} function run(f) {{ const got = f('merged'); }} {EACH}"
    found = solved(tmp_path, source + "".join(f"f{n}('plain');" for n in MANY)).values()
    assert [n for n in MANY if not found[f"given{n}"] & {"'merged'", "<unknown>"}] == []
    assert "<unknown>" in found["got"]


def test_a_saturated_parameter_keeps_its_calls(tmp_path):
    result = solved(tmp_path, f"{FUNCTIONS} function run(f) {{ const o = {{}}; o.f = f;\no.f(); }}\n{EACH}")
    assert result.callees(2) == {f"f{n}" for n in MANY}


def test_a_write_through_a_pool_reaches_every_member(tmp_path):
    objects = "".join(f"const o{n} = {{ state: 'off' }}; on(o{n}); const state{n} = o{n}.state; " for n in MANY)
    found = solved(tmp_path, "function on(object) { object.state = 'on'; } " + objects).values()
    assert [n for n in MANY if not found[f"state{n}"] & {"'on'", "<unknown>"}] == []


def test_a_write_that_is_held_back_leaves_an_unknown_value(tmp_path):
    source = "const table = { run: 1 }; table[process.argv[2]] = {}; const found = table.run;"
    assert solved(tmp_path, source).values()["found"] == {"1", "<unknown>"}


@pytest.mark.parametrize("read", ["Object.values(object)[0]", "object[process.argv[2]]"])
def test_generic_code_gives_unknown_values(tmp_path, read):
    calls = "".join(f"look({{ key: {'[]' if n < 11 else '() => {}'} }}); " for n in range(12))
    assert "<unknown>" in solved(tmp_path, f"function look(object) {{ const seen = {read}; }} {calls}").values()["seen"]

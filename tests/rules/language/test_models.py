"""A user's own file of models."""

import re
from pathlib import Path

import pytest

import jscfa
from jscfa import cli

PAGE = Path(__file__).parents[3] / "docs" / "extending.md"


def example(language):
    return re.search(rf"```{language}\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.S)[1]


def calls(folder, source, models=None, **options):
    """The (line, callee, kind) of each call of a named function with source."""
    (folder / "app.js").write_text(source)
    if models is not None:
        (folder / "models.toml").write_text(models)
        options["models"] = folder / "models.toml"
    with jscfa.analyze(folder / "app.js", **options) as results:
        rows = results.sql("SELECT line, callee, kind FROM calls WHERE callee_id NOT NULL AND callee NOT LIKE '<%'")
    return set(rows.itertuples(index=False, name=None))


def test_the_example_in_the_docs(tmp_path):
    escaped = {(4, "run", "escaped"), (5, "connect", "escaped"), (5, "close", "escaped")}
    assert calls(tmp_path, example("js")) == escaped | {(3, "run", "call"), (5, "close", "call")}
    found = calls(tmp_path, example("js"), example("toml"))
    assert found == {(3, "run", "call"), (5, "connect", "callback"), (5, "close", "call")}


def test_a_modelled_class_inherits_and_other_members_stay_external(tmp_path):
    source = """\
const jobs = require("job-queue");
class Mine extends jobs.Queue {}
new Mine().on("done", function ended() {}).emit("done");
jobs.unlisted(function given() {});
"""
    expected = {(3, "Mine", "new"), (3, "ended", "callback"), (4, "given", "escaped")}
    assert calls(tmp_path, source, example("toml")) == expected


@pytest.mark.parametrize("options", [{"deps": False}, {"exclude": "node_modules/job-queue"}])
def test_a_model_stands_in_for_a_package_that_is_left_out(tmp_path, options):
    (tmp_path / "node_modules/job-queue").mkdir(parents=True)
    (tmp_path / "node_modules/job-queue/index.js").write_text("exports.retry = function installed() {};")
    assert calls(tmp_path, example("js"), example("toml")) == {(5, "installed", "call")}
    assert (3, "run", "call") in calls(tmp_path, example("js"), example("toml"), **options)


def test_a_function_that_a_model_makes_as_in_the_docs(tmp_path):
    wrapper = re.search(r'```toml\n("once".*?)```', PAGE.read_text(encoding="utf-8"), re.S)[1]
    source = "const o = { run: once(function inner() {\nthis.step(); }), step() {} };\no.run();"
    assert calls(tmp_path, source, f"version = 1\n[functions]\n{wrapper}") == {
        (2, "step", "call"),
        (3, "inner", "callback"),
    }


def test_a_list_gives_keys(tmp_path):
    source = "const table = { GET() {}, PUT() {}, x() {} };\nfor (const verb of require('web').VERBS) table[verb]();"
    models = 'version = 1\n[modules]\nweb = "web"\n[lists]\n"web.VERBS" = "GET PUT"'
    assert calls(tmp_path, source, models) == {(2, "GET", "call"), (2, "PUT", "call")}


def test_a_module_of_the_host_gets_at_less_than_an_absent_one(tmp_path):
    source = 'require("device").watch({ changed() {}, inner: { deep() {} } });'
    assert calls(tmp_path, source) == {(1, "changed", "escaped"), (1, "deep", "escaped")}
    assert calls(tmp_path, source, 'version = 1\nhost = "device"') == {(1, "changed", "escaped")}


def test_a_later_entry_replaces_a_shipped_one(tmp_path):
    source = "setTimeout(function later() {});"
    assert calls(tmp_path, source) == {(1, "later", "callback")}
    assert calls(tmp_path, source, 'version = 1\n[functions]\nsetTimeout = "nothing"') == set()


@pytest.mark.parametrize(
    ("flows", "use", "expected"),
    [
        ("result = arg1", "host(a, b)()", "b"),
        ("result = arg0 | arg1", "host(a, b)()", "a b"),
        ("result = rest1[...]", "host(a, b)()", "b"),
        ("result = [arg1, arg0]", "host(a, b)[0]()", "b"),
        ("result = arg0[arg1]", "host({ a, b }, 'b')()", "b"),
        ("result = arg0.b()", "host({ a, b })", "b"),
        ("result = unpacked(arg0)[1]", "host([a, b])()", "b"),
        ('result = arg0["@own"]', "host({ a }, b)()", "a"),
        ("result = items(arg0)", "host(new Set([a]), b)()", "a"),
        ("result = absent(1, arg0) | present(2, arg1)", "host(a)(); host(a, b)()", "a"),
        ("result = arg0[lower(arg1)]", "host({ a, b }, 'B')(); this.B", "b"),
        ("result = arg0[split(arg1, arg2)]", "host({ a, b }, 'b,c', ',')(); 'b,c'.split(',')", "b"),
        ("thrown = arg0", "try { host(a, b) } catch (error) { error() }", "a"),
        ("construct(arg0)", "host(a, b)", "a"),
        ("result = arg0; copy(arg0, arg1)", "host({}, { a, b }).b()", "b"),
        ('result = new("Object")\nfor key in arg0["@keys"]: result[key] = arg0[key]', "host({ a, b }).b()", "b"),
        ('arg0["@kept"] = arg1; result = arg0["@kept"]', "host({}, b)()", "b"),
    ],
)
def test_the_notation(tmp_path, flows, use, expected):
    found = calls(
        tmp_path, f"function a() {{}} function b() {{}}\n{use};", f"version = 1\n[functions]\nhost = '''{flows}'''"
    )
    assert sorted(callee for _, callee, _ in found) == expected.split()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("version = ", "not valid TOML"),
        ("[functions]", "starts with `version = 1`"),
        ("version = 2", "starts with `version = 1`"),
        ("version = 1\n[function]", "unknown section 'function'"),
        ("version = 1\n[functions]\na.b = 'nothing'", "put a dotted name in quotes"),
        ("version = 1\n[functions]\nf = 'result ='", "f: cannot read 'result ='"),
        ("version = 1\n[functions]\nf = 'result = argo'", "f: nothing flows into 'argo'"),
        ("version = 1\n[functions]\nf = 'return arg0'", "f: 'return arg0' is not a flow"),
        ("version = 1\n[functions]\nf = 'result = arg0 + arg1'", "f: 'arg0 + arg1' is not a value"),
        ("version = 1\n[functions]\nf = 'arg0(self=arg1)'", "f: a call takes no 'self'"),
        ("version = 1\n[functions]\nf = 'a, b = arg0'", "f: nothing can flow into '(a, b)'"),
    ],
)
def test_a_bad_file_gets_one_line(tmp_path, capsys, text, message):
    (tmp_path / "app.js").write_text("f();")
    (tmp_path / "mine.toml").write_text(text)
    flags = ["--models", str(tmp_path / "mine.toml"), "-o", str(tmp_path / "results.duckdb")]
    assert cli.run(["analyze", str(tmp_path / "app.js"), *flags]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "mine.toml: " in line
    assert message in line
    assert not (tmp_path / "results.duckdb").exists()


def test_methods_of_typed_arrays_and_of_wrappers_are_known(tmp_path):
    (tmp_path / "app.js").write_text("""\
const bytes = new Uint8Array(4);
bytes.set(Int8Array.from([1]).slice(0).subarray(0));
bytes.subarray(1).forEach(function each() {});
Boolean.prototype.valueOf.call(true); Symbol.prototype.valueOf.call(Symbol());
""")
    with jscfa.analyze(tmp_path / "app.js") as results:
        assert set(results.call_sites.status) == {"native", "resolved"}
        assert results.functions.reachable.all()

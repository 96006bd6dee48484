import pytest

from jscfa.rules.policy_names import parse_policy
from jscfa.rules.selection import read_selection
from jscfa.trace.replay import Candidate
from jscfa.tuning.candidates import choose, policy_with

PROGRAM = """\
function identity(value) { return value; }
function same(value) { return value; }
const a = identity(function first() {});
const b = identity(function second() {});
const c = identity(function third() {});
a();
b();
c();
same(a);
same(a);
"""


@pytest.fixture
def program(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "main.js").write_text(PROGRAM)
    return tmp_path


def tuned(run_jscfa, program, *flags):
    """The entries, after checking that `analyze` gets with them what `tune` printed."""
    outcome = run_jscfa("tune", "main.js", "-s", "0-cfa", "--max-slowdown", "100", "--format", "json", *flags)
    assert outcome.status == 0
    before, after = outcome.rows("policy", "points_to_size", "call_edges")
    assert (before[0], before[2], after[0], after[2]) == ("0-cfa", 14, "policy.toml", 8)
    assert after[1] < before[1]
    again = run_jscfa("analyze", "main.js", "-s", "0-cfa", "--select", "policy.toml", "--format", "json")
    assert dict(again.rows("name", "value"))["points_to_size"] == after[1]
    assert run_jscfa("callees", "results.duckdb", "main.js:7", "--format", "json").rows("callee") == [("second",)]
    return [(entry.policy, entry.places) for entry in read_selection(program / "policy.toml")]


def test_with_a_trace(run_jscfa, program, node):
    assert run_jscfa("trace", "-o", "run.trace", "--", node, "main.js").status == 0
    assert tuned(run_jscfa, program, "--trace", "run.trace") == [("1-cfa", ("main.js:1:1",))]
    comment = (program / "policy.toml").read_text()
    assert "# identity: line 1 held 3 values" in comment
    assert "a context for each call site takes its mean set from" in comment


def test_without_a_trace(run_jscfa, program, monkeypatch):
    monkeypatch.setattr("jscfa.tuning.advisers.STATIC_CANDIDATES", (("arg2",), ("site",)))  # Each is a compilation.
    assert tuned(run_jscfa, program) == [("1-cfa", ("main.js:1:1",))]


def test_finds_the_function_whose_values_were_merged(run_jscfa, program, monkeypatch):
    """Its sets hold one token, and `points_to_size` rises when they are kept apart."""
    monkeypatch.setattr("jscfa.tuning.advisers.STATIC_CANDIDATES", (("site",),))
    calls = "".join(f"const v{n} = identity(() => {n});\nv{n}();\n" for n in range(80))
    (program / "main.js").write_text("function identity(value) { return value; }\n" + calls)
    outcome = run_jscfa("tune", "main.js", "-s", "0-cfa", "--max-slowdown", "100", "--format", "json")
    assert outcome.rows("call_edges") == [(80 + 80 * 80,), (80 + 80,)]
    assert "# identity: line 1 held 80 values" in (program / "policy.toml").read_text()


def test_the_advice_repeats_the_switches(run_jscfa, program):
    outcome = run_jscfa("tune", "main.js", "-s", "1-cfa", "--without", "saturation", "--rounds", "1")
    assert outcome.status == 0
    assert "-s 1-cfa --without saturation --select policy.toml" in (program / "policy.toml").read_text()


def test_keeps_a_file_that_is_no_policy(run_jscfa, program):
    outcome = run_jscfa("tune", "main.js", "-o", "main.js")
    assert outcome.status == 1
    assert "will not replace" in outcome.err
    assert (program / "main.js").read_text() == PROGRAM


@pytest.mark.parametrize("flags", [["--rounds", "0"], ["--max-slowdown", "0.5"], ["-s", "nonsense"]])
def test_wrong_usage(run_jscfa, program, flags):
    assert run_jscfa("tune", "main.js", *flags).status == 2
    assert not (program / "policy.toml").exists()


@pytest.mark.parametrize(
    ("sizes", "chosen"), [((5, 5, 5), ()), ((5, 1.2, 1), ("site",)), ((5, 3, 1), ("site", "arg1"))]
)
def test_the_simplest_that_is_about_the_best(sizes, chosen):
    parts = [(), ("site",), ("site", "arg1")]
    assert choose([Candidate(each, 1, size) for each, size in zip(parts, sizes, strict=True)]).parts == chosen


@pytest.mark.parametrize(
    ("base", "parts", "policy"),
    [
        ("0-cfa", ("arg2",), "arg2"),
        ("0-1-cfa", ("site", "arg1"), "1-cfa+arg1"),
        ("0-1-cfa", ("receiver",), "0-1-cfa+1-obj"),
        ("2-cfa+1h", ("site", "arg1"), "2-cfa+1h+arg1"),
        ("arg", ("arg3",), "arg"),
        ("default", ("site",), "default+1-cfa"),
    ],
)
def test_a_chosen_policy_keeps_the_base(base, parts, policy):
    assert policy_with(base, parts) == policy
    parse_policy(policy)

import pytest

import jscfa

IDENTITY = "function same(value) { return value; }\nsame(function left() {})();\nsame(function right() {})();\n"
ENDLESS = """.comp Endless : Policy {
    .decl count_up(n: number)
    count_up(0).
    count_up(n + 1) :- count_up(n).
    context(call, callee, [["n", n, ""], nil]) :- request(call, _, _, callee), count_up(n), n < 0.
}"""


@pytest.fixture(autouse=True)
def program(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "main.js").write_text(IDENTITY)


def test_metrics_edges_and_plot(tmp_path):
    comparison = jscfa.compare("main.js", ["0-cfa", "1-cfa"])
    metrics = comparison.metrics.set_index("policy")
    counts = ["reachable_functions", "mean_targets", "call_edges", "added_edges", "removed_edges", "status"]
    assert metrics[counts].values.tolist() == [[4, 1.5, 6, 0, 0, "ok"], [4, 1, 4, 0, 2, "ok"]]
    assert (metrics.memory_mib > 1).all()
    assert comparison.edges[["line", "callee", "found_by", "not_found_by"]].values.tolist() == [
        [2, "right", "0-cfa", "1-cfa"],
        [3, "left", "0-cfa", "1-cfa"],
    ]
    pytest.importorskip("matplotlib")
    comparison.plot("plot.svg")
    assert "1-cfa" in (tmp_path / "plot.svg").read_text()


@pytest.mark.parametrize(
    ("flags", "keywords", "edges"),
    [([], {}, 1), (["--textbook"], {"textbook": True}, 0), (["--without", "names"], {"without": "names"}, 0)],
)
def test_approximations_and_repairs_can_be_turned_off(run_jscfa, tmp_path, flags, keywords, edges):
    (tmp_path / "main.js").write_text("const tool = { sharpen() {} };\nlet lost;\nlost.sharpen();")
    assert run_jscfa("compare", "main.js", "-s", "0-cfa", *flags, "--format", "json").rows("call_edges") == [(edges,)]
    assert list(jscfa.compare("main.js", "0-cfa", **keywords).metrics.call_edges) == [edges]


def test_a_policy_that_passes_its_limit_is_a_row(run_jscfa, tmp_path):
    (tmp_path / "endless.dl").write_text(ENDLESS)
    outcome = run_jscfa("compare", "main.js", "--policy", "endless.dl", "--timeout", "0.2", "--format", "json")
    assert outcome.status == 0
    assert outcome.rows("policy", "call_edges", "status") == [("endless.dl", None, "passed the time limit of 0.2 s")]


def test_edges_on_the_command_line(run_jscfa):
    outcome = run_jscfa("compare", "main.js", "-s", "1-cfa", "-s", "0-cfa", "--edges", "--format", "json")
    assert outcome.rows("line", "callee", "found_by") == [(2, "right", "0-cfa"), (3, "left", "0-cfa")]


def test_an_error_in_a_policy_names_its_line(run_jscfa, tmp_path):
    (tmp_path / "wrong.dl").write_text(".comp Wrong : Policy {\n    context(a b).\n}")
    outcome = run_jscfa("compare", "main.js", "--policy", "wrong.dl")
    assert (outcome.status, outcome.out) == (1, "")
    assert "wrong.dl:2: " in outcome.err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([], "give the policies to compare"),
        (["-s", "0-cfa", "-s", "one"], "unknown policy 'one'"),
        (["-s", "0-cfa", "--plot", "plot.txt"], "must end in .png, .svg, .pdf"),
    ],
)
def test_wrong_usage(run_jscfa, flags, message):
    outcome = run_jscfa("compare", "main.js", *flags)
    assert outcome.status == 2
    assert message in outcome.err

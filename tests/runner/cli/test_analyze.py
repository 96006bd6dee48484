"""From source to answers, through the real extractor and rules."""

import json
import os
import select
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

import jscfa

SHOP = Path(__file__).parents[3] / "datasets/examples/shop"
MEASURED = ("rules_seconds", "extract_seconds", "solve_seconds", "tabulate_seconds", "write_seconds", "peak_memory_mib")


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def shop():
    with jscfa.analyze(SHOP / "main.js", root=SHOP, cache=False) as results:
        yield results


def test_the_example_has_the_calls_of_a_real_run(shop):
    edges = set(shop.sql("SELECT caller, callee FROM calls").itertuples(index=False, name=None))
    assert edges >= {
        ("<module>", "checkout"),
        ("<module>", "Cart"),
        ("checkout", "applyPercent"),
        ("printReceipt", "formatItem"),
        ("printReceipt", "fs.writeSync"),
    }
    unreachable = shop.functions.query("not reachable")
    assert list(zip(unreachable.file, unreachable.line, strict=True)) == [
        ("cart.js", 8),
        ("discounts.js", 7),
        ("discounts.js", 8),
    ]
    assert list(shop.points_to.query("variable == 'discount'").value) == ["applyPercent"]
    assert shop.listeners[["line", "event", "handler"]].values.tolist() == [[7, "paid", "printReceipt"]]


def test_metrics_agree_with_the_tables(shop):
    metrics = dict(shop.metrics.values)
    assert metrics["points_to_size"] == len(shop.points_to)
    assert metrics["reachable_functions"] == shop.functions.reachable.sum()
    assert set(MEASURED) < set(metrics)


@pytest.mark.souffle
def test_both_engines_write_the_same_tables(shop):
    with jscfa.analyze(SHOP / "main.js", root=SHOP, cache=False, engine="souffle") as other:
        tables = shop.sql("SELECT schema || '.' || name AS name FROM (SHOW ALL TABLES)").name
        for table in set(tables) - {"main.metrics", "main.points_to", "internal.run"}:
            assert other.sql(f"FROM {table}").equals(shop.sql(f"FROM {table}")), table
        counts = f"FROM metrics WHERE name NOT IN {MEASURED}"
        assert other.sql(counts).equals(shop.sql(counts))


def test_the_call_graph_json_has_jellys_places(run_jscfa):
    Path("a.js").write_text("function f() {}\nf();\n")
    status, out, err = run_jscfa("analyze", "a.js", "--callgraph-json", "graph.json")
    assert (status, err) == (0, "")
    assert "2 of 2 functions reachable" in out
    assert "Reachable means" not in out
    assert json.loads(Path("graph.json").read_text()) == {
        "entries": ["a.js"],
        "files": ["a.js"],
        "functions": {"0": "0:1:1:3:1", "1": "0:1:1:1:16"},
        "calls": {"2": "0:2:1:2:4"},
        "fun2fun": [[0, 1]],
        "call2fun": [[2, 1]],
    }
    assert sorted(os.listdir()) == ["a.js", "graph.json", "results.duckdb"]


def test_a_folder_explains_live_and_a_syntax_error_is_a_warning(run_jscfa):
    Path("good.js").write_text("function f() {}\nf();\n")
    Path("bad.js").write_text("ok();\nlet = = ;\n")
    status, out, err = run_jscfa("analyze", ".")
    assert status == 0
    assert "Live means: calls lead to it from one of the files in the table `entries` (2 production)" in out
    assert err.startswith("warning: no entry was found, so every file counts as one")
    assert err.splitlines()[1].startswith("warning: bad.js:2: ")


def test_flags_reach_the_extractor_and_the_rules(run_jscfa):
    Path("node_modules/dep").mkdir(parents=True)
    Path("node_modules/dep/index.js").write_text("exports.go = () => {};\n")
    Path("other.js").write_text("")
    Path("a.js").write_text("require('dep').go(); require('./other');\nfunction idle() { idle(); }\n")

    def column(sql, *flags):
        assert run_jscfa("analyze", "a.js", *flags).status == 0
        return run_jscfa("query", "results.duckdb", sql, "--format", "csv").out.split()[1:]

    assert column("SELECT path FROM files") == ["a.js", "node_modules/dep/index.js", "other.js"]
    assert column("SELECT path FROM files", "--no-deps", "--exclude", "other.js") == ["a.js"]
    from_idle = "SELECT callee FROM calls WHERE caller = 'idle'"
    assert (column(from_idle), column(from_idle, "--all-functions")) == ([], ["idle"])
    extracted = "SELECT value::INTEGER AS n FROM metrics WHERE name = 'extracted_files'"
    assert (column(extracted), column(extracted, "--no-cache")) == (["0"], ["3"])


@pytest.mark.parametrize("limit", [("--timeout", "1e-9"), ("--max-memory", "1M")])
def test_a_spent_budget_gives_a_partial_result(run_jscfa, engine, limit):
    status, _, err = run_jscfa("analyze", SHOP / "main.js", "--engine", engine, *limit)
    assert status == 3
    assert err.startswith("warning: partial result")
    answer = run_jscfa("query", "results.duckdb", "FROM metrics WHERE name = 'partial'", "--format", "json")
    assert (answer.status, answer.rows("value")) == (3, [(1,)])


def test_profile_lists_rules_slowest_first(run_jscfa):
    costs = run_jscfa("analyze", SHOP / "main.js", "--profile", "--format", "json").rows("seconds", "relation", "rows")
    assert costs == sorted(costs, key=lambda cost: -cost[0])
    assert any(relation == "call_edge" and rows > 0 for _, relation, rows in costs)


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["missing.js"], 1, "missing.js: no such file or folder"),
        (["empty"], 1, "empty"),
        (["a.js", "-s", "best"], 2, "best"),
        (["a.js", "--engine", "v8"], 2, "unknown engine 'v8'"),
        (["a.js", "--root", "a.js"], 1, "the root is not a folder"),
        (["a.js", "--models", "missing.toml"], 1, "missing.toml: no such file"),
        (["a.js", "-o", "a.js"], 1, "will not replace"),
        (["a.js", "-o", "empty"], 1, "is a folder"),
        (["a.js", "-o", "nowhere/r.duckdb"], 1, "does not exist"),
        (["a.js", "--callgraph-json", "a.js"], 2, "would overwrite"),
    ],
)
def test_bad_input_gets_one_line_and_changes_nothing(run_jscfa, arguments, status, message):
    Path("a.js").write_text("f();")
    Path("empty").mkdir()
    outcome = run_jscfa("analyze", *arguments)
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (status, "", 1)
    assert message in outcome.err
    assert (sorted(os.listdir()), Path("a.js").read_text()) == (["a.js", "empty"], "f();")


def test_facts_hold_the_program_and_the_models(run_jscfa):
    Path("a.js").write_text("a.b = 'text';\n")
    assert run_jscfa("facts", "a.js", "-o", "facts").status == 0
    assert Path("facts/entry.facts").read_text() == "0\n"
    assert "\ttext\n" in Path("facts/string_literal.facts").read_text()
    assert any("Array" in path.read_text() for path in Path("facts").iterdir())


def test_analyze_starts_without_the_slow_libraries():
    command = [sys.executable, "-X", "importtime", "-m", "jscfa", "analyze", SHOP, "--callgraph-json", "graph.json"]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "duckdb" in imported
    assert not imported & {"pandas", "numpy", "pyarrow", "rich"}


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_leaves_no_child_and_no_file(tmp_path, sent):
    for folder in ("bin", "tmp", "out"):
        (tmp_path / folder).mkdir()
    os.mkfifo("started")
    Path("bin/souffle").write_text(f"#!/bin/sh\necho $$ > {tmp_path}/started\nexec sleep 60\n")
    Path("bin/souffle").chmod(0o755)
    environment = os.environ | {"PATH": f"{tmp_path}/bin:{os.environ['PATH']}", "TMPDIR": str(tmp_path / "tmp")}
    command = [sys.executable, "-m", "jscfa", "analyze", SHOP, "--engine", "souffle", "-o", "out/r.duckdb"]
    with subprocess.Popen(
        command,
        env=environment,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # Background jobs ignore it.
    ) as process:
        with open(os.open("started", os.O_RDWR)) as started:
            assert select.select([started], [], [], 60)[0], "the solver never started"
            child = int(started.readline())
        process.send_signal(sent)
        assert (process.stderr.read(), process.wait()) == (b"", 130)
    assert not psutil.pid_exists(child)
    assert os.listdir("out") == os.listdir("tmp") == []


def test_temporary_results_go_with_their_object(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with jscfa.analyze(SHOP / "cart.js"):
        assert len(os.listdir()) == 1
    with pytest.raises(jscfa.JscfaError, match="best"):
        jscfa.analyze(SHOP, sensitivity="best")
    assert os.listdir() == []

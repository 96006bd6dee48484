"""What the release wrote opens whole, and answers as it did."""

import json
import shutil

import duckdb
import pytest
from repositories import write_files

import jscfa
from jscfa import cli
from jscfa.trace.model import load


@pytest.fixture
def rows(capsys):
    def run(columns, *arguments):
        assert cli.run([*map(str, arguments), "--format", "json"]) == 0
        answer = json.loads(capsys.readouterr().out)
        return [tuple(row[column] for column in columns.split()) for row in answer]

    return run


def assert_shown_whole(results, table, raw):
    columns = ", ".join(f'"{column}"' for column in raw.columns)
    assert results.sql(f"SELECT {columns} FROM {table} ORDER BY ALL").equals(raw.order("ALL").df()), table


@pytest.mark.parametrize(("name", "count"), [("results.duckdb", 8), ("layers.duckdb", 11)])
def test_a_results_file_opens_whole_and_unchanged(stored, tmp_path, name, count):
    before = (stored / name).read_bytes()
    with jscfa.load(stored / name) as results, duckdb.connect(shutil.copy(stored / name, tmp_path / "raw")) as raw:
        tables = [table for (table,) in raw.sql("SHOW TABLES").fetchall()]
        assert (len(tables), results.partial) == (count, False)
        for table in tables:
            assert_shown_whole(results, table, raw.sql(f"FROM {table}"))
            assert len(getattr(results, table)) == len(raw.sql(f"FROM {table}"))
    assert (stored / name).read_bytes() == before


def test_a_batch_opens_whole(stored):
    with jscfa.load(stored / "batch") as results, duckdb.connect() as raw:
        assert results.runs[["repo", "policy", "status"]].values.tolist() == [
            ["/tmp/project", "0-cfa", "ok"],
            ["/tmp/project", "1-cfa", "ok"],
        ]
        for table in ("files", "functions", "call_sites", "calls", "listeners", "metrics", "diagnostics"):
            assert_shown_whole(results, table, raw.read_parquet(f"{stored}/batch/tables/*/{table}.parquet"))
        held = results.points_to.query("variable == 'value' and policy == '1-cfa' and value_kind == 'function'")
        assert list(held.value) == ["left", "right"]


def test_a_batch_takes_a_new_run_beside_the_old(stored, tmp_path, rows):
    batch = shutil.copytree(stored / "batch", tmp_path / "batch")
    added = write_files(tmp_path / "added", {"index.js": "function left() {}\nleft();\n"})
    assert cli.run(["batch", str(added), "-s", "0-cfa", "-o", str(batch)]) == 0
    with jscfa.load(batch) as results:
        found = results.sql("SELECT repo, policy, line FROM functions WHERE name = 'left' AND reachable").values
    assert set(map(tuple, found)) == {
        ("/tmp/project", "0-cfa", 5),
        ("/tmp/project", "1-cfa", 5),
        (str(added), "0-cfa", 1),
    }


@pytest.mark.parametrize("name", ["results.duckdb", "layers.duckdb"])
def test_questions(stored, rows, name):
    results = stored / name
    assert rows("line kind", "callers", results, "closeTwice") == [(18, "callback")]
    assert ("fs.openSync", "external") in rows("callee kind", "callees", results, "closeTwice")
    assert rows("value", "points-to", results, "value") == [("left",), ("right",)]
    assert rows("callee line", "path", results, "--to", "left") == [("<module>", 1), ("left", 16)]
    assert rows("kind name line", "unused", results) == [("function", "spare", 7)]
    assert rows("event handler", "query", results, "FROM listeners") == [("done", "closeTwice")]


@pytest.mark.parametrize("name", ["results.duckdb", "layers.duckdb"])
def test_why_explains_a_new_analysis_of_the_same_files(data, stored, tmp_path, capsys, name):
    project, results = shutil.copytree(data / "project", tmp_path / "project"), shutil.copy(stored / name, tmp_path)
    with duckdb.connect(results) as raw:
        raw.execute("UPDATE internal.run SET value = replace(value, '/tmp/project', ?)", [str(project.resolve())])
    assert cli.run(["why", results, "main.js:16", "left"]) == 0
    out, err = capsys.readouterr()
    assert "may reach left (main.js:5)" in out
    assert "returned by exports.same, called" in out
    assert "an earlier jscfa wrote" in err
    (project / "lib.js").write_text("")
    assert cli.run(["why", results, "main.js:16", "left"]) == 1
    assert "lib.js: has changed since" in capsys.readouterr().err


def test_questions_to_a_batch(stored, rows):
    assert rows("policy name", "unused", stored / "batch") == [("0-cfa", "spare"), ("1-cfa", "spare")]
    assert ("1-cfa", "left", 16) in rows("policy callee line", "path", stored / "batch", "--to", "left")


def test_exports_and_reports(stored, tmp_path):
    results = str(stored / "results.duckdb")
    for output in ("graph.json", "graph.dot", "calls.csv"):
        assert cli.run(["export", results, "-o", str(tmp_path / output)]) == 0
    assert len(json.loads((tmp_path / "graph.json").read_text())["call2fun"]) == 6
    assert "closeTwice" in (tmp_path / "graph.dot").read_text()
    assert cli.run(["export", results, "-o", str(tmp_path / "tables"), "--format", "parquet"]) == 0
    assert len(duckdb.read_parquet(str(tmp_path / "tables" / "functions.parquet"))) == 7
    for source in ([results], [str(stored / "batch"), "-s", "1-cfa"]):
        assert cli.run(["report", *source, "-o", str(tmp_path / "report.html")]) == 0
        assert "function closeTwice()" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_trace_opens_whole(data):
    trace = load(data / "run.trace")
    assert set(trace.files) == {"main.js", "lib.js"}
    called = {(site.line, trace.functions[function]) for site, function in trace.edges}
    assert called == {(16, "same"), (16, "left"), (17, "same"), (17, "right")}
    passed = {each.arguments[0].line for each in trace.activations if trace.functions.get(each.function) == "same"}
    assert passed == {5, 6}
    assert any(each.accesses for each in trace.activations.values())


def test_a_trace_measures_old_and_new_results(data, stored, tmp_path, rows):
    jscfa.analyze(data / "project/main.js", root=data / "project", sensitivity="1-cfa", output=tmp_path / "new").close()
    for results in (stored / "results.duckdb", tmp_path / "new"):
        assert rows("recall precision edges", "check", results, "--trace", data / "run.trace") == [(100, 100, 4)]


def test_a_policy_file_selects_in_each_of_its_ways(data, tmp_path):
    callees = ["byName", "byLine", "byColumn", 'require("./util/same")', 'require("@scope/same")']
    same = "(value) { return value; }\n"
    main = (
        f"function byName{same}function byLine{same}function byColumn{same}function left() {{}} function right() {{}}\n"
    )
    files = {
        "main.js": main + "".join(f"{callee}(left)();\n{callee}(right)();\n" for callee in callees),
        "util/same.js": f"module.exports = function {same}",
        "node_modules/@scope/same/index.js": f"module.exports = function {same}",
        "node_modules/@scope/same/package.json": '{"name": "@scope/same"}',
    }
    write_files(tmp_path, files)
    with jscfa.analyze(
        tmp_path / "main.js", root=tmp_path, sensitivity="0-cfa", select=data / "policy.toml"
    ) as results:
        calls = results.sql("SELECT callee FROM calls WHERE callee IN ('left', 'right') ORDER BY line")
        assert list(calls.callee) == ["left", "right"] * len(callees)
        assert results.diagnostics.query("severity != 'info'").empty

import csv
import io
import json
import subprocess
import sys

import duckdb
import handmade
import pytest

HOSTILE = '=cmd("\x1b[2J\u202e\\N&amp;\n")'


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return handmade.write(tmp_path_factory.mktemp("cli") / "r.duckdb")


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    return handmade.write(tmp_path_factory.mktemp("cli") / "r.duckdb", greet=HOSTILE)


@pytest.fixture(scope="module")
def partial(tmp_path_factory):
    return handmade.write(tmp_path_factory.mktemp("cli") / "r.duckdb", stopped_by="the time limit of 1 s")


def test_query_prints_three_formats(run_jscfa, results):
    sql = "SELECT name, line, package, reachable FROM functions WHERE line = 6"
    assert run_jscfa("query", results, sql).out.splitlines() == [
        "name    line  package  reachable",
        "------  ----  -------  ---------",
        "unused     6           false",
    ]
    assert run_jscfa("query", results, sql, "--format", "csv").out == "name,line,package,reachable\nunused,6,,false\n"
    assert json.loads(run_jscfa("query", results, sql, "--format", "json").out) == [
        {"name": "unused", "line": 6, "package": None, "reachable": False}
    ]


def test_json_stays_valid_for_odd_answers(run_jscfa, results):
    sql = "SELECT 1 AS a, 2.5 AS a, 'nan'::DOUBLE AS n, [DATE '2020-01-02'] AS d"
    assert json.loads(run_jscfa("query", results, sql, "--format", "json").out) == [
        {"a": 1, "a_1": 2.5, "n": None, "d": ["2020-01-02"]}
    ]
    assert run_jscfa("query", results, "SELECT 1 WHERE false", "--format", "json").out == "[]\n"


def test_query_without_sql_lists_the_public_tables(run_jscfa, results):
    tables = dict(run_jscfa("query", results, "--format", "json").rows("table", "columns"))
    assert " ".join(tables) == "call_sites calls diagnostics entries files functions holes listeners metrics points_to"
    assert tables["metrics"] == "name, value"


@pytest.mark.parametrize(
    "sql",
    [
        "DELETE FROM calls",
        "EXPLAIN ANALYZE DELETE FROM calls",
        "COPY calls TO '{folder}/out.csv'",
        "EXPLAIN ANALYZE COPY calls TO '{folder}/out.csv'",
        "FROM read_text('{folder}/secret.txt')",
        "FROM glob('{folder}/*')",
        "ATTACH '{folder}/new.duckdb'",
        "SET enable_external_access = true",
        "SELECT nonsense FROM calls",
        "SELEC 1",
    ],
)
def test_sql_that_writes_or_reads_files_or_is_wrong_gets_one_line(run_jscfa, results, tmp_path, sql):
    (tmp_path / "secret.txt").write_text("secret")
    status, out, err = run_jscfa("query", results, sql.format(folder=tmp_path))
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert [path.name for path in tmp_path.iterdir()] == ["secret.txt"]


def test_hostile_names_stay_text(run_jscfa, hostile, tmp_path):
    sql = "SELECT name FROM functions WHERE id = 1"
    assert run_jscfa("query", hostile, sql).out.splitlines()[2] == r'=cmd("\x1b[2J\u202e\N&amp;\n")'
    [_, [cell]] = csv.reader(io.StringIO(run_jscfa("query", hostile, sql, "--format", "csv").out))
    assert cell.startswith("'=cmd(\"\\x1b")
    assert run_jscfa("query", hostile, sql, "--format", "json").rows("name") == [(HOSTILE,)]
    assert "\x1b" not in run_jscfa("callers", hostile, "cmd").err
    assert run_jscfa("callers", hostile, HOSTILE, "--format", "json").rows("line") == [(3,), (3,), (4,)]
    run_jscfa("export", hostile, "-o", tmp_path / "g.dot")
    assert 'f1 [label="=cmd(\\" [2J\u202e\\\\N&amp;amp; \\")\\nlib.js:1"];' in (tmp_path / "g.dot").read_text()


@pytest.mark.parametrize("function", ["exports.greet", "greet", "lib.js:1", "./lib.js:1:20", "/project/lib.js:1"])
def test_callers_by_name_or_place(run_jscfa, results, function):
    found = run_jscfa("callers", results, function, "--format", "json").rows("caller", "line", "kind")
    assert found == [("run", 3, "call"), ("run", 3, "guess"), ("run", 4, "accessor")]


def test_callers_of_an_outside_function_and_of_the_function_around_a_line(run_jscfa, results):
    assert run_jscfa("callers", results, "readFile", "--format", "json").rows("caller", "line") == [("run", 4)]
    assert run_jscfa("callers", results, "main.js:4", "--format", "json").rows("callee", "line") == [("run", 7)]


def test_callees_show_calls_without_a_target(run_jscfa, results):
    assert run_jscfa("callees", results, "main.js:7", "--format", "json").rows("text", "callee", "kind") == [
        ("run(lib.greet)", "run", "call"),
        ("mystery()", None, "unresolved"),
    ]
    by_name = run_jscfa("callees", results, "run", "--format", "json")
    assert by_name.rows("kind") == [("call",), ("guess",), ("external",), ("accessor",)]
    assert run_jscfa("callees", results, "main.js:2", "--format", "json") == by_name


def test_points_to_by_name_or_line(run_jscfa, results):
    for wanted in ("task", "main.js:2"):
        assert run_jscfa("points-to", results, wanted, "--format", "json").rows("variable", "value") == [
            ("task", "greet")
        ]
    found = run_jscfa("points-to", results, "main.js:7", "--format", "json").rows("variable", "value", "value_file")
    assert found == [("lib.greet", "greet", "lib.js")]


@pytest.mark.parametrize(
    ("command", "wanted", "message"),
    [
        ("callers", "gret", "no function named 'gret'; did you mean exports.greet?"),
        ("callees", "zzz", "no function named 'zzz'"),
        ("callees", "mian.js:3", "no analysed file 'mian.js'; did you mean main.js?"),
        ("points-to", "Task", "no variable with known values named 'Task'; did you mean task?"),
        ("points-to", "main.js:99", "main.js: no analysed code at line 99"),
    ],
)
def test_a_miss_suggests_what_is_near(run_jscfa, results, command, wanted, message):
    assert run_jscfa(command, results, wanted) == (1, "", f"error: {message}\n")


def test_jelly_export_repeats_no_edge(run_jscfa, results, tmp_path):
    assert run_jscfa("export", results, "-o", tmp_path / "g.json").status == 0
    graph = json.loads((tmp_path / "g.json").read_text())
    assert (graph["entries"], graph["files"]) == (["main.js"], ["lib.js", "main.js"])
    functions, calls = graph["functions"], graph["calls"]
    assert [(calls[str(site)], functions[str(callee)]) for site, callee in graph["call2fun"]] == [
        ("1:1:13:1:29", "0:1:1:2:1"),
        ("1:3:3:3:9", "0:1:17:1:25"),
        ("1:4:15:4:23", "0:1:17:1:25"),
        ("1:7:1:7:15", "1:2:1:5:2"),
    ]
    assert graph["fun2fun"] == [[2, 0], [2, 3], [3, 1]]


def test_tables_export_to_a_file_or_a_folder(run_jscfa, results, tmp_path):
    run_jscfa("export", results, "-o", tmp_path / "all", "--format", "parquet")
    assert len(list((tmp_path / "all").glob("*.parquet"))) == 10
    assert duckdb.sql(f"SELECT variable FROM '{tmp_path}/all/points_to.parquet'").fetchall() == [("lib",), ("task",)]
    run_jscfa("export", results, "-o", tmp_path / "one.csv", "--table", "files")
    assert (tmp_path / "one.csv").read_text().splitlines()[2] == "lib.js,lib,1.0.0,ok,false"


def test_every_answer_from_a_partial_result_says_so(run_jscfa, partial, tmp_path):
    for command, *arguments in (
        ("query", "SELECT 1"),
        ("callers", "run"),
        ("callees", "run"),
        ("points-to", "task"),
        ("export", "-o", tmp_path / "g.json"),
    ):
        status, _, err = run_jscfa(command, partial, *arguments)
        assert status == 3
        assert err.startswith("warning: partial result: the solver stopped at the time limit of 1 s")
    assert json.loads((tmp_path / "g.json").read_text())["partial"] is True


def test_wrong_usage_is_one_line_and_status_2(run_jscfa, results, tmp_path):
    for arguments in (
        ("frobnicate",),
        ("query",),
        ("query", results, "--format", "xml"),
        ("query", results, "SELECT 1; SELECT 2"),
        ("export", results, "-o", tmp_path / "graph"),
        ("export", results, "-o", results, "--format", "jelly"),
        ("export", results, "-o", tmp_path / "t.csv", "--table", "nothing"),
    ):
        status, out, err = run_jscfa(*arguments)
        assert (status, out, err.count("\n")) == (2, "", 1), arguments


def test_a_closed_pipe_is_quiet(results):
    command = [sys.executable, "-m", "jscfa", "query", results, "FROM range(1000000)", "--format", "csv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"range\n"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


@pytest.mark.parametrize(
    "words",
    ["unused --sarif", "path --to run --sarif", "report -o", "export --format dot -o", "analyze --callgraph-json"],
)
def test_no_output_replaces_a_source_file(run_jscfa, results, tmp_path, words):
    source = tmp_path / "app.js"
    source.write_text("kept();")
    command, *flags = words.split()
    outcome = run_jscfa(command, tmp_path if command == "analyze" else results, *flags, source)
    assert (outcome.status, outcome.err) == (2, f"error: {source}: would overwrite a source file\n")
    assert source.read_text() == "kept();"

import json

import pytest
from repositories import write_files

import jscfa

PROGRAM = {
    "package.json": json.dumps(
        {"name": "app", "dependencies": dict.fromkeys(["query", "forgotten", "@types/node"], "1")}
    ),
    "main.js": """\
const { exec } = require("node:child_process");
const query = require("query");
require("idle"); require("constants-only"); require("./spare [1].js");
function far() { near(); }
function near() { exec("a"); query.parse(); }
function loop() { loop(); exec("b"); ({}).lost(); }
function dead() { require("./never.js"); require("lazy"); near(); }
function parse() {}
far(); near(); loop(); parse();
""",
    "spare [1].js": 'exports.x = { "{0}[a](b)"() {} };\n',
    "never.js": "exports.y = 1;\n",
    "node_modules/query/index.js": 'exports.parse = require("./parse");\nexports.print = function print() {};\n',
    "node_modules/query/parse.js": "module.exports = function () {};\n",
    "node_modules/idle/index.js": "exports.rest = function rest() {};\n",
    "node_modules/lazy/index.js": "",
    "node_modules/constants-only/index.js": "exports.one = 1;\n",
} | {
    f"node_modules/{name}/package.json": json.dumps({"name": name, "version": "1.0.0"})
    for name in ("query", "idle", "lazy", "constants-only")
}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = write_files(tmp_path_factory.mktemp("app"), PROGRAM)
    jscfa.analyze(folder / "main.js", root=folder, output=folder / "results.duckdb").close()
    return folder / "results.duckdb"


@pytest.fixture
def chains(results, run_jscfa):
    def find(*arguments, results=results):
        found = {}
        for chain, callee in run_jscfa("path", results, *arguments, "--format", "json").rows("chain", "callee"):
            found.setdefault(chain, []).append(callee)
        return [" ".join(names) for names in found.values()]

    return find


def test_each_call_of_the_target_has_its_shortest_chain(results, run_jscfa):
    answer = run_jscfa("path", results, "--to", "node:child_process.exec", "--format", "json")
    assert answer.rows("chain", "step", "caller", "callee", "file", "line", "col", "kind") == [
        (1, 0, None, "<module>", "main.js", 1, 1, "start"),
        (1, 1, "<module>", "near", "main.js", 9, 8, "call"),
        (1, 2, "near", "child_process.exec", "main.js", 5, 19, "external"),
        (2, 0, None, "<module>", "main.js", 1, 1, "start"),
        (2, 1, "<module>", "loop", "main.js", 9, 16, "call"),
        (2, 2, "loop", "child_process.exec", "main.js", 6, 27, "external"),
    ]


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("--to query:parse", ["<module> near module.exports"]),
        ("--to query/parse.js:1", ["<module> near module.exports"]),
        ("--to parse", ["<module> parse", "<module> near module.exports"]),
        ("--to main.js:parse", ["<module> parse"]),
        ("--to query", ["<module> <module>", "<module> near module.exports"]),
        ("--to loop", ["<module> loop"]),
        ("--to child_process --limit 2", ["<module> child_process", "<module> near child_process.exec"]),
        ("--to child_process:exec --from far", ["far near child_process.exec"]),
        ("--to far --from near", []),
        ("--to dead", []),
    ],
)
def test_targets(chains, arguments, expected):
    assert chains(*arguments.split()) == expected


def test_chains_start_at_the_exports_of_a_folder(chains, tmp_path):
    code = "function inner() {}\nfunction middle() { inner(); }\nexports.api = function api() { middle(); api(); };\n"
    write_files(tmp_path, {"package.json": '{"name": "library"}', "index.js": code})
    jscfa.analyze(tmp_path, output=tmp_path / "results.duckdb").close()
    assert chains("--to", "inner", results=tmp_path / "results.duckdb") == ["exports.api middle inner"]
    assert chains("--to", "api", results=tmp_path / "results.duckdb") == ["exports.api"]


def test_no_chain_says_what_limits_the_claim(results, run_jscfa):
    assert "It is dead" in run_jscfa("path", results, "--to", "dead").out
    assert "through the hole at main.js:6:38" in run_jscfa("path", results, "--to", "far", "--from", "loop").out
    assert "were not analysed" in run_jscfa("path", results, "--to", "near", "--from", "dead").out


def test_what_an_unresolved_call_names_is_not_dead(tmp_path):
    code = """\
function helper() {}
function spare() {}
exports.lost = function lost() { helper(); return function inner() {}; };
({}).lost();
"""
    main = write_files(tmp_path, {"main.js": code}) / "main.js"
    with jscfa.analyze(main, without="names") as results:
        assert list(results.functions.query("liveness == 'dead'").name) == ["spare"]
        assert list(results.holes.line) == [4]
    # Once the call is repaired, `lost` is analysed, which shows that nothing calls its result.
    with jscfa.analyze(main) as results:
        assert list(results.functions.query("liveness != 'live'").name) == ["spare", "inner"]
        assert results.holes[["kind", "line"]].values.tolist() == [["guessed", 4]]


def test_exit_statuses(results, run_jscfa):
    assert run_jscfa("path", results, "--to", "near").status == 0
    assert run_jscfa("path", results, "--to", "near", "--fail").status == 1
    absent = run_jscfa("path", results, "--to", "child_process.exek", "--fail")
    assert (absent.status, "did you mean child_process.exec" in absent.err) == (0, True)
    assert run_jscfa("path", results, "--to", "near", "--from", "nowhere").status == 1
    assert run_jscfa("path", results, "--to", "near", "--sarif", results).status == 2
    assert run_jscfa("unused", results).status == 0
    assert run_jscfa("unused", results, "--fail").status == 1


def test_unused(results, run_jscfa):
    idle = "is loaded, but none of its functions is called"
    assert run_jscfa("unused", results, "--format", "json").rows("kind", "file", "line", "reason") == [
        ("package", "node_modules/idle/index.js", 1, idle),
        ("package", "node_modules/lazy/index.js", 1, "is never loaded"),
        ("package", "package.json", 1, "is a dependency that no analysed file imports"),
        ("file", "never.js", 1, "is never loaded"),
        ("file", "spare [1].js", 1, idle),
        ("function", "main.js", 7, "is never called"),
        ("function", "spare [1].js", 1, "is never called"),
    ]
    functions = run_jscfa("unused", results, "--deps", "--kind", "function", "--format", "json")
    assert functions.rows("name")[:3] == [("dead",), ("exports.rest",), ("exports.print",)]


def test_a_partial_result_shows_nothing_to_be_unused(results, run_jscfa, tmp_path):
    jscfa.analyze(results.with_name("main.js"), output=tmp_path / "partial.duckdb", max_memory=1).close()
    answer = run_jscfa("unused", tmp_path / "partial.duckdb", "--fail", "--format", "json", "--sarif", tmp_path / "out")
    assert (answer.status, answer.rows()) == (3, [])
    [run] = json.loads((tmp_path / "out").read_text())["runs"]
    assert ("results" in run, run["invocations"][0]["executionSuccessful"]) == (False, False)


def test_sarif(results, run_jscfa, tmp_path):
    def findings(*arguments):
        run_jscfa(*arguments, "--sarif", tmp_path / "out.sarif")
        log = json.loads((tmp_path / "out.sarif").read_text())
        [run] = log["runs"]
        assert log["version"] == "2.1.0"
        assert {rule["id"] for rule in run["tool"]["driver"]["rules"]} == {each["ruleId"] for each in run["results"]}
        return run["results"]

    def place(location):
        return location["physicalLocation"]["artifactLocation"]["uri"], *location["physicalLocation"]["region"].values()

    [chain] = findings("path", results, "--to", "query:parse")
    steps = [place(step["location"]) for step in chain["codeFlows"][0]["threadFlows"][0]["locations"]]
    assert steps == [("main.js", 1, 1, 1, 2), ("main.js", 9, 8, 9, 14), ("main.js", 5, 30, 5, 43)]
    assert place(chain["locations"][0]) == steps[-1]
    odd = findings("unused", results)[-1]
    assert place(odd["locations"][0])[0] == "spare%20%5B1%5D.js"
    assert r"{{0}}\[a\](b)" in odd["message"]["text"]


def test_sarif_has_what_code_scanning_asks_for(run_jscfa, tmp_path):
    def upload(source, *arguments):
        (tmp_path / "main.js").write_text(source)
        jscfa.analyze(tmp_path / "main.js", root=tmp_path, output=tmp_path / "results").close()
        run_jscfa(arguments[0], tmp_path / "results", *arguments[1:], "--sarif", tmp_path / "out.sarif")
        [run] = json.loads((tmp_path / "out.sarif").read_text())["runs"]
        [rule] = run["tool"]["driver"]["rules"]
        assert all(rule[part]["text"] for part in ("shortDescription", "fullDescription", "help"))
        regions = [tuple(each["locations"][0]["physicalLocation"]["region"].values()) for each in run["results"]]
        fingerprints = [each["partialFingerprints"]["primaryLocationLineHash"] for each in run["results"]]
        return run["automationDetails"]["id"], regions, fingerprints

    source = 'require("a/b").f();\nrequire("a/b").f();\nfunction dead() {\n}\n'
    category, regions, fingerprints = upload(source, "path", "--to", "a/b.f")
    assert (category, regions) == ("jscfa/path/a%2Fb.f/", [(1, 1, 1, 19), (2, 1, 2, 19)])
    assert len(set(fingerprints)) == 2
    assert upload(f"// Moved.\n  {source}", "path", "--to", "a/b.f")[2] == fingerprints
    assert upload(source, "unused", "--kind", "function")[:2] == ("jscfa/unused/", [(3, 1, 4, 2)])

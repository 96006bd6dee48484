"""The commands on results with holes. The rules' answers on doubt are replaced by those that the comments state."""

import json
import re

import pytest
from repositories import write_files

import jscfa
from jscfa.analysis import pipeline
from jscfa.engines.interface import SolutionView
from jscfa.options import Options
from jscfa.results.places import Places

PROGRAM = {
    "package.json": '{"name": "app", "dependencies": {"forgotten": "1"}}',
    "main.js": """\
const { execSync: sync, fork } = require("child_process"), fs = require("fs"), os = require("os");
const { connect } = require("net"), { lookup } = require("dns");
function open() { ({}).lost(); } // hole unresolved `({}).lost()`: maybe run
function shut() { leaf(); }
function leaf() {}
function maybe() { require("child_process").exec("a"); sync("b"); fs.rmSync("c"); os[process.argv[2]](); }
function never() { fork("d"); lookup("e"); fs.unlinkSync("f"); require("./gone"); require("lazy"); require("./tool"); }
open(); shut();
exports.dial = connect;
""",
    "gone.js": "exports.vanish = function vanish() {};\n",
    "tool.js": "function run() {}\nfunction rust() {}\n",
    "node_modules/lazy/package.json": '{"name": "lazy", "version": "1.0.0"}',
    "node_modules/lazy/index.js": "function run() {}\n",
}
HOLE = "the hole at main.js:3:19 `({}).lost()` (unresolved: no target is known for this call)"


class Stated(SolutionView):
    """A comment "hole KIND `CALL`: NAMES" makes that call a hole, which leads to the functions of those names."""

    def __init__(self, solution, program):
        super().__init__(solution)
        self._stated = {"hole": [], "suspects": [], "possible": []}
        names = Places(program).function_names
        for file in program.files:
            for kind, call, suspects in re.findall(r"// hole (\S+) `(.*)`:(.*)", file.text):
                [site] = [file.base + site for site, text in file.facts.calls if text == call]
                found = [id for id, name in names.items() if name in suspects.split()]
                self._stated["hole"].append((site, kind))
                self._stated["suspects"] += [(site, id) for id in found]
                self._stated["possible"] += [(id,) for id in found]

    def rows(self, relation):
        return self._stated[relation] if relation in self._stated else super().rows(relation)


@pytest.fixture(scope="module", autouse=True)
def stated_doubt():
    solve = pipeline.solve

    def solve_as_stated(engine, extraction, *rest):
        solved = solve(engine, extraction, *rest)
        solved.solution = Stated(solved.solution, extraction.program)
        return solved

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pipeline, "solve", solve_as_stated)
        yield


def analyze(folder, files, **options):
    write_files(folder, files)
    pipeline.analyze(Options((str(folder / "main.js"),), str(folder), **options), folder / "results.duckdb")
    return folder / "results.duckdb"


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return analyze(tmp_path_factory.mktemp("app"), PROGRAM)


def test_unused_lists_only_the_dead(results, run_jscfa):
    answer = run_jscfa("unused", results, "--format", "json")
    assert answer.rows("kind", "name") == [
        ("package", "forgotten"),
        ("file", "gone.js"),
        ("function", "exports.vanish"),
        ("function", "never"),
        ("function", "rust"),
    ]
    assert answer.err == "note: 4 more that no entry reaches may still be used; --possible lists them\n"


def test_possible_adds_the_doubtful_with_their_holes(results, run_jscfa):
    columns = "kind", "name", "liveness", "hole_kind", "hole_file", "hole_line", "hole_col"
    rows = run_jscfa("unused", results, "--possible", "--format", "json").rows(*columns)
    doubtful = [("package", "lazy@1.0.0"), ("file", "tool.js"), ("function", "maybe"), ("function", "run")]
    assert [row for row in rows if row[2] != "dead"] == [
        (*each, "possible", "unresolved", "main.js", 3, 19) for each in doubtful
    ]
    assert [row[3:] for row in rows if row[2] == "dead"] == [(None,) * 4] * 5


def test_python_gives_the_same_rows(results, run_jscfa):
    with jscfa.load(results) as opened:
        for flags in ([], ["possible"], ["possible", "deps"]):
            printed = run_jscfa("unused", results, *[f"--{flag}" for flag in flags], "--format", "json").out
            frame = jscfa.unused(opened, **dict.fromkeys(flags, True))
            assert json.loads(frame.to_json(orient="records")) == json.loads(printed)


def test_a_file_that_may_be_loaded_is_not_dead(tmp_path, run_jscfa):
    files = {
        "package.json": PROGRAM["package.json"],
        "main.js": "require(process.env.X); // hole import `require(process.env.X)`: <module>\n"
        'function never() { require("./idle"); require("./constants"); }\n',
        "idle.js": "function idle() {}\n",
        "constants.js": "exports.one = 1;\n",
    }
    results = analyze(tmp_path, files)
    rows = run_jscfa("unused", results, "--possible", "--format", "json").rows(
        "name", "liveness", "reason", "hole_kind"
    )
    assert rows[:3] == [
        ("forgotten", "possible", "is a dependency that no analysed file imports", "import"),
        ("constants.js", "possible", "may be loaded", "import"),
        ("idle.js", "possible", "may be loaded, but none of its functions is called", "import"),
    ]
    answer = run_jscfa("path", results, "--to", "child_process", "--fail-possible")
    assert (answer.status, answer.out.endswith("; code that is not analysed may call it.\n")) == (1, True)


@pytest.mark.parametrize(
    ("arguments", "verdict"),
    [
        ("--to maybe", f"It is possible, through {HOLE}."),
        ("--to lazy", f"It is possible, through {HOLE}."),
        ("--to child_process.exec", f"It is possible, through {HOLE}; maybe names it at main.js:6:45."),
        ("--to node:child_process:exec", "maybe names it at main.js:6:45."),
        ("--to child_process.execSync", "maybe names it at main.js:6:56."),
        ("--to execSync", "maybe names it at main.js:6:56."),
        ("--to fs.rmSync", "maybe names it at main.js:6:70."),
        ("--to os.setPriority", "maybe names it at main.js:6:83."),
        ("--to net.connect", "it is handed on at main.js:9:16."),
        ("--to leaf --from open", f"A chain is possible, through {HOLE}."),
        ("--to leaf --from maybe", "the calls of maybe are not all known."),
    ],
)
def test_a_possible_target_fails_only_fail_possible(results, run_jscfa, arguments, verdict):
    answer = run_jscfa("path", results, *arguments.split(), "--fail-possible")
    assert (answer.status, answer.out[-len(verdict) - 1 : -1]) == (1, verdict)
    assert run_jscfa("path", results, *arguments.split(), "--fail").status == 0


@pytest.mark.parametrize(
    ("arguments", "verdict"),
    [
        ("--to never", "It is dead: no call leads to it, and no hole could."),
        ("--to gone.js", "It is dead: no call leads to it, and no hole could."),
        ("--to never --from open", "It is dead: no call leads to it, and no hole could."),
        ("--to child_process.fork", "It is dead: no analysed code that may run calls it."),
        ("--to dns.lookup", "It is dead: no analysed code that may run calls it."),
        ("--to fs.unlinkSync", "It is dead: no analysed code that may run calls it."),
        ("--to sqlite.exec", "It is dead: no analysed code that may run calls it."),
        ("--to open --from shut", "It is live, but the code that the source reaches has no hole."),
        ("--to maybe --from shut", "It is possible, but the code that the source reaches has no hole."),
        ("--to leaf --from never", "its calls were not analysed (--all-functions)."),
    ],
)
def test_a_target_beyond_doubt_passes(results, run_jscfa, arguments, verdict):
    answer = run_jscfa("path", results, *arguments.split(), "--fail-possible")
    assert (answer.status, answer.out[-len(verdict) - 1 : -1]) == (0, verdict)


def test_fail_possible_also_fails_on_a_chain(results, run_jscfa):
    assert run_jscfa("path", results, "--to", "leaf", "--fail-possible").status == 1


def test_with_all_functions_the_calls_of_possible_code_are_known(tmp_path, run_jscfa):
    results = analyze(tmp_path, PROGRAM, all_functions=True)
    assert run_jscfa("path", results, "--to", "child_process.execSync").out.endswith("maybe at main.js:6 calls it.\n")
    assert "It is dead" in run_jscfa("path", results, "--to", "child_process.fork").out


def test_callers_says_why_it_has_none(results, run_jscfa):
    def said(name):
        return run_jscfa("callers", results, name).err

    assert said("maybe") == f"No known call of maybe. It is possible, through {HOLE}.\n"
    assert said("main.js:7") == "No known call of main.js:7. It is dead: no call leads to it, and no hole could.\n"
    assert said("leaf") == ""
    assert said("fs.rmSync").endswith("maybe names it at main.js:6:70\n")
    assert "possible" not in said("nowhere")


def test_sarif_points_at_the_hole(results, run_jscfa, tmp_path):
    def findings(*arguments):
        run_jscfa(*arguments, "--sarif", tmp_path / "out.sarif")
        [run] = json.loads((tmp_path / "out.sarif").read_text())["runs"]
        return {each["ruleId"]: each for each in run["results"]}

    hole = {"startLine": 3, "startColumn": 19, "endLine": 3, "endColumn": 30}
    assert findings("path", results, "--to", "maybe") == {}
    [location] = findings("path", results, "--to", "maybe", "--fail-possible")["possible-target"]["locations"]
    assert location["physicalLocation"]["region"] == hole
    assert set(findings("unused", results)) == {"unused-package", "unused-file", "unused-function"}
    [related] = findings("unused", results, "--possible")["possible-function"]["relatedLocations"]
    assert related["physicalLocation"]["region"] == hole


def test_the_summary_shows_the_worst_holes(tmp_path, run_jscfa):
    source = """\
function a() {} function b() {} function c() {}
({}).one(); // hole unresolved `({}).one()`: a
({}).two(); // hole guessed `({}).two()`: a b
({}).none(); // hole saturated `({}).none()`:
"""
    write_files(tmp_path, {"main.js": source})
    lines = run_jscfa("analyze", tmp_path / "main.js", "-o", tmp_path / "results.duckdb").out.splitlines()
    assert lines[1] == "  1 of 4 functions reachable, 2 possible, 1 dead"
    assert lines[4:10] == [
        "The table `holes` has 3 holes. The worst, by what may lie behind them:",
        "  2 functions: main.js:3:1 `({}).two()` (guessed: the gap was filled by names, or with every property)",
        "    hold the guesses against a real run, with `jscfa trace` and `jscfa check`",
        "  1 function: main.js:2:1 `({}).one()` (unresolved: no target is known for this call)",
        "    `jscfa why` shows where the value was lost; a model (--models) can supply it",
        "To bound the cost, values or contexts were merged at 1 place. "
        "Calls that depend on those may list too many targets.",
    ]


def test_in_a_partial_result_all_is_possible(tmp_path, run_jscfa):
    results = analyze(tmp_path, PROGRAM, max_memory=1)
    answer = run_jscfa("path", results, "--to", "never", "--fail-possible")
    assert (answer.status, answer.out) == (1, "No chain to never. It is possible: the result is partial.\n")
    rows = run_jscfa("unused", results, "--possible", "--format", "json").rows("name", "liveness")
    assert ("never", "possible") in rows
    assert {liveness for _, liveness in rows} == {"possible"}

"""The benchmark, on a corpus of one tiny package."""

import importlib
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from jscfa.trace.compare import check

DATASETS = Path(__file__).parents[2] / "datasets"
BATCHES = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh")
LOCKED = {"node_modules/tiny": {"dependencies": {"leaf": "1"}}, "node_modules/leaf": {}, "node_modules/other": {}}
FILES = {
    "package-lock.json": json.dumps({"packages": LOCKED}),
    "programs/tiny.js": "require('tiny').run();\n",
    # One site has a target that does not run, and one edge is hidden by `eval`.
    "node_modules/tiny/index.js": "const leaf = require('leaf');\nfunction idle() {}\nfunction hidden() {}\n"
    "exports.run = function () { (process.argv.length ? leaf : idle)(); eval('hidden')(); };\n",
    "node_modules/leaf/index.js": "module.exports = function leaf() {};\n",
}


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    folder = tmp_path_factory.mktemp("corpus")
    for path, text in FILES.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_text(text)
    return folder


@pytest.fixture
def module(monkeypatch):
    monkeypatch.syspath_prepend(DATASETS)
    return lambda name: importlib.import_module(f"benchmark.{name}")


def bench(corpus, *arguments):
    command = [sys.executable, "-m", "benchmark", *arguments, "--corpus", corpus, "--work", corpus / "work"]
    environment = os.environ | {"PYTHONPATH": str(DATASETS)}
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=300)


@pytest.fixture
def finished(module):
    def run(program, tool, seconds, problem="", folder=Path(), **metrics):
        return module("tools").Run(program, tool, folder, module("processes").Cost(seconds, 10, 0), problem, metrics)

    return run


def test_updates_are_measured_without_a_write_to_the_corpus(corpus, module):
    run = bench(corpus, "tiny", "--updates", "--edits", "2")
    assert re.search(r"^\| tiny \|( [\d.]+ \|){3} - \| 0 of 2 \|.* 2 \| [\d.]+ \|$", run.stdout, re.M), run.stderr
    steps = module("steps").read_steps(corpus / "work/tiny/updates/steps.jsonl")
    assert [step.edit.split()[0] for step in steps[1:]] == ["log", "guard"]
    assert {path: (corpus / path).read_text() for path in FILES} == FILES


@pytest.mark.node
def test_the_tables(corpus):
    run = bench(corpus, "tiny", "--tools", "builtin", "--scale", "tiny")
    assert run.returncode == 0, run.stderr
    assert "| tiny | jscfa | 66.7 | 66.7 | 75.0 | 1.5 | 2.0 |" in run.stdout
    assert "| libraries: mean of 1 | jscfa | 66.7 | 66.7 | 75.0 | 1.5 | 2.0 |" in run.stdout
    assert "| jscfa | 1 | 8 | 6 |" in run.stdout
    assert "| jscfa | 10 | 71 | 60 |" in run.stdout
    # Graphs are scored by other code than results are, which must give the same figures.
    checked = check(corpus / "work/tiny/jscfa/results.duckdb", corpus / "work/tiny/run.trace")
    figures = checked.recall, checked.reached, checked.precision, checked.targets
    assert figures == pytest.approx((200 / 3, 200 / 3, 75, 1.5))


def test_a_baseline_lends_its_rules(corpus):
    baseline = Path(sys.executable).with_name("jscfa")
    run = bench(corpus, "tiny", "--tools", "jscfa", "--no-accuracy", "--baseline", baseline)
    assert run.returncode == 0, run.stderr
    assert re.search(r"## Engines.*\| tiny( \| [\d.]+){4} \| 5 \| 5 \|", run.stdout, re.DOTALL)


def test_an_unknown_program_gets_one_line(corpus):
    run = bench(corpus, "huge")
    assert run.returncode == 1
    assert run.stderr == "error: unknown program 'huge': choose from libraries, apps, large, small, all, none, tiny\n"


@pytest.mark.parametrize(
    ("folder", "group", "size"),
    [
        *[("corpus", "libraries", 48), ("corpus", "small", 48), ("corpus", "apps", 4), ("corpus", "large", 5)],
        ("corpus", "all", 57),
        *((f"unseen/{batch}", "all", 11 if batch == "fifth" else 12) for batch in BATCHES),
    ],
)
def test_the_groups(module, folder, group, size):
    assert len(module("corpus").choose_programs(DATASETS / folder, [group])) == size


@pytest.mark.parametrize("batch", BATCHES)
def test_the_corpus_installs_no_package_that_an_unseen_program_is_about(batch):
    locked = json.loads((DATASETS / "corpus/package-lock.json").read_text())["packages"]
    wanted = json.loads((DATASETS / "unseen" / batch / "package.json").read_text())["dependencies"]
    wanted.pop("reflect-metadata", None)  # The polyfill that decorators need
    assert {path.rpartition("node_modules/")[2] for path in locked} & wanted.keys() == set()


def test_the_time_limit_ends_a_tool(tmp_path, module):
    before = psutil.Process().children()
    cost = module("processes").measure(["sleep", "60"], tmp_path, tmp_path / "log", 0.05)
    assert cost.status is None
    assert psutil.Process().children() == before


def test_the_memory_limit_ends_a_tool(corpus):
    run = bench(corpus, "tiny", "--tools", "jscfa", "--no-accuracy", "--max-memory", "5")
    assert "| tiny | over 5 MiB |" in run.stdout


def test_ratios_to_jelly_are_by_group_and_where_both_finish(module, finished):
    seconds = {"a": (1, 4), "b": (8, 2), "app-c": (1, 10), "large-eslint": (4, 10)}
    runs = [
        finished(name, *each) for name, pair in seconds.items() for each in zip(("jscfa", "jelly"), pair, strict=True)
    ]
    runs += [finished("d", "jscfa", 9, "failed"), finished("d", "jelly", 1)]
    runs += [finished("large-e", "jscfa", 2), finished("large-e", "jelly", 9, "over 9 s")]
    costs = module("tables").costs(runs)
    assert "| a | 1.00 | 4.00 | 10 | 10 | 0.25 |" in costs
    assert "| large-e | 2.00 | over 9 s | 10 | 10 | - |" in costs
    assert module("tables").against_jelly(runs).splitlines()[6:] == [
        "| libraries | jscfa | 2 of 3 | 1.00 | b, d |",
        "| apps | jscfa | 1 of 1 | 0.10 | none |",
        "| large | jscfa | 1 of 2 | 0.40 | none |",
        "| apps and large | jscfa | 2 of 3 | 0.20 | none |",
        "| large-e, to Jelly on large-eslint | jscfa | - | 0.20 | - |",
    ]


def test_an_ablation_counts_what_changed_and_what_did_not_finish(module, finished, tmp_path):
    def run(program, tool, seconds, graph):
        folder = tmp_path / program / tool
        folder.mkdir(parents=True)
        (folder / "graph.json").write_text(graph)
        return finished(program, tool, seconds, "" if graph else "failed", folder)

    runs = [run(program, "jscfa", 1, "whole") for program in "abc"]
    runs += [run("a", "without-x", 2, "whole"), run("b", "without-x", 8, "less"), run("c", "without-x", 9, "")]
    score = module("accuracy").Score
    scores = {(program, "jscfa"): score(90, 90, 90, 1, 2) for program in "abc"}
    scores |= {("a", "without-x"): score(90, 90, 90, 1, 2), ("b", "without-x"): score(60, 30, 99, 1, 1)}
    assert module("tables").ablation(runs, scores, {"x": "repair"}).splitlines()[6:] == [
        "| nothing |  | 90.0 | 90.0 | 90.0 | 2.0 | 1.00 | 0 | 0 |",
        "| x | repair | 50.0 | 40.0 | 63.0 | 1.5 | 4.00 | 1: b | 1: c |",
    ]


@pytest.mark.parametrize("folder", ["corpus", "jelly", *(f"unseen/{batch}" for batch in BATCHES)])
def test_the_lock_files_pin_every_package_and_name_no_registry(folder):
    packages = json.loads((DATASETS / folder / "package-lock.json").read_text())["packages"]
    assert (
        packages.pop("")["dependencies"] == json.loads((DATASETS / folder / "package.json").read_text())["dependencies"]
    )
    assert [name for name, entry in packages.items() if "resolved" in entry or "integrity" not in entry] == []


def test_an_update_that_solved_afresh_is_also_held_against_a_solve_of_the_same_text(module):
    step = module("steps").Step
    steps = [
        step("", 0, None, 0, 10, 1, None),
        step("log", 4, None, 1, 1, 1, 100),
        step("delete", 4, "too costly", 1, 15, 1, 110),
    ]
    measured = module("steps").Measured(steps, [(20, 16)])
    assert "| tiny | 10.0 | 0.800 | 1.50 | 1.25 | 1 of 2 |" in module("steps").table({"tiny": measured})


def test_only_the_edits_that_were_solved_afresh_get_a_rival(corpus, module, tmp_path):
    step = module("steps").Step
    steps = [step("", 0, why, 0, 1, None, None) for why in (None, None, "too costly", None)]
    (tmp_path / "steps.jsonl").write_text("".join(json.dumps(each) + "\n" for each in steps))
    command = [sys.executable, "-m", "benchmark.pairs", corpus, "programs/tiny.js", "default", tmp_path]
    subprocess.run(command, cwd=DATASETS, check=True)
    [(update, rival)] = module("steps").read_measured(tmp_path).pairs
    assert update > 0
    assert rival > 0

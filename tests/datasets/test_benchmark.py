"""The benchmark, on a corpus of one tiny package."""

import importlib
import json
import os
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from jscfa.trace.model import load

DATASETS = Path(__file__).parents[2] / "datasets"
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


@pytest.mark.node
def test_the_tables(corpus, module):
    run = bench(corpus, "tiny", "--tools", "builtin", "--scale", "tiny")
    assert run.returncode == 0, run.stderr
    assert "| tiny | builtin | 66.7 | 66.7 | 75.0 | 1.5 |" in run.stdout
    assert "| builtin | 1 | 8 | 6 |" in run.stdout
    assert "| builtin | 10 | 71 | 60 |" in run.stdout
    # Jelly's graphs are scored by other code, which must give the same figures.
    work = corpus / "work" / "tiny"
    score = module("accuracy").score_graph(work / "builtin" / "graph.json", load(work / "run.trace"))
    assert score == pytest.approx((200 / 3, 200 / 3, 75, 1.5))


def test_an_unknown_program_gets_one_line(corpus):
    run = bench(corpus, "huge")
    assert run.returncode == 1
    assert run.stderr == "error: unknown program 'huge': choose from small, large, all, none, tiny\n"


def test_the_time_limit_ends_a_tool(tmp_path, module):
    before = psutil.Process().children()
    cost = module("processes").measure(["sleep", "60"], tmp_path, tmp_path / "log", 0.05)
    assert cost.status is None
    assert psutil.Process().children() == before


def test_an_unfinished_run_has_no_ratio(module):
    def run(program, tool, seconds, problem=""):
        return module("tools").Run(program, tool, Path(), module("processes").Cost(seconds, 10, 0), problem, {})

    runs = [run("a", "builtin", 1), run("a", "jelly", 4), run("b", "builtin", 4), run("b", "jelly", 4)]
    table = module("tables").costs([*runs, run("c", "builtin", 2), run("c", "jelly", 9, "over 9 s")])
    assert "| c | 2.00 | over 9 s | 10 | 10 | - |" in table
    assert "| 0.50 (of 2) |" in table


@pytest.mark.parametrize("folder", ["corpus", "jelly", "unseen/first", "unseen/second"])
def test_the_lock_files_pin_every_package_and_name_no_registry(folder):
    packages = json.loads((DATASETS / folder / "package-lock.json").read_text())["packages"]
    assert (
        packages.pop("")["dependencies"] == json.loads((DATASETS / folder / "package.json").read_text())["dependencies"]
    )
    assert [name for name, entry in packages.items() if "resolved" in entry or "integrity" not in entry] == []

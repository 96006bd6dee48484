"""Whole batches, with real processes."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, chdir, suppress

import psutil
import pytest
from repositories import write_files, write_tarball

import jscfa
from jscfa import cli
from jscfa.batch import job as jobs
from jscfa.batch.folder import read_records
from jscfa.batch.sources import parse_source
from jscfa.options import Options

pytestmark = pytest.mark.filterwarnings("ignore:partial result")
REPOSITORIES = ["app", "tool.tgz", "absent", "zlib"]


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """Holds the repositories, and their unbroken batch under a name that looks like a pattern and a partition."""
    home = tmp_path_factory.mktemp("repositories")
    write_files(
        home,
        {
            "app/index.js": "const dep = require('dep');\nfunction main() { dep.go(); ({}).lost(); }\nmain();\n",
            "zlib/index.js": "function idle() {}\nconst kept = [];\n",
            "node_modules/dep/package.json": '{"name": "dep"}',
            "node_modules/dep/index.js": "function go() { require('child_process').exec('x'); }\nexports.go = go;",
            "private.js": "function secret() {}",
            "list.txt": "# A comment\n\n" + "\r\n".join(REPOSITORIES),
        },
    )
    manifest = json.dumps({"name": "tool", "scripts": {"install": f"touch {home / 'ran'}"}})
    code = f"require('fs').writeFileSync({json.dumps(str(home / 'ran'))}, '');\n"
    code += f"require({json.dumps(str(home / 'private.js'))});\nexports.run = function run() {{}};"
    write_tarball(home / "tool.tgz", {"package/package.json": manifest, "package/index.js": code})
    with chdir(home):
        assert cli.run(["batch", "--from", "list.txt", "-o", "repo=[a]"]) == 3
    return home


@pytest.fixture
def batch(home, monkeypatch):
    monkeypatch.chdir(home)
    return home / "repo=[a]"


def all_tables(folder):
    with jscfa.load(folder) as results:
        names = ("files", "functions", "call_sites", "calls", "points_to", "listeners", "diagnostics")
        runs = results.runs.drop(columns="seconds")
        return {name: getattr(results, name).to_csv() for name in names} | {"runs": runs.to_csv()}


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not (answer := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return answer


def start(stack, *arguments):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen([sys.executable, "-m", *map(str, arguments)], start_new_session=True, **quiet)

    def stop():
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()

    stack.callback(stop)
    return process


def test_one_set_of_tables(batch, run_jscfa):
    runs = run_jscfa("query", batch, "FROM runs", "--format", "json")
    assert (runs.status, "1 of 4 runs did not finish" in runs.err) == (3, True)
    assert runs.rows("repo", "policy", "status", "reason") == [
        ("absent", "default", "failed", "no such file or folder"),
        ("app", "default", "ok", None),
        ("tool.tgz", "default", "ok", None),
        ("zlib", "default", "ok", None),
    ]
    with jscfa.load(batch) as results:
        assert results.files[["repo", "path"]].values.tolist() == [
            ["app", "../node_modules/dep/index.js"],
            ["app", "index.js"],
            ["tool.tgz", "index.js"],
            ["zlib", "index.js"],
        ]
        values = results.sql("SELECT repo, value_kind FROM points_to WHERE variable = 'kept'")
        assert values.values.tolist() == [["zlib", "array"]]
    assert not (batch.parent / "ran").exists()


def test_queries_reach_nothing_else(batch, run_jscfa):
    for sql in ("FROM 'list.txt'", f"EXPLAIN ANALYZE COPY (SELECT 1) TO '{batch}/tables/a.csv'"):
        assert run_jscfa("query", batch, sql).status == 1
    assert not (batch / "tables" / "a.csv").exists()
    assert "takes one results file" in run_jscfa("callers", batch, "go").err


def test_reachability_and_report_of_a_batch(batch, run_jscfa, tmp_path):
    path = run_jscfa("path", batch, "--to", "child_process.exec", "--format", "json", "--sarif", tmp_path / "a.sarif")
    assert path.rows("repo", "callee") == [("app", name) for name in ("<module>", "main", "go", "child_process.exec")]
    assert "zlib (default): No chain" in path.err
    runs = json.loads((tmp_path / "a.sarif").read_text())["runs"]
    found = {run["properties"]["repo"]: len(run["results"]) if "results" in run else None for run in runs}
    assert found == {"app": 1, "tool.tgz": 0, "zlib": 0, "absent": None}
    assert run_jscfa("unused", batch, "--kind", "function", "--format", "json").rows("repo", "name") == [
        ("zlib", "idle")
    ]
    assert run_jscfa("report", batch, "-o", tmp_path / "a.html").status == 2
    assert run_jscfa("report", batch, "-o", tmp_path / "a.html", "--repo", "./zlib").status == 0
    assert "function idle" in (tmp_path / "a.html").read_text()


def test_only_what_changed_is_done_again(batch, run_jscfa, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(batch.parent, tmp_path / "moved"))
    write_files(tmp_path / "moved", {"node_modules/dep/index.js": "function went() {}\nexports.go = went;"})
    again = run_jscfa("batch", "app", "tool.tgz", "zlib/", "-o", batch.name, "--timeout", 99, "--prune")
    assert again.status == 0
    assert sorted(line.partition("] ")[2] for line in again.err.splitlines()) == [
        "app (default): ok",
        "tool.tgz (default): unchanged",
        "zlib (default): unchanged",
    ]
    callees = run_jscfa("query", batch.name, "SELECT callee FROM calls WHERE caller = 'main'", "--format", "json")
    assert (callees.status, callees.rows("callee")) == (0, [("went",)])
    other = run_jscfa("batch", "zlib", "-o", batch.name, "--no-deps", "-s", "default", "-s", "0-cfa")
    assert "2 ok, 0 unchanged" in other.out
    assert [record.policy for record in read_records(tmp_path / "moved" / batch.name)][-2:] == ["0-cfa", "default"]


def test_wrong_usage_starts_nothing(batch, run_jscfa, tmp_path):
    for arguments in ([], ["app", "-s", "9-nonsense"], ["app", "--timeout", "0"], ["app", "-j", "0"]):
        assert run_jscfa("batch", *arguments, "-o", tmp_path / "out").status == 2
    assert not (tmp_path / "out").exists()


def test_budgets_and_crashes_are_outcomes(batch, monkeypatch):
    def run(**options):
        outcome = jobs.run_job(jobs.Job(parse_source("app"), Options((".",), **options)))
        return outcome.status, outcome.reason, "functions" in outcome.tables

    assert run(max_memory=1) == ("partial", "the solver stopped at the memory limit of 1 MiB", True)
    assert run(max_memory=1000, models=("absent.toml",))[0] == "failed"
    monkeypatch.setattr(jobs, "_GRACE_MEBIBYTES", 0)
    assert run(max_memory=2) == ("failed", "out of memory: killed at 3 MiB", False)
    monkeypatch.setattr(jobs, "_GRACE_SECONDS", 0)
    assert run(timeout=0.001) == ("failed", "out of time: killed after 0.002 s", False)
    monkeypatch.setattr("jscfa.children.run_child", lambda *_: -signal.SIGSEGV)
    assert run()[1].startswith("crashed: ended by signal 11")


def test_killed_and_run_again(batch, run_jscfa, tmp_path):
    with ExitStack() as stack:
        process = start(stack, "jscfa", "batch", *REPOSITORIES, "-o", tmp_path, "-j", 1)
        wait_until(lambda: (tmp_path / "batch.json").exists() and any(run.has_rows for run in read_records(tmp_path)))
        [orphan] = wait_until(psutil.Process(process.pid).children)
        process.kill()
        process.wait()
        with suppress(psutil.NoSuchProcess):
            wait_until(lambda: orphan.status() == psutil.STATUS_ZOMBIE)
    assert ("pending",) in run_jscfa("query", tmp_path, "FROM runs", "--format", "json").rows("status")
    assert "app (default): unchanged" in run_jscfa("batch", *REPOSITORIES, "-o", tmp_path).err
    assert all_tables(tmp_path) == all_tables(batch)


def test_a_cluster_that_loses_a_worker(batch, tmp_path):
    pytest.importorskip("distributed")
    contact, loopback = tmp_path / "scheduler.json", ["--host", "127.0.0.1", "--no-dashboard"]
    no_web = ["--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:
        start(stack, "dask", "scheduler", "--port", 0, "--scheduler-file", contact, *loopback, *no_web)
        address = json.loads(wait_until(lambda: contact.exists() and contact.read_text()))["address"]
        flags = ["--nthreads", 1, "--no-nanny", "--local-directory", tmp_path, *loopback, *no_web]
        workers = [start(stack, "dask", "worker", address, *flags) for _ in range(2)]
        client = start(stack, "jscfa", "batch", *REPOSITORIES, "-o", tmp_path / "out", "--scheduler", address)

        def is_analysing(worker):
            with suppress(psutil.Error):
                return any("jscfa.children" in child.cmdline() for child in psutil.Process(worker.pid).children())

        wait_until(lambda: next(filter(is_analysing, workers), None)).kill()
        assert client.wait(120) == 3
    assert all_tables(tmp_path / "out") == all_tables(batch)


def test_other_switches_make_another_run(run_jscfa, tmp_path):
    app = write_files(tmp_path / "app", {"index.js": "const tool = { sharpen() {} };\nlet lost;\nlost.sharpen();"})
    for flags, callees in (([], ["sharpen"]), (["--textbook"], []), (["--without", "names"], [])):
        assert "1 ok" in run_jscfa("batch", app, "-o", tmp_path / "batch", *flags).out
        with jscfa.load(tmp_path / "batch") as results:
            assert list(results.calls.callee) == callees
    assert run_jscfa("batch", app, "-o", tmp_path / "batch", "--without", "nothing").status == 2

"""The process that writes the results of `jscfa analyze`. Only a command that has not loaded DuckDB has one."""

import os
import select
import subprocess
import sys
from pathlib import Path

import duckdb
import psutil
import pytest

from jscfa.extractor.cores import spare_cores
from jscfa.results.reader import Database

pytestmark = pytest.mark.skipif(not spare_cores(), reason="there is no core for a second process")

SHOP = Path(__file__).parents[3] / "datasets/examples/shop"
ANALYZE = [sys.executable, "-m", "jscfa", "analyze", SHOP / "main.js", "--no-cache"]


def contents(path):
    with Database(path) as database:
        names = database.rows("SELECT schema_name || '.' || table_name FROM duckdb_tables()")
        tables = {name: database.rows(f"FROM {name}") for (name,) in names}
    tables["main.metrics"] = [(name, name.endswith(("_seconds", "_mib")) or x) for name, x in tables["main.metrics"]]
    return tables


@pytest.mark.parametrize("flags", [[], ["--values"]])
def test_it_writes_what_the_command_itself_would(tmp_path, run_jscfa, flags):
    here, there = ([*flags, "-o", tmp_path / f"{name}.duckdb", "--callgraph-json", tmp_path / name] for name in "ab")
    assert run_jscfa(*ANALYZE[3:], *here).status == 0
    subprocess.run([*ANALYZE, *there], check=True, capture_output=True, timeout=120)
    assert contents(tmp_path / "a.duckdb") == contents(tmp_path / "b.duckdb")
    assert len(contents(tmp_path / "b.duckdb")["main.calls"]) > 10
    assert run_jscfa("export", tmp_path / "b.duckdb", "--format", "jelly", "-o", tmp_path / "c").status == 0
    assert (tmp_path / "a").read_text() == (tmp_path / "b").read_text() == (tmp_path / "c").read_text()


def test_its_error_is_the_commands(tmp_path):
    with duckdb.connect(tmp_path / "mine.duckdb") as database:
        database.execute("CREATE TABLE mine AS SELECT 1")
    before = (tmp_path / "mine.duckdb").read_bytes()
    command = [*ANALYZE, "-o", "mine.duckdb", "--callgraph-json", "graph.json"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert run.returncode == 1
    assert run.stderr == "error: mine.duckdb: will not replace a database that is not a jscfa result\n"
    assert (os.listdir(tmp_path), (tmp_path / "mine.duckdb").read_bytes()) == (["mine.duckdb"], before)


@pytest.fixture
def waiting(tmp_path):
    """A command that has sent its sources and waits for a line, and its scribe."""
    script = """
import os, sys
from pathlib import Path
from jscfa.errors import JscfaError
from jscfa.results.scribe import scribe_for
try:
    with scribe_for(Path("r.duckdb")) as scribe:
        scribe.send(("internal.sources", {"text": "VARCHAR"}, [["f()"]]))
        while not os.listdir():
            os.sched_yield()
        print("ready", flush=True)
        input()
        scribe.finish({})
except JscfaError as error:
    print(error)
"""
    pipes = dict.fromkeys(("stdin", "stdout"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, text=True, **pipes) as process:
        try:
            assert select.select([process.stdout], [], [], 60)[0]
            assert process.stdout.readline() == "ready\n"
            (scribe,) = psutil.Process(process.pid).children()
            yield process, scribe
        finally:
            process.kill()


def test_it_removes_its_draft_if_the_command_is_killed(tmp_path, waiting):
    process, _ = waiting
    process.kill()
    assert process.stdout.read() == ""  # The scribe holds the pipe too, so it has ended.
    assert os.listdir(tmp_path) == []


def test_its_death_is_an_error(tmp_path, waiting):
    process, scribe = waiting
    scribe.kill()
    assert process.communicate("\n", timeout=60)[0] == "r.duckdb: cannot write: the process that was writing it died\n"
    assert not (tmp_path / "r.duckdb").exists()

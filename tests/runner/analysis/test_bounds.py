"""Limits hold for the whole run, and a killed run leaves nothing for long."""

import os
import subprocess
import sys
from itertools import count

import pytest
from repositories import write_files

import jscfa
from jscfa import datalog
from jscfa.budget import AT_ONCE, Budget
from jscfa.datalog import run as runs
from jscfa.results import edges
from jscfa.scratch import Scratch

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
MEASURED = """
import re, resource, sys
from jscfa import cli
if cap := int(sys.argv[1]):
    resource.setrlimit(resource.RLIMIT_AS, (cap << 20, cap << 20))
status = cli.run(["analyze", "main.js", *sys.argv[2:]])
print(status, int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) >> 10)
"""


def measured(folder, files, *flags, cap=0):
    """The exit status, the peak in MiB, and the messages."""
    command = [sys.executable, "-c", MEASURED, str(cap), *flags]
    done = subprocess.run(command, cwd=write_files(folder, files), capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return *map(int, done.stdout.split()[-2:]), done.stderr


def handlers(size):
    """Each of `size` calls may reach each of `size` functions."""
    functions = "".join(f"function h{number}(x) {{ return x; }},\n" for number in range(size))
    return f"const all = [{functions}];\n" + "all[process.argv[2]]({});\n" * size


@on_linux
def test_solving_and_writing_stay_near_the_limit(tmp_path):
    flags = "--max-memory", "160M", "--callgraph-json", "graph.json"
    status, peak, messages = measured(tmp_path, {"main.js": handlers(1500)}, *flags)
    assert (status, peak <= 1.25 * 160) == (3, True), peak
    assert "partial result: the solver stopped at the memory limit of 160 MiB" in messages


@on_linux
def test_a_file_that_would_pass_the_limit_is_left_out(tmp_path):
    files = {"main.js": "require('./huge'); require('./text');", "text.js": f"x = '{'a.b(c);' * 300_000}';"}
    status, peak, messages = measured(tmp_path, files | {"huge.js": "a.b(c);" * 300_000}, "--max-memory", "200M")
    assert (status, peak <= 1.25 * 200) == (3, True), peak
    assert "huge.js: skipped: there is not enough memory left to read it" in messages
    assert "text.js" not in messages


@on_linux
@pytest.mark.parametrize(
    ("nested", "reason"),
    [("[" * 2_000_000 + "]" * 2_000_000, "nested deeper"), ("!" * 4_000_000 + "x", "memory")],
    ids=["brackets", "operators"],
)
def test_deep_nesting_is_refused_before_it_is_parsed(tmp_path, nested, reason):
    status, peak, messages = measured(tmp_path, {"main.js": "require('./deep');", "deep.js": nested}, cap=2500)
    assert (status, peak < 200, reason in messages) == (0, True, True), (peak, messages)


def test_a_table_without_room_is_cut_and_marked(tmp_path, monkeypatch):
    write_files(tmp_path, {"main.js": handlers(40)})
    monkeypatch.setattr(Budget, "room", lambda _: 20_000)
    with jscfa.analyze(tmp_path / "main.js", max_memory=1e6) as results, pytest.warns(RuntimeWarning, match="memory"):
        assert results.partial
        assert 0 < len(results.calls) < 40 * 40


def test_tables_are_the_same_in_parts(tmp_path, monkeypatch):
    def tables():
        with jscfa.analyze(tmp_path / "main.js") as results:
            return [getattr(results, name).to_csv() for name in ("calls", "call_sites", "points_to")]

    write_files(tmp_path, {"main.js": handlers(12)})
    whole = tables()
    assert whole[0].count("\n") == 1 + 12 * 12
    monkeypatch.setattr(edges, "ROWS_AT_A_TIME", 11)
    monkeypatch.setattr("jscfa.results.writer.ROWS_AT_A_TIME", 11)
    assert tables() == whole


@pytest.mark.parametrize(("verdict", "most"), [(True, 2.5), (AT_ONCE, 0.5)])
def test_the_strata_after_a_stop_share_their_time(monkeypatch, verdict, most):
    endless = "".join(f".decl r{n}(x: number) .output r{n} r{n}(0). r{n}(x + 1) :- r{n}(x).\n" for n in range(20))
    ticks = count()
    monkeypatch.setattr(runs, "perf_counter", lambda: next(ticks) / 1000)
    solution = datalog.compile_program(datalog.Source("endless", endless)).solve({}, lambda _: verdict)
    assert solution.partial
    assert next(ticks) / 1000 < most


@pytest.mark.skipif(sys.platform == "win32", reason="needs flock")
def test_the_folder_of_a_killed_run_goes_and_others_stay(tmp_path):
    script = "import pathlib, jscfa.scratch as s; mine = s.Scratch(pathlib.Path()); print(flush=True); input()"
    (tmp_path / ".jscfa-not-ours").mkdir()
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, stdin=-1, stdout=-1) as other:
        other.stdout.readline()
        with Scratch(tmp_path), Scratch(tmp_path):
            assert len(os.listdir(tmp_path)) == 4
        other.kill()
    assert len(os.listdir(tmp_path)) == 2
    Scratch(tmp_path).remove()
    assert os.listdir(tmp_path) == [".jscfa-not-ours"]

"""The second, coarse run, brought about by a tiny limit."""

import re
from pathlib import Path

import pytest

import jscfa
from jscfa import cli
from jscfa.explain.rerun import rerun
from jscfa.results.reader import Database
from jscfa.rules.variant import Variant

SOURCE = """\
const from = { open() {}, shut() {} }, to = {};
function copy(key) { to[key] = from[key]; }
function call(callback) { callback(); }
copy("open"); copy("shut"); call(to.open);
"""


@pytest.fixture
def program(tmp_path, monkeypatch):
    (tmp_path / "main.js").write_text(SOURCE)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def tiny_limit(monkeypatch):
    usual = Variant.text

    def text(variant):
        edited, count = re.subn(
            r'^size_limit\("flow".*?\) :-', 'size_limit("flow", 1) :-', usual.__get__(variant), flags=re.M
        )
        assert count
        return edited

    monkeypatch.setattr(Variant, "text", property(text))


def marks(results):
    metrics = dict(results.metrics.values)
    notes = results.sql("SELECT message FROM diagnostics WHERE file IS NULL").message
    return metrics["coarse"], metrics["coarse_rerun"], [note.partition(" (")[0] for note in notes]


def test_an_overgrown_run_is_done_again_and_says_so(program, tiny_limit, engine, capsys):
    assert cli.run(["analyze", "main.js", "--engine", engine]) == 0
    assert "The analysis was coarse, as a finer attempt grew too much" in capsys.readouterr().out
    with jscfa.load("results.duckdb") as results:
        assert not results.partial
        assert marks(results) == (1, 1, ["the whole program was analysed coarsely"])
        assert "open" in set(results.sql("SELECT callee FROM calls WHERE line = 3").callee)


def test_why_repeats_the_coarse_run(program, tiny_limit):
    jscfa.analyze("main.js", output="results.duckdb").close()
    with Database(Path("results.duckdb")) as database:
        assert list(rerun(database).solution.rows("rerun")) == [("coarse",)]


def test_a_run_within_the_limit_is_done_once(program):
    with jscfa.analyze("main.js") as results:
        assert marks(results) == (0, 0, [])

"""What the release wrote knows nothing of doubt, and each answer says so."""

import json
import shutil

import pytest
from repositories import write_files

import jscfa
from jscfa import cli

WARNING = "cannot tell dead code from possible"


@pytest.mark.parametrize(
    ("command", "status"),
    [
        ("unused", 0),
        ("unused --fail", 1),
        ("path --to spare --fail", 0),
        ("path --to spare --fail-possible", 1),
        ("path --to child_process.exec --fail-possible", 1),
        ("path --to left --from right --fail-possible", 1),
    ],
)
@pytest.mark.parametrize("name", ["results.duckdb", "batch"])
def test_answers_say_so(stored, capsys, tmp_path, name, command, status):
    assert cli.run([*command.split(), str(stored / name), "--sarif", str(tmp_path / "out.sarif")]) == status
    assert WARNING in "".join(capsys.readouterr())
    assert WARNING in (tmp_path / "out.sarif").read_text()


def test_callers_the_report_and_queries_say_so(stored, capsys, tmp_path):
    results = str(stored / "results.duckdb")
    for arguments in (["callers", results, "spare"], ["query", results, "FROM holes"]):
        cli.run(arguments)
        assert WARNING in capsys.readouterr().err
    assert cli.run(["report", results, "-o", str(tmp_path / "report.html")]) == 0
    assert WARNING in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_python_says_so(stored):
    with jscfa.load(stored / "results.duckdb") as results:
        with pytest.warns(RuntimeWarning, match=WARNING):
            assert jscfa.unused(results, possible=True)[["name", "liveness"]].values.tolist() == [["spare", None]]
        with pytest.raises(AttributeError, match=WARNING):
            _ = results.holes


@pytest.mark.parametrize("name", ["a", "z"])
def test_a_batch_mixes_old_runs_and_new(stored, tmp_path, monkeypatch, capsys, name):
    """The two names put the new run before and after the old ones."""
    monkeypatch.chdir(tmp_path)
    shutil.copytree(stored / "batch", "batch")
    repo = {"a": "../" + tmp_path.name + "/a", "z": "z"}[name]
    write_files(tmp_path / name, {"index.js": "function left() {}\nfunction spare() {}\nleft(); ({}).lost();\n"})
    assert cli.run(["batch", repo, "-o", "batch"]) == 0
    assert json.loads((tmp_path / "batch/batch.json").read_text())["jscfa_batch_format"] > 1
    with jscfa.load("batch") as results, pytest.warns(RuntimeWarning, match="wrote 2 of 3 runs"):
        found = results.sql("SELECT policy, name, liveness FROM functions WHERE name IN ('left', 'spare') ORDER BY ALL")
        assert found.fillna("?").values.tolist()[2:] == [
            ["1-cfa", "left", "live"],
            ["1-cfa", "spare", "?"],
            ["default", "left", "live"],
            ["default", "spare", "dead"],
        ]
        assert results.holes[["policy", "text"]].values.tolist() == [["default", "({}).lost()"]]
    capsys.readouterr()
    assert cli.run(["unused", "batch"]) == 0
    assert capsys.readouterr().err.count(WARNING) == 2


def test_under_a_whole_program_of_the_release_nothing_is_dead(data, stored, tmp_path, capsys):
    output = tmp_path / "results.duckdb"
    with jscfa.analyze(data / "project/main.js", rules=stored / "1-cfa.dl", output=output) as results:
        assert results.sql("SELECT name, liveness FROM functions WHERE NOT reachable").values.tolist() == [
            ["spare", "possible"]
        ]
        assert jscfa.unused(results).empty
    assert cli.run(["path", str(output), "--to", "spare", "--fail-possible"]) == 1
    assert "do not say where they lost track" in capsys.readouterr().out

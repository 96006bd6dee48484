"""`jscfa analyze --watch`, as a process that a user leaves running."""

import json
import signal
import subprocess
import sys
import threading
from functools import partial

import pytest
from extractor.projects import write

import jscfa
from jscfa.analysis import watching
from jscfa.analysis.updates import Updater
from jscfa.options import Options

MAIN = 'function a() {}\nfunction b() {}\nrequire("./lib/later");\n'


def called(path):
    with jscfa.load(path) as results:
        return set(results.sql("SELECT callee FROM calls WHERE kind = 'call'").callee)


def test_it_keeps_the_file_current_until_it_is_interrupted(tmp_path):
    def save(name, text):
        """As editors do it, so that no half of a file is seen."""
        write(tmp_path.parent, {f"{tmp_path.name}.draft": text})
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path.parent / f"{tmp_path.name}.draft").replace(tmp_path / name)

    def read_until(word):
        return next(line for line in process.stdout if word in line)

    save("main.js", MAIN + "a();")
    command = [sys.executable, "-P", "-m", "jscfa", "analyze", "main.js", "--watch", "--callgraph-json", "graph.json"]
    output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    heed_ctrl_c = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # Background jobs ignore it.
    with subprocess.Popen(command, cwd=tmp_path, preexec_fn=heed_ctrl_c, **output) as process:
        deadline = threading.Timer(120, process.kill)
        deadline.start()
        try:
            read_until("Watching")
            assert called(tmp_path / "results.duckdb") == {"a"}
            save("main.js", MAIN + "b();\nlet = = (")
            assert next(process.stdout).startswith("warning: main.js:5: syntax error")
            read_until("Updated")
            assert called(tmp_path / "results.duckdb") == {"b"}
            (tmp_path / "main.js").unlink()
            assert "main.js: no such file" in next(process.stdout)
            assert called(tmp_path / "results.duckdb") == {"b"}
            save("main.js", MAIN)
            read_until("Updated")
            save("lib/later.js", "(function late() {})();")
            assert "2 files" in read_until("Updated")
            assert called(tmp_path / "results.duckdb") == {"late"}
            process.send_signal(signal.SIGINT)
            assert (process.stdout.read(), process.wait()) == ("", 130)
        finally:
            deadline.cancel()
            process.kill()
    assert len(json.loads((tmp_path / "graph.json").read_text())["files"]) == 2
    assert sorted(path.name for path in tmp_path.iterdir()) == ["graph.json", "lib", "main.js", "results.duckdb"]


def test_it_prints_no_rows(run_jscfa, tmp_path):
    outcome = run_jscfa("analyze", tmp_path, "--watch", "--format", "json")
    assert (outcome.status, "--watch" in outcome.err) == (2, True)


@pytest.mark.parametrize(
    ("change", "counts"),
    [
        ({"src/main.js": ""}, True),
        ({"src/deep/new.js": ""}, True),
        ({"package.json": {"name": "other"}}, True),
        ({"tsconfig.json": {}}, True),
        ({"jscfa.toml": "version = 1"}, True),
        ({".gitignore": "logs\nsrc"}, True),
        ({"node_modules/absent/index.js": ""}, True),
        ({"node_modules/used/index.js": "1"}, True),
        ({"node_modules/other/index.js": "1"}, False),
        ({"logs/today.js": "1"}, False),
    ],
)
def test_what_counts_as_a_change(tmp_path, change, counts):
    files = {"src/main.js": 'require("used"); require("absent");', "package.json": {}, ".gitignore": "logs"}
    write(tmp_path, files | dict.fromkeys(["node_modules/used/index.js", "node_modules/other/x.js", "logs/x.js"], ""))
    updater = Updater(Options((str(tmp_path),)))
    updater.read()
    assert not updater.footprint.is_outdated()
    write(tmp_path, change)
    assert updater.footprint.is_outdated() == counts


def test_without_watches_to_spare_it_polls(tmp_path, monkeypatch):
    def refuse(*_, **__):
        write(tmp_path, {"main.js": "changed"})
        raise OSError("OS file watch limit reached")

    updater = Updater(Options((str(write(tmp_path, {"main.js": ""})),)))
    updater.read()
    monkeypatch.setattr(watching.watchfiles, "watch", refuse)
    monkeypatch.setattr(watching, "_POLL_SECONDS", 0.01)
    watching.wait_for_change(updater.footprint)
    assert updater.footprint.is_outdated()

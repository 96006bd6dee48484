"""The small projects in `projects/`, against the answers that are written above their files.

=== name                       starts a project
analyze: main.js production    the paths, by default the folder, and keywords that are true
edges: a>b !a>c                `calls` has, or lacks, these. A function goes by the last part of its name
unused: old.js f               all that `unused` lists
possible: f                    all that `--possible` adds
entries: a.js:*:production     the whole table, as file, export and role
holes: import                  the kinds that functions hang on
--- lib/other.js               starts a file
"""

import re
from pathlib import Path

import pytest
from repositories import write_files

import jscfa
from jscfa.reachability.unused import find_unused
from jscfa.results.reader import Database

KEYWORDS = ("production", "values")


def read_projects():
    for path in sorted(Path(__file__).with_name("projects").glob("*.txt")):
        for text in re.split(r"^=== ", path.read_text(encoding="utf-8"), flags=re.M)[1:]:
            header, *parts = re.split(r"^--- (.+)\n", text, flags=re.M)
            title, *lines = header.splitlines()
            answers = {}
            for line in filter(None, lines):
                question, _, words = line.partition(":")
                answers.setdefault(question, []).extend(words.split())
            yield pytest.param(answers, dict(zip(parts[::2], parts[1::2], strict=True)), id=f"{path.stem}: {title}")


PROJECTS = list(read_projects())


def short(name):
    return name if name.startswith("<") else name.rpartition(".")[2]


def answers_for(folder, given, engine="builtin"):
    paths = [folder / word for word in given if word not in KEYWORDS] or [folder]
    keywords = dict.fromkeys(set(given) & set(KEYWORDS), True)
    jscfa.analyze(paths, root=folder, output=folder.parent / "results", engine=engine, **keywords).close()
    with Database(folder.parent / "results") as database:
        assert database.rows("FROM diagnostics WHERE severity = 'error'") == []
        found = [
            (each.liveness, short(each.name) if each.kind == "function" else each.name)
            for each in find_unused(database, False)
        ]
        return {
            "edges": {f"{short(a)}>{short(b)}" for a, b in database.rows("SELECT caller, callee FROM calls")},
            "unused": sorted(name for liveness, name in found if liveness == "dead"),
            "possible": sorted(name for liveness, name in found if liveness == "possible"),
            "entries": sorted(
                f"{file}:{export or ''}:{role}" for file, export, role, _ in database.rows("FROM entries")
            ),
            "holes": sorted({kind for (kind,) in database.rows("SELECT kind FROM holes WHERE functions > 0")}),
        }


@pytest.mark.parametrize(("expected", "files"), PROJECTS)
def test_a_project_gets_its_answers(tmp_path, expected, files):
    found = answers_for(write_files(tmp_path / "project", files), expected.get("analyze", []))
    assert expected.keys() - {"analyze"}
    wrong = [edge for edge in expected.get("edges", ()) if (edge.lstrip("!") in found["edges"]) == edge.startswith("!")]
    assert not wrong, sorted(found["edges"])
    lists = expected.keys() - {"analyze", "edges"}
    assert {question: found[question] for question in lists} == {
        question: sorted(expected[question]) for question in lists
    }


@pytest.mark.souffle
def test_the_engines_agree(tmp_path):
    plain = [project.values[1] for project in PROJECTS if "analyze" not in project.values[0]]
    files = {f"p{number}/{path}": text for number, project in enumerate(plain) for path, text in project.items()}
    folder = write_files(tmp_path / "project", files)
    builtin, souffle = (answers_for(folder, [], engine) for engine in ("builtin", "souffle"))
    assert len(builtin["unused"]) > 20
    assert souffle == builtin

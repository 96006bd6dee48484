"""Sequences of edits to generated programs. After each, the kept solution is held against a fresh one."""

import os
import random
import re
from dataclasses import replace

import pytest
from rules.reflective_programs import CALLS, FUNCTIONS, OBJECTS, Writer

from jscfa.analysis import pipeline
from jscfa.analysis.updates import Updater
from jscfa.options import Options
from jscfa.results import writer

STEPS = 4
SEEDS = range(1, 1 + int(os.environ.get("JSCFA_EDIT_SEEDS", "1")))
"""Raise it for a longer search."""
_LIMIT = re.compile(r'^(limit\("\w+"), \d+', re.M)
_STATEMENT = re.compile(r"let (v\d+); try")


class Editor:
    """Edits two generated files, of which the first loads the second."""

    def __init__(self, root, seed):
        self._root, self._random, self._writer = root, random.Random(seed), Writer(seed)
        self.files = {name: self._program() for name in ("main.cjs", "part.cjs")}
        self.files["main.cjs"].append('set(start, "q", require("./part.cjs")).q.p(first);')
        self.files["part.cjs"].append("module.exports = mix({ p: v1 }, v5);")
        self._earlier = []
        self.save()

    def _program(self):
        writer = Writer(self._random.random())
        writer.block({"F": ["first"], "O": ["start"], "V": ["first", "start"]}, 0, 18)
        return "\n".join(writer.lines).split("\n")

    def save(self):
        for name, lines in self.files.items():
            (self._root / name).write_text("\n".join(lines))

    def edit(self):
        """Changes, adds, deletes or moves a statement, or undoes an edit."""
        rng = self._random
        if self._earlier and rng.random() < 0.2:
            self.files = self._earlier.pop()
            return self.save()
        self._earlier.append({name: list(lines) for name, lines in self.files.items()})
        lines = self.files[rng.choice(list(self.files))]
        statements = {number: found[1] for number, line in enumerate(lines) if (found := _STATEMENT.match(line))}
        number, other = rng.sample(list(statements), 2)
        names = ["first", "start", *re.findall(r"(?:let|const) (v\d+)", "\n".join(lines[:number]))]
        expression = self._writer.fill(rng.choice([*OBJECTS, *FUNCTIONS, *CALLS]), dict.fromkeys("FOV", names))
        name = statements[number]
        match rng.randrange(4):
            case 0:
                lines[number] = f"let {name}; try {{ {name} = {expression}; }} catch {{}}"
            case 1:
                lines.insert(number + 1, f"{name} = {expression};")
            case 2:
                lines[number] = f"let {name}; try {{}} catch {{}}"
            case _:
                lines.insert(other, lines.pop(number))
        self.save()


@pytest.fixture(autouse=True)
def no_file(monkeypatch):
    """The tables are compared before they are written, which is most of the time here."""
    monkeypatch.setattr(writer, "write_results", lambda *_: None)


@pytest.fixture(params=[None, 3], ids=["usual limits", "limits of 3"])
def limit(request, monkeypatch):
    def lowered(options, choose=pipeline.choose_rules):
        variant = choose(options)
        parts = (part._replace(text=_LIMIT.sub(rf"\1, {request.param}", part.text)) for part in variant.parts)
        return replace(variant, parts=tuple(parts))

    if request.param is not None:
        monkeypatch.setattr(pipeline, "choose_rules", lowered)
    return request.param


def contents(solved):
    tables = solved.tables
    names = tables.columns.keys() - {"internal.decisions"}
    return {name: list(map(list, tables.columns[name])) for name in names} | {"calls": list(tables.edges)}


@pytest.mark.parametrize("seed", SEEDS)
def test_each_update_equals_a_fresh_solution_under_its_decisions(tmp_path, limit, seed):
    editor, options = Editor(tmp_path, seed), Options((str(tmp_path / "main.cjs"),))
    updater, output = Updater(options), tmp_path / "results.duckdb"
    decided = {relation for relation, _ in updater.update(output).solution.decisions}
    assert limit is None or seed > 1 or decided >= {"saturated", "repaired"}
    reasons = []
    for _ in range(STEPS):
        editor.edit()
        solved = updater.update(output)
        assert updater.prepare().session.differences() == {}
        reasons.append(solved.afresh)
    assert None in reasons
    fresh = pipeline.analyze(options, output)
    assert len(solved.solution.decisions) <= 1.25 * len(fresh.solution.decisions) + 10

    for name in editor.files:
        editor.files[name] = ["(function () {})();"]
    editor.save()
    solved, fresh = updater.update(output), pipeline.analyze(options, output)
    assert len(solved.solution.decisions) == len(fresh.solution.decisions)
    assert contents(solved) == contents(fresh)


def test_without_decisions_every_table_is_that_of_a_fresh_analysis(tmp_path):
    editor, options = Editor(tmp_path, 2), Options((str(tmp_path / "main.cjs"),), sensitivity="0-cfa", textbook=True)
    updater, output = Updater(options), tmp_path / "results.duckdb"
    updater.update(output)
    for _ in range(3):
        editor.edit()
        assert contents(updater.update(output)) == contents(pipeline.analyze(options, output))

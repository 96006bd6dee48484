import json
import shutil
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

import pytest

import jscfa
from jscfa.explain.answers import Explainer
from jscfa.explain.question import AboutCall, AboutValue, find_questions
from jscfa.explain.rerun import rerun
from jscfa.explain.source_map import key_phrase
from jscfa.explain.steps import lines_of
from jscfa.results.reader import Database

PROGRAM = Path(__file__).with_name("program")
RELATIONS = (
    *("argument", "await", "define", "import", "load", "parameter", "read_cell", "read_global", "return_variable"),
    *("load_computed", "store", "store_computed", "throw_variable"),
)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    path = tmp_path_factory.mktemp("why") / "results.duckdb"
    jscfa.analyze([PROGRAM / "main.js", PROGRAM / "lost.js"], root=PROGRAM, output=path)
    return path


@pytest.fixture(scope="module")
def database(results):
    with Database(results) as database:
        yield database


@pytest.fixture(scope="module")
def run(database):
    return rerun(database)


@pytest.fixture(scope="module")
def why(database, run):
    def ask(where, what=None, variable=None):
        question, *_ = find_questions(database, where, what, variable)
        return [(line.line, line.step) for line in lines_of(Explainer(run).explain(question).steps, run.source)]

    return ask


@pytest.fixture(scope="module")
def everything(database):
    """A question for each call edge and each points-to fact."""
    calls = database.rows("SELECT DISTINCT site_id, '', callee, callee_id FROM calls")
    values = database.rows(
        "SELECT variable, function_id, line, col, value, value_kind, value_file, value_line FROM points_to"
    )
    return [*(AboutCall(*row) for row in calls), *(AboutValue(*row[:4], row[4:]) for row in values)]


def test_a_function_through_a_call_and_a_property(why):
    assert why("main.js:9") == [
        (2, "defined"),
        (6, "passed as argument 1 to keep"),
        (3, "received as item"),
        (6, "returned by keep"),
        (8, "stored in .run"),
        (9, "read from .run, called"),
    ]


def test_built_ins_are_shown_where_they_are_called(why):
    pushed, iterated, called = why("main.js:14", "job")
    assert pushed == (12, "defined, through Array.prototype.push, stored in an element")
    assert iterated[0] == 13
    assert iterated[1].startswith("read from an element, through Array.prototype.forEach, passed as argument 1")
    assert called == (14, "called")


@pytest.mark.parametrize(
    ("where", "what", "expected"),
    [
        ("main.js:24", "hello", (23, "inherited")),
        ("main.js:32", "main.js:27", (30, "thrown by fail")),
        ("main.js:40", None, (36, "read from .helper, stored in .helper")),
        ("main.js:47", None, (46, "read from the promise's value")),
        ("main.js:56", "spread", (58, "defined, passed among the arguments of set")),
        ("main.js:62", "greet", (62, "returned by lazy, called")),
        ("main.js:67", None, (64, "stored in .put")),
        ("main.js:1", None, (1, "loads lib.js")),
    ],
)
def test_other_ways_to_travel(why, where, what, expected):
    assert expected in why(where, what)


def test_a_points_to_fact(why):
    hello = "Base.prototype.hello"
    expected = [(23, "made"), (24, f"passed as the receiver to {hello}, returned by {hello}")]
    assert why("same") == why("main.js:24", "main.js:23", "same") == expected


@pytest.mark.parametrize(
    ("where", "line", "reason"),
    [
        ("lost.js:3", 2, "has no .nothing, which nothing in the program writes"),
        ("lost.js:6", 5, "nothing passes argument 1 to run; it is called at lost.js:8"),
        ("lost.js:13", 11, "under a computed key"),
        ("lost.js:16", 15, "cannot resolve 'not-installed'"),
        ("lost.js:19", 18, "nothing calls dead"),
        ("lost.js:21", 18, "nothing calls dead"),
        ("lost.js:25", 25, "the eval on line 24"),
        ("lost.js:26", 26, "code run by eval is not analysed"),
        ("lost.js:28", 28, "only <any number>"),
        ("lost.js:30", 30, "quiet returns no function or object"),
    ],
)
def test_where_a_value_is_lost(why, where, line, reason):
    first_line, first_step = why(where)[0]
    assert first_line == line
    assert reason in first_step


def test_each_link_is_a_derived_fact_and_a_premise_of_the_next(run, everything):
    explainer, rows = Explainer(run), {}
    journeys = list(filter(None, map(explainer.journey, everything)))
    assert len(journeys) > 60
    for journey in journeys:
        assert len({row[-1] for _, row in journey}) == 1
        for relation, row in journey:
            if relation not in rows:
                rows[relation] = set(run.solution.rows(relation))
            assert row in rows[relation]
        for earlier, later in pairwise(journey):
            assert earlier in run.solution.derivation(*later)[1]


def test_each_step_agrees_with_the_facts(run, everything):
    """Uses the instructions and the answers without contexts, and no derivation."""
    facts = {name: list(run.solution.rows(name)) for name in RELATIONS}
    held = defaultdict(set, {var: set(values) for var, values in run.answers.sets("points_to")})
    callees, natives = defaultdict(set), defaultdict(set)
    for site, callee, _ in run.solution.rows("call_edge"):
        callees[site].add(callee)
    for site, name, _ in run.solution.rows("outside_call"):
        natives[site].add(name)
    places = run.source.places

    def at(relation, column, id):
        return [row for row in facts[relation] if row[column] == id]

    def callee_has(relation, site, name, value):
        functions = [callee for callee in callees[site] if places.function_names[callee] == name]
        return any(value in held[row[-1]] for function in functions for row in at(relation, 0, function))

    def passed(site, detail, value):
        role, name = detail.split(" to ", 1)
        index = -1 if role == "the receiver" else int(role.split()[1]) - 1
        functions = [callee for callee in callees[site] if places.function_names[callee] == name]
        receives = any(i == index and value in held[var] for f in functions for _, i, var in at("parameter", 0, f))
        gives = any(i == index and value in held[var] for _, i, var in at("argument", 0, site))
        return receives and (gives or natives[site] or index == -1)

    def stored(id, key, value):
        if stores := at("store", 1, id):
            return any(key_phrase(row[3]) == key and value in held[row[4]] for row in stores)
        if stores := at("store_computed", 1, id):
            return any(value in held[row[4]] or at("load_computed", 1, row[4]) for row in stores)
        defined = [row for row in facts["define"] if id in (row[1], row[3])]
        return any(row[2] in key and value in held[row[3]] for row in defined) or natives[id]

    def read(id, key, value):
        named = at("load", 1, id) + at("read_global", 1, id)
        if named and "getter" not in key:
            return value in held[id] and any(key == key_phrase(row[-1]) or key.endswith(row[-1]) for row in named)
        return value in held[id] or natives[id] or callees[id] or at("store_computed", 1, id)

    def source_holds(id, _, value):
        return value in held[id]

    checks = {
        "defined": lambda id, _, value: run.solution.decode("Value", value)[:2] == ("Closure", id),
        "made": lambda id, _, value: value in held[id] or run.solution.decode("Value", value)[1:2] == (id,),
        "passed as": passed,
        "passed among the arguments of": lambda id, _, value: any(value in held[r[2]] for r in at("argument", 0, id)),
        "received as": lambda id, _, value: at("parameter", 2, id) and value in held[id],
        "returned by": lambda id, name, value: value in held[id] and callee_has("return_variable", id, name, value),
        "thrown by": lambda id, name, value: callee_has("throw_variable", id, name, value),
        "stored in": stored,
        "read from": read,
        "through": lambda id, name, _: name in natives[id],
        "captured as": lambda id, _, value: any(value in held[row[2]] for row in at("read_cell", 1, id)),
        "awaited": lambda id, _, value: any(value in held[row[2]] for row in at("await", 1, id)),
        "imported": lambda id, _, value: at("import", 1, id) and value in held[id],
        "assigned to": source_holds,
    }
    explainer, checked = Explainer(run), set()
    for question in everything:
        if journey := explainer.journey(question):
            steps = explainer.explain(question).steps
            for id, action, detail in steps:
                if action in checks:
                    assert checks[action](id, detail, journey[0].row[-1]), (question, action, detail, places.line[id])
                    checked.add(action)
            if isinstance(question, AboutCall):
                assert steps[-1].id == question.site
    assert checked == set(checks)


def test_formats_and_limit(run_jscfa, results):
    table = run_jscfa("why", results, "main.js:9").out.splitlines()
    assert table[0] == "box.run() at main.js:9 may reach greet (main.js:2)"
    assert " ".join(table[5].split()) == "main.js:8 stored in .run box.run = kept;"
    outcome = run_jscfa("why", results, "main.js:13", "--format", "json", "--limit", "1")
    assert outcome.rows("chain", "file", "line", "source") == [(1, "main.js", 13, "queue.forEach((task) => {")]
    assert "1 more" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["main.js:9", "job"], 1, "no call there reaches 'job'"),
        (["main.js:10"], 1, "no call starts there"),
        (["kept", "job"], 1, "never holds 'job'"),
        (["kept", "--variable", "kept"], 2, "goes with FILE:LINE"),
    ],
)
def test_questions_without_an_answer(run_jscfa, results, arguments, status, message):
    outcome = run_jscfa("why", results, *arguments)
    assert outcome.status == status
    assert message in outcome.err


def test_refuses_changed_or_missing_sources(run_jscfa, tmp_path):
    folder, results = shutil.copytree(PROGRAM, tmp_path / "program"), tmp_path / "results.duckdb"
    run_jscfa("analyze", folder / "main.js", "-o", results)
    assert json.loads(run_jscfa("why", results, "main.js:9", "--format", "json").out)
    (folder / "lib.js").write_text("module.exports = {};")
    outcome = run_jscfa("why", results, "main.js:9")
    assert (outcome.status, outcome.out) == (1, "")
    assert "lib.js: has changed since" in outcome.err
    (folder / "main.js").unlink()
    assert "needs the files that were analysed" in run_jscfa("why", results, "main.js:9").err

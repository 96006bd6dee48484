"""A solution that is kept while the facts change, and the decisions with it."""

import os
import random

import pytest

from jscfa.datalog import Source, compile_program
from jscfa.engines import revision
from jscfa.engines.builtin import BuiltinEngine
from jscfa.engines.session import Session

from .test_decisions import BROKEN, CROWDED, EMPTY, LATE, MANY, RULES

SEEDS = range(int(os.environ.get("JSCFA_UPDATE_SEEDS", "12")))
NODES = 20
CHAIN = EMPTY | {"made": [(1, 7)], "assign": [(n + 1, n) for n in range(1, NODES - 1)]}


@pytest.fixture(scope="module")
def program():
    return compile_program(Source("test", RULES))


@pytest.fixture
def large(monkeypatch):
    """The programs here count as large, but any update is cheap enough."""
    monkeypatch.setattr(revision, "_TRIFLING_EFFORT", 0)
    monkeypatch.setattr(revision, "_SHARE_OF_EFFORT", 10**6)


def solved(session, *versions, afresh=None):
    """The answers and decisions for the last of the versions."""
    for facts in versions:
        solution = session.solve(facts, lambda: False)
    assert session.update.afresh == afresh
    assert session.differences() == {}
    return sorted(solution.rows("answer")), sorted(solution.decisions)


def assert_only_what_flows(facts, answers, decisions):
    """A replay cannot tell, since it is given what the full keys have kept."""
    edges = [*facts["assign"]]
    for name in ("near", "far"):
        edges += [(to, source) for to, source in facts[name] if ("repaired", f"{name}\t{to}") in decisions]
    found = set(facts["made"])
    while more := {(to, value) for to, source in edges for node, value in found if node == source} - found:
        found |= more
    values = {answer for answer in answers if answer[1] != MANY}
    assert values <= found
    assert all((node, MANY) in answers for node, _ in found - values)


@pytest.mark.parametrize("facts", [CROWDED, LATE, BROKEN])
def test_the_first_solution_is_that_of_any_run(program, facts):
    once = BuiltinEngine("test", RULES).solve(facts, lambda: False)
    expected = sorted(once.rows("answer")), sorted(once.decisions)
    assert solved(Session(program), facts, afresh="nothing was solved before") == expected


@pytest.mark.parametrize("seed", SEEDS)
def test_after_random_changes_no_value_is_stale_and_in_the_end_no_decision(program, request, seed):
    if seed % 2:
        request.getfixturevalue("large")
    rng, session = random.Random(seed), Session(program)
    counts = {"made": 8, "assign": rng.choice([12, 24, 40]), "near": 4, "far": 4, "used": 4}

    def row(name):
        return tuple(rng.randrange(NODES) for _ in range(1 if name == "used" else 2))

    facts = EMPTY | {name: [row(name) for _ in range(count)] for name, count in counts.items()}
    session.solve(facts, lambda: False)
    for _ in range(40):
        for name in rng.sample(list(counts), 2):
            facts = facts | {name: [*rng.sample(facts[name], counts[name] - 2), row(name), row(name)]}
        assert_only_what_flows(facts, *solved(session, facts))
    assert solved(session, EMPTY) == ([], [])


def test_no_value_is_stale_that_went_round_a_cycle_past_a_full_key(program):
    rng = random.Random(0)
    for _ in range(400):
        made = [(rng.randrange(8), value) for value in range(5)]
        facts = EMPTY | {"made": made, "assign": [(rng.randrange(8), rng.randrange(8)) for _ in range(16)]}
        session = Session(program)
        for kept in (5, 3):
            solution = session.solve(facts | {"made": made[:kept]}, lambda: False)
        assert_only_what_flows(facts | {"made": made[:3]}, set(solution.rows("answer")), [])


def test_a_larger_program_keeps_what_went_past_a_full_key_until_its_limit_is_lifted(program, large):
    rng = random.Random(0)
    for _ in range(400):
        made = [(rng.randrange(8), value) for value in range(5)]
        facts = EMPTY | {"made": made, "assign": [(rng.randrange(8), rng.randrange(8)) for _ in range(16)]}
        session = Session(program)
        answers = sorted(session.solve(facts, lambda: False).rows("answer"))
        assert solved(session, facts | {"made": [*made, (9, 9)]})[0] == [*answers, (9, 9)]
        solved(session, facts | {"made": made[:2]})
        assert solved(session, EMPTY) == ([], [])


def test_a_limit_is_lifted_when_the_values_fit_again(program):
    crowded = EMPTY | {"made": [(1, n) for n in range(5)], "assign": [(2, 1)]}
    session = Session(program)
    assert solved(session, EMPTY, crowded) == ([(1, MANY), (2, MANY)], [("full", "$Var(_, 1)")])
    assert solved(session, crowded | {"made": [(1, 0)]}) == ([(1, 0), (2, 0)], [])
    assert solved(session, crowded) == ([(1, MANY), (1, 0), (2, MANY), (2, 0)], [("full", "$Var(_, 1)")])


def test_a_full_key_keeps_a_value_only_while_that_still_comes(program):
    early, late = [(2, 7), (2, 8)], [(1, n) for n in range(4)]
    versions = [EMPTY | {"made": made, "assign": [(1, 2)]} for made in (early, early + late, early[1:] + late)]
    session = Session(program)
    assert solved(session, *versions[:2])[0] == [(1, MANY), (1, 7), (1, 8), (2, 7), (2, 8)]
    assert solved(session, versions[2])[0] == [(1, MANY), (1, 8), (2, 8)]


@pytest.mark.parametrize(("size", "idle", "stale"), [("small", 2, 0), ("large", 0, 0), ("large", 2, 1)])
def test_a_repair_is_taken_back_once_an_edit_elsewhere_fills_its_gap(program, request, size, idle, stale):
    if size == "large":
        request.getfixturevalue("large")
    broken = EMPTY | {"made": [(1, 10)], "near": [(3, 1)], "assign": [(3, 2)], "used": [(3,)]}
    mended, session = broken | {"made": [(1, 10), (2, 20)]}, Session(program)
    assert solved(session, EMPTY, *[broken] * (1 + idle))[1] == [("repaired", "near\t3")]
    assert [bool(solved(session, mended)[1]) for _ in range(stale + 1)] == [True] * stale + [False]
    assert solved(session, mended)[0] == [(1, 10), (2, 20), (3, 20)]


def test_the_decisions_follow_a_lesson():
    lesson = """.decl seen, known(id: number) .input known
    lesson("seen", "known"). seen(id) :- node(id, node), holds(node, _). answer(id, 0) :- known(id)."""
    session = Session(compile_program(Source("test", RULES + lesson)))
    versions = EMPTY | {"made": [(1, 7)]}, EMPTY | {"made": [(2, 7)]}
    assert solved(session, *versions) == ([(2, 0), (2, 7)], [("known", "2")])


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"_TRIFLING_EFFORT": 0}, "an update would cost too much"),
        ({"_FEW_BYTES": 0, "_GROWTH_OF_MEMORY": 1}, "updates have taken too much memory"),
        ({"_FEW_DECISIONS": 0}, "too many decisions may be stale"),
    ],
)
def test_it_solves_afresh_and_says_why(program, monkeypatch, settings, reason):
    for name, value in settings.items():
        monkeypatch.setattr(revision, name, value)
    answers, _ = solved(Session(program), CHAIN, CROWDED, afresh=reason)
    assert answers == [(0, MANY), (1, MANY), (2, MANY), (3, 7), (4, 7)]


def test_a_limit_that_follows_from_the_facts_applies_anew():
    rules = RULES.replace('limit("holds", 3, "full").', 'limit("holds", n, "full") :- used(n).')
    session, versions = Session(compile_program(Source("test", rules))), [CROWDED | {"used": [(n,)]} for n in (3, 9)]
    assert (1, 8) in solved(session, *versions, afresh="the limits or lessons have changed")[0]


def test_after_a_stop_or_an_interrupt_it_solves_afresh(program):
    def interrupt():
        raise KeyboardInterrupt

    session, reason = Session(program), "the last solution was not complete"
    session.solve(BROKEN, lambda: False)
    assert session.solve(CHAIN, lambda: True).partial
    assert session.update.afresh == "the update was stopped"
    assert len(solved(session, CHAIN, afresh=reason)[0]) == NODES - 1
    with pytest.raises(KeyboardInterrupt):
        session.solve(BROKEN, interrupt)
    assert len(solved(session, CHAIN, afresh=reason)[0]) == NODES - 1


def test_only_facts_that_differ_are_counted_even_if_they_stand_twice(program):
    rows, session = [(1, n % 1500) for n in range(3000)], Session(program)
    solved(session, EMPTY | {"far": rows}, EMPTY | {"far": [*rows[:1200], (2, 2), (1, 3), *rows[1201:]]})
    assert session.update == (None, 1, 0)
    solved(session, EMPTY | {"far": [row for row in rows if row != (1, 700)]})
    assert session.update == (None, 0, 2)

"""Solving in rounds, on small programs that state limits and want repairs as the rules of the analysis do."""

import pytest

from jscfa.datalog import Source
from jscfa.engines.builtin import BuiltinEngine
from jscfa.engines.decider import decide
from jscfa.engines.souffle import SouffleEngine

RULES = """
.type Frame = [name: symbol, parent: Frame]
.type Node = Var {frame: Frame, id: number} | Top {}
.type Value = Made {id: number} | Many {}
.decl limit(relation: symbol, size: number, decision: symbol)
.decl wanted(stage: number, repair: symbol, id: number)
.decl lesson(relation: symbol, decision: symbol)
.decl repaired(repair: symbol, id: number)
.decl full(node: Node)
.decl name(text: symbol)
.decl made, assign, near, far(to: number, from: number)
.decl used(id: number)
.input repaired, full, name, made, assign, near, far, used, holds

.decl node(id: number, node: Node)
node(id, $Var([text, nil], id)) :- name(text), id = range(1, 20).
node(0, $Top()).
.decl flow(from: Node, to: Node)
flow(source, target) :-
    (assign(to, from) ; near(to, from), repaired("near", to) ; far(to, from), repaired("far", to)),
    node(from, source), node(to, target).

limit("holds", 3, "full").
.decl holds(node: Node, value: Value) brie
holds(node, $Made(value)) :- made(id, value), node(id, node), !full(node).
holds(to, value) :- flow(from, to), holds(from, value), !full(to).
holds(node, $Many()) :- full(node).

.decl empty(id: number)
empty(id) :- used(id), node(id, node), !holds(node, _).
wanted(1, "near", id) :- empty(id).
wanted(2, "far", id) :- empty(id).

.decl answer(id: number, value: number)
.output answer
answer(id, value) :- node(id, node), holds(node, held), (held = $Made(value) ; held = $Many(), value = -1).
"""
MANY = -1
ODD = ' "é], $x(\\\\ '
EMPTY = {"name": [(ODD,)], "made": [], "assign": [], "near": [], "far": [], "used": []}
CROWDED = EMPTY | {"made": [*((id, n) for id in (0, 1) for n in range(9)), (3, 7)], "assign": [(2, 1), (4, 3)]}
# Only a repair, and so a later round, brings the values that take node 1 over its limit.
LATE = EMPTY | {"made": [(1, 7), (5, 1), (5, 2), (5, 3)], "near": [(2, 5)], "used": [(2,)], "assign": [(1, 2), (3, 1)]}
BROKEN = EMPTY | {"made": [(1, 10), (2, 20)], "near": [(3, 1)], "far": [(3, 2), (4, 2)], "used": [(1,), (3,), (4,)]}


def solve(engine, facts, rules=RULES, should_stop=lambda: False):
    prepared = BuiltinEngine("test", rules) if engine == "builtin" else SouffleEngine(rules)
    return prepared.solve(facts, should_stop)


def test_what_stays_within_the_limit_is_solved_once(engine):
    solution = solve(engine, EMPTY | {"made": [(1, 1), (1, 2), (1, 3)]})
    assert sorted(solution.rows("answer")) == [(1, 1), (1, 2), (1, 3)]
    assert (list(solution.decisions), solution.passes, solution.partial) == ([], 1, False)


def test_a_key_over_the_limit_is_decided_and_the_others_stay_exact(engine):
    solution = solve(engine, CROWDED)
    assert sorted(solution.rows("answer")) == [(0, MANY), (1, MANY), (2, MANY), (3, 7), (4, 7)]
    assert sorted(solution.decisions) == [("full", "$Top"), ("full", "$Var(_, 1)")]


def test_a_key_keeps_what_it_had_before_it_met_its_limit(engine):
    solution = solve(engine, LATE)
    assert sorted(solution.rows("answer")) == [
        (1, MANY),
        (1, 7),
        (2, 1),
        (2, 2),
        (2, 3),
        (3, MANY),
        (3, 7),
        (5, 1),
        (5, 2),
        (5, 3),
    ]


def test_a_lesson_starts_a_second_pass(engine):
    rules = (
        RULES
        + """
    .decl seen, known(id: number)
    .input known
    lesson("seen", "known"). seen(id) :- node(id, node), holds(node, _). answer(id, 0) :- known(id).
    """
    )
    solution = solve(engine, EMPTY | {"made": [(1, 7)]}, rules)
    assert (sorted(solution.rows("answer")), solution.passes) == ([(1, 0), (1, 7)], 2)
    assert list(solution.decisions) == [("known", "1")]


def test_a_wider_repair_is_applied_only_where_the_narrow_one_left_a_gap(engine):
    solution = solve(engine, BROKEN)
    assert sorted(solution.rows("answer")) == [(1, 10), (2, 20), (3, 10), (4, 20)]
    assert sorted(solution.decisions) == [("repaired", "far\t4"), ("repaired", "near\t3"), ("repaired", "near\t4")]


@pytest.mark.parametrize("facts", [CROWDED, BROKEN, LATE])
def test_one_run_over_what_is_written_for_souffle_gives_the_same_rows(facts):
    engine, replay = BuiltinEngine("test", RULES), {}
    for relation, line in decide([Source("test", RULES)], facts, lambda: False).replay:
        cells = [int(cell) if cell.isdecimal() else cell for cell in line.split("\t")]
        replay.setdefault(relation, []).append(tuple(cells))
    answer = set(engine.solve(facts, lambda: False).rows("answer"))
    assert set(engine.program.solve(facts | replay).rows("answer")) == answer
    assert set(engine.program.solve(facts).rows("answer")) != answer


@pytest.mark.parametrize(
    "endless",
    [
        'wanted(0, "next", 0). wanted(0, "next", n + 1) :- repaired("next", n).',
        '.decl step(n: number)\nstep(0). step(n + 1) :- step(n). wanted(0, "last", n) :- step(n), n < 0.',
    ],
    ids=["rounds", "one round"],
)
def test_a_budget_stops_it(engine, endless):
    answers = iter([False] * 30)
    assert solve(engine, BROKEN, RULES + endless, lambda: next(answers, True)).partial


@pytest.mark.souffle
def test_rules_that_only_souffle_accepts_are_decided_without_or_run_undecided():
    rules = RULES + ".decl least(n: number)\nleast(1). least(2).\nleast(a) <= least(b) :- b < a.\n"
    deciding = [Source("whole", rules), Source("usual", RULES)]
    solution = SouffleEngine(rules, deciding=deciding).solve(BROKEN, lambda: False)
    assert (3, 10) in solution.rows("answer")
    assert [warning.split(":")[0] for warning in solution.warnings] == [
        "the decisions were made without the added rules"
    ]

    solution = solve("souffle", BROKEN, rules)
    assert sorted(solution.rows("answer")) == [(1, 10), (2, 20)]
    assert [warning.split(",")[0] for warning in solution.warnings] == ["no limit or repair applies"]

"""Runs that go on after facts are added, and limits on the size of sets."""

import random
from array import array

import pytest

from jscfa.datalog import OPTIMISATIONS, Packed, Source, compile_program

RULES = """.type V = O {n: number} | Pair {left: P, name: symbol}
.type P = [id: number, rest: P]
.decl new(node: number, value: V) .decl flow(from: number, to: number) .decl closed(node: number)
.decl name(node: number, name: symbol)
.input new, flow, closed, name
.decl holds(node: number, value: V)
holds(node, value) :- new(node, value).
holds(to, value) :- flow(from, to), holds(from, value), !closed(to).
.decl has(node: number, n: number) has(node, n) :- holds(node, $O(n)).
.decl empty(node: number) empty(node) :- flow(_, node), !holds(node, _).
.decl called(node: number, name: symbol) brie called(node, text) :- name(node, text).
"""


def start(facts, optimisations=OPTIMISATIONS, **options):
    return compile_program(Source("r.dl", RULES), optimisations=optimisations).start(facts, **options)


def objects(node, *numbers):
    return [(node, ("O", number)) for number in numbers]


def test_a_later_negation_is_computed_again():
    run = start({"flow": [(1, 2), (2, 3)], "new": objects(2, 7)})
    run.solve()
    assert list(run.rows("empty")) == []
    run.add({"flow": [(4, 5)]})
    run.solve()
    assert list(run.rows("empty")) == [(5,)]
    run.add({"flow": [(3, 4)]})
    run.solve()
    assert (list(run.rows("empty")), run.exact) == ([], True)
    assert sorted(run.rows("has")) == [(2, 7), (3, 7), (4, 7), (5, 7)]


def test_only_evaluates_what_is_asked_for_and_the_rest_catches_up():
    run = start({"flow": [(1, 2)], "new": objects(1, 7)})
    run.solve()
    for number in (8, 9):
        run.add({"new": objects(1, number)})
        run.solve(only=["holds"])
    assert (run.size("holds"), run.size("has")) == (6, 2)
    run.solve()
    assert sorted(run.rows("has")) == [(node, n) for node in (1, 2) for n in (7, 8, 9)]


@pytest.mark.parametrize("without", ["", "copies"])
def test_a_guard_that_comes_later_stops_later_values_even_inside_a_cycle(without):
    ring = [(n, (n + 1) % 40) for n in range(40)] + [((n + 1) % 40, n) for n in range(40)] + [(20, 50), (50, 20)]
    run = start({"flow": ring, "new": [(n, ("O", n)) for n in range(40)]}, OPTIMISATIONS - {without})
    run.solve()
    run.add({"closed": [(10,), (30,)], "new": objects(0, 99)})
    run.solve()
    assert not run.exact
    assert {node for node, n in run.rows("has") if n == 99} == {*range(10), *range(31, 40)}
    assert len({node for node, n in run.rows("has") if n == 0}) == 41
    run.restart()
    run.solve()
    assert run.exact
    assert {node for node, n in run.rows("has") if n == 0} == {*range(10), *range(31, 40)}


def test_a_row_from_before_its_guard_keeps_its_derivation():
    run = start({"flow": [(1, 2)], "new": objects(1, 7)}, provenance=True)
    run.solve()
    run.add({"closed": [(2,)]})
    run.solve()
    [(_, value)] = run.rows("new")
    assert run.derivation("holds", (2, value)) == ("r.dl:8", [("flow", (1, 2)), ("holds", (1, value))])


def test_outlines_leave_out_inner_records():
    run = start({"new": [(1, ("Pair", (id, None), "a")) for id in range(3)] + objects(2, 7)})
    run.solve()
    assert run.outlines("new") == ['1\t$Pair(_, "a")', "2\t$O(7)"]


@pytest.mark.parametrize("earlier", [None, ["holds"], ["empty"], ["has", "called"]])
def test_finishing_keeps_only_the_outputs_and_what_is_asked_for(earlier):
    program = compile_program(Source("r.dl", RULES + ".output has"), profile=True)
    run = program.start({"flow": [(1, 2), (3, 4)], "new": objects(1, 7), "name": [(1, "a")]})
    run.solve(only=earlier)
    run.add({"new": objects(5, 8), "flow": [(5, 2), (5, 6)]})
    run.finish(keep=["empty"])
    assert (set(run.rows("has")), list(run.rows("empty"))) == ({(1, 7), (2, 7), (2, 8), (5, 8), (6, 8)}, [(4,)])
    assert [run.size(name) for name in ("holds", "flow", "new", "name", "called")] == [0] * 5
    assert {cost.relation: cost.rows for cost in run.profile if cost.rule == "(commit)"}["holds"] == 5


def test_a_key_refuses_values_beyond_its_limit_once():
    run = start({"flow": [(1, 3), (2, 3), (3, 4)], "new": objects(1, 1, 2) + objects(2, 3)}, watch={"holds": 2})
    run.solve()
    assert (run.refused(), run.exact) == ({"holds": [(3,)]}, False)
    assert len([n for node, n in run.rows("has") if node == 3]) <= 2
    run.add({"new": objects(3, 4, 5, 6)})
    run.solve()
    assert run.refused() == {"holds": [(4,)]}
    assert {(3, 4), (3, 5), (3, 6)} <= set(run.rows("has"))


def test_a_relation_that_ends_in_a_symbol_can_be_watched_if_it_is_brie():
    run = start({"name": [(1, "a"), (1, "b"), (2, "a")]}, watch={"called": 1})
    run.solve()
    assert (run.refused(), list(run.rows("called"))) == ({"called": [(1,)]}, [(2, "a")])
    with pytest.raises(ValueError, match="flow is not stored as sets"):
        start({}, watch={"flow": 1})


def test_a_stopped_stratum_keeps_its_rows_until_a_restart():
    text = ".decl n, later(x: number) n(0). n(x + 1) :- n(x), x < 99. later(x) :- n(x)."
    run = compile_program(Source("t.dl", text)).start({})
    run.solve(lambda state: state.size("n") >= 10, only=["n"])
    run.solve()
    assert (run.partial, run.size("later")) == (True, 11)
    run.restart()
    run.solve()
    assert (run.partial, run.size("later")) == (False, 100)


def test_a_value_has_a_text_for_fact_files():
    program, value = compile_program(Source("r.dl", RULES)), ("Pair", (-1, (2, None)), 'a, "b")\\')
    text = program.cell_text("V", value)
    assert text == r'$Pair([-1, [2, nil]], "a, \"b\")\\")'
    run = program.solve({"new": [(1, text), (2, "$Pair(nil,bare)")]})
    assert [run.decode("V", held) for _, held in run.rows("new")] == [value, ("Pair", None, "bare")]


def test_replaced_facts_are_gone():
    run = start({"flow": [(1, 2)], "new": objects(1, 7), "closed": [(2,)]})
    run.solve()
    run.replace({"closed": [], "new": objects(1, 8)})
    run.solve()
    assert (sorted(run.rows("has")), run.exact) == ([(1, 8), (2, 8)], True)


def test_a_value_is_given_as_tuples_or_by_its_number():
    value = ("Pair", (1, (2, None)), "x")
    run = start({"new": [(1, value)]})
    run.solve()
    ((_, number),) = run.rows("holds")
    run.add({"new": [(2, number)]})
    run.solve()
    assert [(node, run.decode("V", held)) for node, held in run.rows("holds")] == [(1, value), (2, value)]


@pytest.mark.parametrize(
    ("facts", "cause"),
    [
        ({"new": [(1, 5)]}, "no value has that number"),
        ({"new": [(1, ("O",))]}, "is no value of the type V"),
        ({"new": [(1, ("O", "x"))]}, "a number is needed"),
        ({"new": [(1, "$O(1")]}, "is no value of the type V"),
        ({"name": [(1, 2)]}, "a symbol must be a string"),
        ({"closed": [(2**31,)]}, "does not fit in 32 bits"),
        ({"name": Packed([array("i", [1]), array("i", [1])], ["a"])}, "no value has that number"),
        ({"name": Packed([array("i", [1]), array("i", [])], ["a"])}, "differ in length"),
        ({"closed": Packed([array("q", [1])], [])}, "must have 32 bits"),
    ],
)
def test_a_wrong_fact_is_refused_by_the_name_of_its_relation(facts, cause):
    with pytest.raises(ValueError, match=f"a row of {next(iter(facts))} is wrong: .*{cause}"):
        start(facts)


def test_packed_columns_go_in_and_come_out():
    run = start({"name": Packed([array("i", [-1, 2, 2]), array("I", [1, 0, 1])], ["a", "é"])})
    run.solve()
    (nodes, names), symbols = run.columns("called")
    assert sorted(zip(nodes, map(symbols.__getitem__, names), strict=True)) == [(-1, "é"), (2, "a"), (2, "é")]


@pytest.mark.parametrize("seed", range(3))
def test_values_get_all_round_a_cycle_that_is_found_while_they_are_on_their_way(seed):
    program, rng = compile_program(Source("r.dl", RULES)), random.Random(seed)
    for _ in range(600):
        flow = [(rng.randrange(6), rng.randrange(6)) for _ in range(12)]
        new = {(rng.randrange(6), rng.randrange(3)) for _ in range(3)}
        run = program.solve({"flow": flow, "new": [(node, ("O", n)) for node, n in sorted(new)]})
        while more := {(to, n) for source, to in flow for node, n in new if node == source} - new:
            new |= more
        assert set(run.rows("has")) == new

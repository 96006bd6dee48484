"""Shapes of rules that get a plan of their own."""

import pytest

from jscfa.datalog import OPTIMISATIONS, Source, compile_program


def solve(text, facts, **options):
    return compile_program(Source("plans.dl", text), **options).solve(facts)


@pytest.mark.parametrize("without", ["", "choices", "projections"])
def test_joins_that_begin_alike_keep_their_own_conditions_and_strings(without):
    text = """.decl e(a: number, s: symbol, b: number) .decl none, r(a: number) .input e, none
    r(0). r(b) :- r(a), e(a, "v1_a", b).
    r(b + 10), r(b + 20) :- r(a), e(a, "s0", b).
    r(b + 30) :- r(a), e(a, "s0", b), none(b).
    r(b + 40) :- r(a), e(a, _, b), e(b, _, _), !none(a)."""
    facts = {"e": [(0, "v1_a", 1), (1, "s0", 2), (1, "x0", 3)]}
    solution = solve(text, facts, optimisations=OPTIMISATIONS - {without})
    assert sorted(solution.rows("r")) == [(0,), (1,), (12,), (22,), (41,)]


def test_a_copy_rule_with_a_key_of_two_columns_takes_no_step_for_each_edge():
    text = """.type V = O {n: number}
    .decl edge(from: number, tag: symbol, to: number) .input edge
    .decl has(at: number, tag: symbol, value: V) .decl seen(at: number, tag: symbol, n: number)
    has(0, "a", $O(1)). has(0, "b", $O(2)).
    has(to, tag, x) :- edge(from, tag, to), has(from, tag, x).
    seen(at, tag, n) :- has(at, tag, $O(n))."""
    solution = solve(text, {"edge": [(n, "a", n + 1) for n in range(100)] + [(0, "b", 5), (5, "b", 0), (6, "b", 7)]})
    assert set(solution.rows("seen")) == {(n, "a", 1) for n in range(101)} | {(0, "b", 2), (5, "b", 2)}
    assert solution.steps < 20


def test_a_list_is_found_from_its_tail():
    text = """.type L = [head: number, tail: L]
    .decl asked(list: L, tag: symbol) .decl total(list: L, tag: symbol, n: number) .decl answer(n: number)
    asked([1, [2, [4, nil]]], "a"). asked([8, [4, nil]], "b").
    asked(tail, tag) :- asked([_, tail], tag).
    total(nil, tag, 0) :- asked(nil, tag).
    total(list, tag, head + n) :- asked(list, tag), list = [head, tail], total(tail, tag, n).
    answer(n) :- total(_, _, n)."""
    assert sorted(solve(text, {}).rows("answer")) == [(0,), (4,), (6,), (7,), (12,)]

"""Runs whose facts are retracted."""

import os
import random

import pytest

from jscfa.datalog import OPTIMISATIONS, AbandonedError, Source, compile_program

from .random_programs import RandomProgram
from .test_random_programs import decoded

SEEDS = range(600, 600 + int(os.environ.get("JSCFA_UPDATE_SEEDS", "12")))
"""Raise it for a longer search."""
PATHS = """.type V = O {n: number}
.decl new, flow(to: number, from: number)
.input new, flow
.decl holds(node: number, value: V)
holds(node, $O(n)) :- new(node, n).
holds(to, value) :- flow(to, from), holds(from, value).
.decl has(node: number, n: number) has(node, n) :- holds(node, $O(n)).
"""
# What the random programs lack.
RARE = """.decl closed, weight, start(a: number, b: number)
.input closed, weight, start
.decl same(a: number, b: number) eqrel
same(a, b) :- closed(a, b), !has(a, b).
start(a, c) :- start(a, b), flow(c, b), !closed(c, _).
.decl far(node: number, value: V)
far(node, value) :- holds(node, value), weight(node, _).
far(to, value) :- start(from, to), far(from, value), !closed(to, _), !has(from, 0).
far(to, value) :- weight(from, to), far(from, value).
.decl size, heaviest, nested, cheap, span, rich(a: number, b: number)
size(a, n) :- same(a, _), n = count : { holds(a, _) }.
heaviest(a, b) :- new(a, _), w = max x : { start(a, b), weight(b, x) }, w > 1.
nested(a, n) :- new(a, _), n = sum m : { flow(a, b), m = count : { far(b, $O(k)), !weight(k, b) } }.
cheap(a, b) :- new(a, b).
cheap(a, c) :- cheap(a, b), flow(c, b), count : { weight(c, _) } < 2.
span(a, n) :- weight(a, b), n = range(min x : { has(a, x) }, b).
rich(0, n) :- n = count : { far(_, _) }.
.decl average(a: number, x: float) average(a, x) :- flow(a, _), x = mean to_float(w) : { weight(a, w) }.
.decl wide(a: number, b: number, c: number) wide(a, b, c) :- flow(a, b), weight(b, c).
.decl pair(a: number, b: number) pair(x, b) :- new(x, a), wide(a, b, _).
"""


def begun(program, facts):
    run = program.start_updatable({name: sorted(rows) for name, rows in facts.items()})
    run.solve()
    run.begin_updates()
    return run


def changed(run, added, removed):
    run.change(added, removed)
    run.solve()
    run.end_update()
    return run


def hold_against_fresh_runs(program, rng, some_facts, rows, steps):
    """Between two comparisons, a few changes may each reach only some of the relations."""
    facts = {name: set(given) for name, given in some_facts(rows).items()}
    run = begun(program, facts)
    for _ in range(steps):
        for _ in range(rng.choice([1, 1, 3])):
            names, more = rng.sample(list(facts), rng.randint(1, 3)), some_facts(2)
            removed = {name: rng.sample(sorted(facts[name]), min(len(facts[name]), rng.randrange(3))) for name in names}
            added = {name: [row for row in more[name][: rng.randrange(3)] if row not in facts[name]] for name in names}
            facts |= {name: facts[name] - set(removed[name]) | set(added[name]) for name in names}
            run.change(added, removed)
            run.solve(only=rng.sample(list(program.relations), rng.randrange(3)))
        fresh = program.solve({name: list(given) for name, given in facts.items()})
        assert decoded(program, changed(run, {}, {})) == decoded(program, fresh)
    assert run.erased


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_program_has_the_rows_of_a_fresh_run_after_each_change(seed):
    generated = RandomProgram(seed)
    rng = generated.random
    optimisations = OPTIMISATIONS - set(rng.sample(sorted(OPTIMISATIONS), rng.choice([0, 0, 3])))
    program = compile_program(Source("random.dl", generated.text), optimisations=optimisations)
    numbers, rows = rng.choice([(3, 5), (5, 8), (12, 20)])
    hold_against_fresh_runs(program, rng, lambda count: generated.many_facts(numbers, count), rows, 16)


def test_so_have_equivalences_nested_aggregates_and_inputs_with_rules():
    program = compile_program(Source("rare.dl", PATHS + RARE))
    inputs = [name for name, relation in program.relations.items() if relation.is_input]
    for seed in SEEDS:
        rng = random.Random(seed)
        numbers = rng.choice([4, 8, 30])

        def some_facts(count, rng=rng, numbers=numbers):
            pairs = [(a, b) for a in range(numbers) for b in range(numbers)]
            return {name: rng.sample(pairs, count * (2 if name == "flow" else 1)) for name in inputs}

        hold_against_fresh_runs(program, rng, some_facts, numbers, 16)


def test_a_cycle_does_not_keep_its_values_alive():
    ring = [(n, (n + 1) % 40) for n in range(40)] + [((n + 1) % 40, n) for n in range(40)]
    run = begun(compile_program(Source("p.dl", PATHS)), {"flow": ring, "new": [(n, n) for n in range(40)]})
    changed(run, {}, {"new": [(n, n) for n in range(1, 40)]})
    assert sorted(run.rows("has")) == [(node, 0) for node in range(40)]
    changed(run, {}, {"flow": [(10, 9), (30, 31)]})
    assert sorted(node for node, _ in run.rows("has")) == [*range(10), *range(31, 40)]


def test_what_has_another_support_is_not_erased():
    chain = [(n + 1, n) for n in range(2, 1000)]
    facts = {"flow": [(2, 0), (2, 1), *chain], "new": [(0, 7), (1, 7)]}
    run = changed(begun(compile_program(Source("p.dl", PATHS)), facts), {}, {"new": [(0, 7)]})
    assert sorted(run.rows("has")) == [(node, 7) for node in range(1, 1001)]
    assert run.erased == 3


def test_a_key_that_grew_in_many_steps_knows_the_age_of_each_value():
    text = """.decl next(a: number, b: number) .decl reached(n: number) brie .input next
    reached(0). reached(b) :- reached(a), next(a, b)."""
    facts = {"next": [(n, n + 1) for n in range(99)] + [(n + 2, n) for n in range(98)] + [(3, 5)]}
    run = begun(compile_program(Source("r.dl", text)), facts)
    assert changed(run, {}, {"next": [(4, 5)]}).size("reached") == 100
    assert sorted(changed(run, {}, {"next": [(9, 10)]}).rows("reached")) == [(n,) for n in range(10)]
    assert changed(run, {"next": [(9, 50)]}, {}).size("reached") == 100
    assert changed(run, {}, {"next": [(9, 50)]}).size("reached") == 10


def test_a_choice_is_kept_until_a_change_reaches_it():
    text = PATHS + ".decl name, first(n: number, m: number) choice-domain n .input name first(n, m) :- name(n, m)."
    run = begun(compile_program(Source("c.dl", text)), {"name": [(1, 1), (1, 2)], "new": [(1, 7)]})
    assert list(changed(run, {"new": [(2, 8)]}, {"new": [(1, 7)]}).rows("has")) == [(2, 8)]
    with pytest.raises(AbandonedError, match="name has a choice-domain"):
        changed(run, {}, {"name": [(1, 1)]})


def test_an_update_is_abandoned_past_its_effort():
    facts = {"flow": [(n + 1, n) for n in range(1000)], "new": [(0, 7)]}
    run = begun(compile_program(Source("p.dl", PATHS)), facts)
    run.most_effort = run.effort + 1000
    with pytest.raises(AbandonedError, match="would cost too much"):
        changed(run, {}, {"new": [(0, 7)]})

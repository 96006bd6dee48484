"""Runs whose facts are retracted."""

import pytest

from jscfa.datalog import Source, compile_program

from .random_programs import RandomProgram
from .test_random_programs import decoded


def check_updates(seed, steps=12, **options):
    generated = RandomProgram(seed)
    rng, program = generated.random, compile_program(Source("random.dl", generated.text), **options)
    numbers, rows = rng.choice([(3, 5), (5, 8), (12, 20)])
    facts = {name: set(given) for name, given in generated.many_facts(numbers, rows).items()}
    run = program.start_updatable({name: sorted(given) for name, given in facts.items()})
    run.solve()
    run.begin_updates()
    for _ in range(steps):
        for _ in range(rng.choice([1, 1, 3])):
            fresh = generated.many_facts(numbers, 2)
            names = rng.sample(list(facts), rng.randint(1, 3))
            removed = {name: rng.sample(sorted(facts[name]), min(len(facts[name]), rng.randrange(3))) for name in names}
            added = {name: [row for row in fresh[name][: rng.randrange(3)] if row not in facts[name]] for name in names}
            facts |= {name: facts[name] - set(removed[name]) | set(added[name]) for name in names}
            run.change(added, removed)
            run.solve(only=rng.sample(list(program.relations), rng.randrange(3)))
        run.solve()
        run.end_update()
        assert decoded(program, run) == decoded(program, program.solve({n: list(given) for n, given in facts.items()}))


@pytest.mark.parametrize("seed", range(600, 612))
def test_after_each_change_the_rows_are_those_of_a_fresh_run(seed):
    check_updates(seed)

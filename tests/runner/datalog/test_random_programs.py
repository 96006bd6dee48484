"""The engine against a naive evaluator and against Soufflé, on seeded random programs."""

import subprocess

import pytest

from jscfa.datalog import OPTIMISATIONS, Source, compile_program

from .random_programs import RandomProgram


def solve(generated, provenance=False, **options):
    program = compile_program(Source("random.dl", generated.text), **options)
    return program, program.solve(generated.facts, provenance=provenance)


def decoded(program, solution):
    found = {}
    for name, relation in program.relations.items():
        types = [column.type for column in relation.columns]
        found[name] = {tuple(map(solution.decode, types, row)) for row in solution.rows(name)}
        assert solution.size(name) == len(found[name])
    return found


@pytest.mark.parametrize("seed", range(20))
def test_agrees_with_the_naive_evaluator(seed):
    generated = RandomProgram(seed)
    assert decoded(*solve(generated)) == generated.expected()


@pytest.mark.parametrize(("seed", "optimisation"), list(enumerate(sorted(OPTIMISATIONS), 100)))
def test_an_optimisation_changes_no_result(seed, optimisation):
    generated = RandomProgram(seed)
    assert decoded(*solve(generated, optimisations=OPTIMISATIONS - {optimisation})) == generated.expected()


@pytest.mark.parametrize("optimisation", sorted(OPTIMISATIONS - {"ordering", "remembering"}))
def test_each_switch_of_the_planner_changes_a_plan(optimisation):
    def plans(seed, optimisations):
        return compile_program(Source("r.dl", RandomProgram(seed).text), optimisations=optimisations).plans.strata

    assert any(plans(seed, OPTIMISATIONS) != plans(seed, OPTIMISATIONS - {optimisation}) for seed in range(20))


@pytest.mark.parametrize("seed", range(500, 516))
def test_optimisations_change_no_result_on_many_facts(seed):
    generated = RandomProgram(seed)
    generated.facts = generated.many_facts()
    assert decoded(*solve(generated)) == decoded(*solve(generated, optimisations=()))


@pytest.mark.parametrize("seed", range(200, 204))
def test_every_derived_row_leads_back_to_facts(seed):
    generated = RandomProgram(seed)
    program, solution = solve(generated, provenance=True)
    rows = {(name, row) for name in program.relations for row in solution.rows(name)}
    steps = {fact: solution.derivation(*fact) for fact in rows}
    proven = {fact for fact, step in steps.items() if step is None}
    assert proven == {(name, row) for name, given in generated.facts.items() for row in given}
    while ready := {fact for fact in rows - proven if proven.issuperset(steps[fact][1])}:
        proven |= ready
    assert proven == rows


@pytest.mark.parametrize("seed", range(400, 412))
def test_facts_added_in_rounds_give_what_they_give_at_once(seed):
    generated = RandomProgram(seed)
    program = compile_program(Source("random.dl", generated.text))
    facts = [(name, row) for name, rows in generated.facts.items() for row in rows]
    generated.random.shuffle(facts)
    run = program.start({})
    for name, row in facts:
        run.solve(only=generated.random.sample(list(program.relations), 3))
        run.add({name: [row]})
    run.solve()
    if not run.exact:
        run.restart()
        run.solve()
    assert run.exact
    assert decoded(program, run) == generated.expected()


def as_souffle_prints(value, kind):
    if kind in "ns":
        return str(value)
    if kind == "N":
        return "nil" if value is None else f"[{value[0]}, {value[1]}]"
    fields = ", ".join(map(as_souffle_prints, value[1:], {"A": "n", "B": "Ns", "C": ""}[value[0]]))
    return f"${value[0]}({fields})" if fields else f"${value[0]}"


@pytest.mark.souffle
@pytest.mark.parametrize("seed", range(300, 304))
def test_agrees_with_souffle(seed, tmp_path):
    generated = RandomProgram(seed)
    (tmp_path / "random.dl").write_text(generated.text)
    for name, rows in generated.facts.items():
        (tmp_path / f"{name}.facts").write_text("".join("\t".join(map(str, row)) + "\n" for row in rows))
    subprocess.run(["souffle", "--no-preprocessor", "-w", "random.dl"], cwd=tmp_path, check=True, timeout=60)
    for name, rows in decoded(*solve(generated)).items():
        if name not in generated.facts:
            ours = {"\t".join(map(as_souffle_prints, row, generated.relations[name])) or "()" for row in rows}
            assert ours == set((tmp_path / f"{name}.csv").read_text().splitlines()), name

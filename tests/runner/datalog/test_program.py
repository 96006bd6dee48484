"""The Python interface: the cache, observers, sets, profiles and derivations."""

import gc
import os
import random
import subprocess
import sys

import pytest

from jscfa.cache import cache_dir
from jscfa.datalog import OPTIMISATIONS, Column, Source, compile_program, compiler, reuse

POINTS_TO = Source(
    "p.dl",
    """.type V = O {site: symbol} | Null {}
.decl new(var: number, site: symbol) .decl flow(from: number, to: number)
.decl load, store(base: number, key: symbol, var: number) .input new, flow, load, store
.decl pts(var: number, value: V) .output pts .decl field(object: V, key: symbol, value: V)
pts(var, $O(site)) :- new(var, site).
pts(to, x) :- flow(from, to), pts(from, x).
pts(to, x) :- load(base, key, to), pts(base, o), field(o, key, x).
field(o, key, x) :- store(base, key, from), pts(base, o), pts(from, x).
.decl marked(key: symbol, value: V) btree marked(key, o) :- field(o, key, _), key = "k0".
pts(-1, o) :- marked(key, o), pts(var, o), new(var, _), key != "".
.decl sites(var: number, site: symbol) sites(var, site) :- pts(var, $O(site)).
""",
)
ENDLESS = Source(
    "n.dl", ".decl n, later(x: number) n(0). n(x + 1) :- n(x). later(x) :- n(x). later(x - 1) :- later(x), x > -5."
)


def tangle(seed):
    rng = random.Random(seed)
    return {
        "new": [(rng.randrange(150), f"s{i}") for i in range(40)],
        "flow": [(rng.randrange(150), rng.randrange(150)) for _ in range(190)],
        "load": [(rng.randrange(150), f"k{rng.randrange(6)}", rng.randrange(150)) for _ in range(20)],
        "store": [(rng.randrange(150), f"k{rng.randrange(6)}", rng.randrange(150)) for _ in range(12)],
    }


def in_new_process(code, **environment):
    setup = f"import sys; from jscfa.datalog import *; program = compile_program({POINTS_TO!r}); "
    command = [sys.executable, "-c", setup + code]
    return subprocess.run(command, env=os.environ | environment, capture_output=True, text=True, check=True).stdout


def test_cycles_and_shared_sets_give_the_same_rows_with_each_optimisation_off():
    plain = compile_program(POINTS_TO, optimisations=())
    programs = [compile_program(POINTS_TO, optimisations=OPTIMISATIONS - {name}) for name in ["", *OPTIMISATIONS]]
    for seed in range(4):
        expected = set(plain.solve(tangle(seed)).rows("sites"))
        assert len(expected) > 500
        for program in programs:
            assert set(program.solve(tangle(seed)).rows("sites")) == expected


def test_loads_from_many_objects_that_share_few_sets():
    objects = range(60)
    facts = {
        "new": [(1000 + o, f"o{o}") for o in objects] + [(2000 + third, f"x{third}") for third in range(3)],
        "store": [(1000 + o, "f", 2000 + o // 20) for o in objects],
        "flow": [(1000 + o, base) for base in range(40) for o in objects[base : base + 20]],
        "load": [(base, "f", 100 + base) for base in range(40)],
    }
    loaded = {(var, site) for var, site in compile_program(POINTS_TO).solve(facts).rows("sites") if 100 <= var < 1000}
    assert loaded == {(100 + base, f"x{o // 20}") for base in range(40) for o in (base, base + 19)}


def test_relations_are_described():
    relations = compile_program(POINTS_TO).relations
    assert relations["pts"].columns == (Column("var", "number", "number"), Column("value", "V", "adt"))
    assert [name for name, relation in relations.items() if relation.is_output] == ["pts"]
    assert [name for name, relation in relations.items() if relation.is_input] == ["new", "flow", "load", "store"]


@pytest.mark.parametrize("optimisations", [OPTIMISATIONS, ()])
def test_equal_sets_are_one_object(optimisations):
    facts = {"new": [(1, "a"), (2, "b")], "flow": [(1, 3), (2, 3), (2, 4), (1, 4)]}
    solution = compile_program(POINTS_TO, optimisations=optimisations).solve(facts)
    sets = dict(solution.sets("pts"))
    assert {solution.decode("V", value) for value in sets[3,]} == {("O", "a"), ("O", "b")}
    assert sets[3,] is sets[4,]


def test_wrong_use_is_refused():
    program = compile_program(POINTS_TO)
    with pytest.raises(ValueError, match="every row of new must have 2 columns"):
        program.solve({"new": [(1,)]})
    with pytest.raises(ValueError, match="neither a record nor an ADT"):
        program.solve({}).sets("new")
    with pytest.raises(ValueError, match="provenance=True"):
        program.solve({}).derivation("new", (1, "a"))
    with pytest.raises(ValueError, match="unknown optimisations: magic"):
        compile_program(POINTS_TO, optimisations=["magic"])


def test_an_observer_stops_a_stratum_and_the_later_ones_still_run():
    solution = compile_program(ENDLESS).solve({}, lambda state: state.size("n") >= 10)
    assert solution.partial
    assert 10 <= solution.size("n") <= 11
    assert set(solution.rows("later")) == {(x,) for x in range(-5, solution.size("n"))}
    assert gc.isenabled()


def test_an_observer_can_stop_one_huge_batch():
    text = ".decl n(x: number) n(0). n(0) :- n(x), a = range(0, 1000000), b = range(0, 10000), a + b + x < 0."
    assert compile_program(Source("t.dl", text)).solve({}, lambda state: True).partial


def test_a_stopped_run_holds_only_true_rows():
    program = compile_program(POINTS_TO)
    whole = program.solve(tangle(0), lambda state: False)
    stopped = program.solve(tangle(0), lambda state: state.size("field") > 0)
    assert (whole.partial, stopped.partial) == (False, True)
    assert set() < set(stopped.rows("sites")) < set(whole.rows("sites"))


def test_profile():
    solution = compile_program(POINTS_TO, profile=True).solve({"new": [(1, "a"), (1, "b")], "flow": [(1, 2)]})
    rows = {(entry.rule, entry.relation): entry.rows for entry in solution.profile}
    assert (rows["p.dl:5", "pts"], rows["p.dl:11", "sites"], rows["(commit)", "pts"]) == (2, 4, 4)
    assert compile_program(POINTS_TO).solve({}).profile == []


def test_a_derivation_does_not_go_round_a_cycle():
    facts = {"new": [(1, "a")], "flow": [(3, 2), (2, 3), (1, 2), (2, 1)]}
    solution = compile_program(POINTS_TO).solve(facts, provenance=True)
    (value,) = {value for _, value in solution.rows("pts")}
    assert solution.derivation("pts", (2, value)) == ("p.dl:6", [("flow", (1, 2)), ("pts", (1, value))])
    assert solution.derivation("pts", (1, value)) == ("p.dl:5", [("new", (1, "a"))])
    assert solution.derivation("new", (1, "a")) is None
    assert solution.derivation("pts", (9, value)) is None


def test_order_and_numbering_do_not_depend_on_the_hash_seed():
    code = f"solution = program.solve({tangle(1)!r}); print([list(solution.rows(name)) for name in program.relations])"
    assert in_new_process(code, PYTHONHASHSEED="1") == in_new_process(code, PYTHONHASHSEED="2")


def test_a_cache_hit_imports_no_compiler_and_damage_is_a_miss():
    code = "print('lark' in sys.modules or 'jscfa.datalog.compiler' in sys.modules)"
    compile_program(POINTS_TO)
    assert in_new_process(code) == "False\n"
    (entry,) = (cache_dir() / "datalog").iterdir()
    whole = entry.read_bytes()
    for damaged in (b"", whole[:-9], whole.replace(b"k0", b"k1")):
        entry.write_bytes(damaged)
        assert compile_program(POINTS_TO).solve({"new": [(1, "a")]}).size("pts") == 1
        assert entry.read_bytes() != damaged


@pytest.mark.parametrize(
    ("old", "new", "planned"),
    [
        # Each relation and constant gets another number.
        (".type V", '.decl first(x: symbol) first("early"). .type V', {"first"}),
        ("value: V) btree", "value: V)", {"marked", "pts"}),
        ("O {site: symbol} | Null {}", "Null {} | O {site: symbol}", {"pts", "sites"}),
    ],
)
def test_a_variant_plans_only_the_rules_that_differ(tmp_path, monkeypatch, old, new, planned):
    variant = Source("p.dl", POINTS_TO.text.replace(old, new))
    afresh = compile_program(variant).plans.strata
    monkeypatch.setenv("JSCFA_CACHE", str(tmp_path / "other"))
    monkeypatch.setattr(compiler, "_MANY_RULES", 0)
    compile_program(POINTS_TO)
    heads, plan = set(), reuse.firing
    monkeypatch.setattr(
        reuse, "firing", lambda layout, rule, delta: heads.add(rule.head.name) or plan(layout, rule, delta)
    )
    assert compile_program(variant).plans.strata == afresh
    assert heads == planned


def test_an_edited_include_is_compiled_again(tmp_path):
    (tmp_path / "main.dl").write_text('.decl r(x: number) .include "part.dl"')
    for number in (1, 2):
        (tmp_path / "part.dl").write_text(f"r({number}).")
        assert list(compile_program(tmp_path / "main.dl").solve({}).rows("r")) == [(number,)]


def test_an_unwritable_cache_is_no_error(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("JSCFA_CACHE", str(tmp_path / "file"))
    assert compile_program(POINTS_TO).solve({"new": [(1, "a")]}).size("pts") == 1


def test_cache_dir(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", "/xdg")
    monkeypatch.setenv("HOME", "/home/someone")
    assert cache_dir() == tmp_path / "cache"
    monkeypatch.delenv("JSCFA_CACHE")
    assert str(cache_dir()) == "/xdg/jscfa"
    monkeypatch.delenv("XDG_CACHE_HOME")
    assert str(cache_dir()) == "/home/someone/.cache/jscfa"

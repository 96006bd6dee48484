"""Generated programs, run under Node: the kernel misses no call, and no function that ran is ever dead."""

import json
import re
import subprocess
import sys
from functools import cache

import pytest
from rules.reflective_programs import reflective_program

from jscfa.analysis import pipeline
from jscfa.engines.builtin import BuiltinEngine
from jscfa.options import Options
from jscfa.results.places import Places
from jscfa.trace.model import Place, load

SEEDS = range(30)


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    root = tmp_path_factory.mktemp("reflective")
    for seed in SEEDS:
        (root / f"{seed}.cjs").write_text(reflective_program(seed))
    return root


@pytest.fixture(scope="module")
def trace(root, node, tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    files = [str(root / f"{seed}.cjs") for seed in SEEDS]
    (folder / "all.cjs").write_text(f"for (const file of {json.dumps(files)}) require(file);")
    command = [sys.executable, "-m", "jscfa", "trace", "--root", root, "-o", "run.trace", "--", node, "all.cjs"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True, timeout=120)
    return load(folder / "run.trace")


@cache
def engine(policy, textbook, limit=None):
    rules = pipeline.choose_rules(Options((".",), sensitivity=policy, textbook=textbook)).text
    if limit is not None:
        rules, count = re.subn(r'^(limit\("\w+"), \d+', rf"\1, {limit}", rules, flags=re.M)
        assert count >= 4
    return BuiltinEngine(policy, rules)


def solved(root, seed, engine):
    """The solution, and the place of each of its ids."""
    options = Options((str(root / f"{seed}.cjs"),), root=str(root), cache=False, timeout=60)
    extraction = pipeline.extract(options)
    solution = pipeline.solve(engine, extraction, options).solution
    assert not solution.partial
    places = Places(extraction.program)
    return solution, lambda id: Place(places.file[id].path, *places.span(id))


# Without limits, 1-obj takes many seconds on some of the later programs.
@pytest.mark.parametrize(("policy", "seeds"), [("0-cfa", SEEDS), ("default", SEEDS), ("1-obj", SEEDS[:20])])
def test_the_textbook_graph_has_every_call(root, trace, policy, seeds):
    found, files = set(), {f"{seed}.cjs" for seed in seeds}
    for seed in seeds:
        solution, place = solved(root, seed, engine(policy, textbook=True))
        found |= {(place(site), place(callee)) for site, callee, _ in solution.rows("call_edge")}
    ran = {(site, callee) for site, callee in trace.edges if site.file in files}
    assert len(ran) > 15 * len(seeds)
    assert sorted(ran - found) == []


@pytest.mark.parametrize("limit", [1, 3, None])
def test_no_function_that_ran_is_dead(root, trace, limit):
    alive, decided = set(), set()
    for seed in SEEDS:
        solution, place = solved(root, seed, engine("default", textbook=False, limit=limit))
        alive |= {place(function) for relation in ("reachable", "possible") for (function,) in solution.rows(relation)}
        decided |= {relation for relation, _ in solution.decisions}
    assert [f"{place.file}:{place.line}" for place in sorted(trace.functions.keys() - alive)] == []
    assert limit is None or decided >= {"saturated", "many_frames", "crowded", "repaired"}

"""The programs in `cases/`: against what they expect, against a run under Node, and on both engines."""

import json
import subprocess
import sys
from functools import cache

import pytest
from rules.language.programs import Edge, Graph, read_cases

from jscfa.trace.model import load

CASES = {case.name: case for case in read_cases()}
RUNNABLE = [name for name, case in CASES.items() if "not run" not in case.settings]


def is_in(name, place):
    return place.file.startswith(f"{name}/")


def marked(name):
    reason = CASES[name].settings.get("xfail")
    return pytest.param(name, marks=[pytest.mark.xfail(strict=True, reason=reason)] if reason else [])


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    root = tmp_path_factory.mktemp("language")
    for case in CASES.values():
        case.write(root)
    return root


@pytest.fixture(scope="module")
def graph_of(root):
    # One at a time, since the rules take signs from the whole program, such as which names it ever writes.
    return cache(lambda name: Graph(root, CASES[name].entries))


@pytest.fixture(scope="module")
def trace(root, node, tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    entries = [(root / CASES[name].entries[0]).as_uri() for name in RUNNABLE]
    (folder / "all.mjs").write_text(f"for (const entry of {json.dumps(entries)}) await import(entry);")
    command = [sys.executable, "-m", "jscfa", "trace", "--root", root, "-o", "run.trace", "--", node, "all.mjs"]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)
    assert run.returncode == 0, run.stderr
    return load(folder / "run.trace")


@pytest.mark.parametrize("name", [marked(name) for name in CASES])
def test_the_graph_has_the_expected_edges(graph_of, name):
    graph, expectations = graph_of(name), CASES[name].expectations
    assert expectations
    wrong = [
        f"line {expected.line}: {expected.text}, among "
        + " ".join(sorted(f"{edge.callee}:{edge.kind}" for edge in graph.edges if edge[:2] == expected[:2]))
        for expected in expectations
        if any(map(expected.matches, graph.edges)) == expected.absent
    ]
    wrong += [f"line {at.line}: reached" for at in graph.reachable if graph.names[at].rpartition(".")[2] == "never"]
    assert not wrong, "\n".join(wrong)


@pytest.mark.parametrize("name", RUNNABLE)
def test_a_run_bears_out_the_expectations(graph_of, trace, name):
    graph = graph_of(name)
    ran = [graph.names.get(place, traced) for place, traced in trace.functions.items() if is_in(name, place)]
    made = [Edge(site.file, site.line, graph.names[to], "") for site, to in trace.edges if to in graph.names]
    assert "never" not in {callee.rpartition(".")[2] for callee in ran}
    for expected in CASES[name].expectations:
        if expected.absent:
            assert not any(map(expected.matches, made)), expected
        # A trace has no built-ins, modules or implicit constructors.
        elif not expected.text.endswith((":native", ":external", ":import", ":new")):
            assert any(map(expected.names, ran)), expected


@pytest.mark.parametrize("name", [name for name in RUNNABLE if "xfail" not in CASES[name].settings])
def test_the_graph_has_all_that_a_run_does(graph_of, trace, name):
    graph = graph_of(name)
    assert [(site.line, trace.functions[to]) for site, to in trace.edges - graph.pairs if is_in(name, site)] == []
    assert [trace.functions[place] for place in trace.functions.keys() - graph.reachable if is_in(name, place)] == []


@pytest.mark.souffle
def test_the_engines_agree(root):
    entries = [entry for case in CASES.values() for entry in case.entries]
    builtin, souffle = (Graph(root, entries, engine) for engine in ("builtin", "souffle"))
    assert len(builtin.edges) > len(CASES)
    assert vars(souffle) == vars(builtin)

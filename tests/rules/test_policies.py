"""Every policy, on small cases and on generated programs."""

import shutil
import subprocess
from collections import defaultdict
from functools import cache
from itertools import product
from pathlib import Path
from typing import NamedTuple

import pytest
from rules.generated_programs import Program

from jscfa import cli
from jscfa.analysis import pipeline
from jscfa.options import Options
from jscfa.results.places import Places
from jscfa.rules.policy_names import FAMILIES, parse_policy

SEEDS = range(40)
ONE_OF_EACH = ["default", "0-cfa", "0-1-cfa", "2-cfa", "2-obj+1h", "arg1+1h", "arg", "acyclic", "h-cfa", "cfa2"]
ONE_OF_EACH += ["2-tcfa"]
MIXED = "1-cfa+1-obj+arg1+1h"

# Case: (the edges to `left` and `right` in a run, the edges that a loose policy adds, loose policies, exact ones).
CASES = {
    "identity": ({3: "left", 4: "right"}, None, "0-cfa 0-1-cfa 1-obj", "1-cfa arg1 arg acyclic h-cfa cfa2 default"),
    "closure": ({4: "left", 5: "right"}, None, "0-cfa", "1-cfa arg1"),
    "constructor": ({3: "left", 4: "right"}, None, "0-cfa", "0-1-cfa 1-cfa 1-obj"),
    "subclass": ({4: "left", 5: "right"}, None, "0-cfa 1-cfa", "0-1-cfa 2-cfa 1-obj"),
    "deep-wrappers": ({6: "left", 7: "right"}, None, "1-cfa 3-cfa", "4-cfa arg1 acyclic h-cfa cfa2"),
    "exception": ({3: "left", 4: "right"}, None, "0-cfa", "1-cfa cfa2"),
    "factory": ({3: "left", 4: "right"}, None, "0-cfa 2-cfa", f"1-cfa+1h arg1+1h {MIXED}"),
    "receiver": ({10: "left", 11: "right"}, None, "0-cfa 1-cfa", f"1-obj 2-cfa {MIXED}"),
    "plain-method": ({5: "left", 6: "right"}, None, "0-cfa 1-cfa", "1-obj"),
    "nested-receiver": ({7: "left", 8: "right"}, None, "1-obj 2-cfa", "2-obj+1h"),
    "recursion": ({3: "left", 4: "right"}, None, "1-cfa 3-cfa arg1", "arg2 arg acyclic h-cfa cfa2"),
    "reentry": ({4: "left"}, {(4, "right")}, "0-cfa acyclic", "h-cfa cfa2"),
}
POLICIES = sorted({*ONE_OF_EACH, *(name for *_, loose, exact in CASES.values() for name in f"{loose} {exact}".split())})
REFINEMENTS = [
    ("1-cfa", "2-cfa"),
    ("1-obj", "1-obj+1h"),
    ("1-obj+1h", "2-obj+1h"),
    ("1-cfa", "1-cfa+1h"),
    ("arg1", "arg1+1h"),
    ("arg1", "arg"),
    ("1-cfa+1h", MIXED),
    ("1-obj", MIXED),
    ("arg1+1h", MIXED),
]
# Each variant of the rules takes seconds to compile, so the kernel alone is not tried at every depth.
TEXTBOOK = sorted({*ONE_OF_EACH, *(policy for pair in REFINEMENTS for policy in pair)})


class Edge(NamedTuple):
    program: str
    site: int
    line: int
    callee: int
    name: str
    callee_line: int


def solver(policy, textbook=False):
    """A function from an extraction to its rows of `call_edge`."""
    options = Options((".",), sensitivity=policy, textbook=textbook, timeout=30)
    engine = pipeline.prepare_engine(pipeline.choose_rules(options), options)

    def solve(extraction):
        solution = pipeline.solve(engine, extraction, options).solution
        assert not solution.partial
        return set(solution.rows("call_edge"))

    return solve


class Batch:
    def __init__(self, folder):
        self.folder = folder
        # As modules, since scripts would share their top-level names.
        self.cases = []
        for case in sorted(Path(__file__).with_name("sensitivity").iterdir()):
            shutil.copy(case, folder / f"{case.stem}.cjs")
            self.cases.append(case.stem)
        self.programs = {f"generated-{seed}": Program(seed) for seed in SEEDS}
        for name, program in self.programs.items():
            (folder / f"{name}.cjs").write_text(program.source)
        # Apart, since they write to what they catch, and all programs of one analysis share the host's error object.
        extractions = [self.extract(self.cases), *(self.extract([name]) for name in self.programs)]
        self._parts = [(extraction, Places(extraction.program)) for extraction in extractions]
        self._found = cache(self._find)

    def extract(self, names, flow_sensitive=True):
        paths = tuple(str(self.folder / f"{name}.cjs") for name in names)
        return pipeline.extract(Options(paths, root=str(self.folder), flow_sensitive=flow_sensitive))

    def _find(self, policy, textbook):
        solve, found = solver(policy, textbook), set()
        for extraction, places in self._parts:
            for site, callee, _ in solve(extraction):
                file, line = places.file_and_line(site)
                name = places.function_names[callee]
                found.add(Edge(file.removesuffix(".cjs"), site, line, callee, name, places.line[callee]))
        return found

    def pairs(self, policy, textbook=False):
        return self._found(policy, textbook)

    def edges(self, policy, textbook=False):
        """For each program, the (line, callee) pairs."""
        edges = defaultdict(set)
        for edge in self.pairs(policy, textbook):
            edges[edge.program].add((edge.line, edge.name))
        return edges


@pytest.fixture(scope="module")
def batch(tmp_path_factory):
    return Batch(tmp_path_factory.mktemp("programs"))


@pytest.mark.parametrize("case", CASES)
def test_policies_separate_what_they_promise(batch, case):
    real, spurious, loose, exact = CASES[case]
    real_edges = set(real.items())
    spurious = spurious or {(line, callee) for line in real for callee in real.values()}

    def found(policy):
        return {(line, callee) for line, callee in batch.edges(policy)[case] if callee in ("left", "right")}

    expected = dict.fromkeys(loose.split(), real_edges | spurious) | dict.fromkeys(exact.split(), real_edges)
    assert {policy: found(policy) for policy in expected} == expected


@pytest.mark.parametrize(
    ("policy", "crossed"), [("0-cfa", True), ("2-cfa", True), ("arg1", False), ("cfa2", False), (MIXED, False)]
)
def test_fake_rebinding(batch, policy, crossed):
    tokens = {
        (edge.line, edge.callee_line)
        for edge in batch.pairs(policy)
        if edge.program == "rebinding" and edge.name.endswith("token")
    }
    assert tokens == {(3, 3), (4, 4)} | ({(3, 4), (4, 3)} if crossed else set())


@pytest.mark.parametrize("policy", POLICIES)
def test_a_call_without_tracked_values_is_still_analysed(batch, policy):
    assert batch.edges(policy)["no-value"] >= {(2, "right"), (3, "left"), (4, "bare"), (6, "indexed")}


@pytest.mark.parametrize(("policy", "textbook"), [*product(POLICIES, [False]), *product(TEXTBOOK, [True])])
def test_edges_contain_those_of_a_run(batch, policy, textbook):
    edges = batch.edges(policy, textbook)
    missed = {name: program.edges - edges[name] for name, program in batch.programs.items()}
    assert {name: edges for name, edges in missed.items() if edges} == {}


# These two hold for the kernel only: a finer policy meets the limits in other places, and may merge more there.
@pytest.mark.parametrize("policy", TEXTBOOK)
def test_edges_lie_within_those_of_0_cfa(batch, policy):
    assert batch.pairs(policy, textbook=True) <= batch.pairs("0-cfa", textbook=True)


@pytest.mark.parametrize(("coarse", "fine"), REFINEMENTS)
def test_more_context_never_adds_an_edge(batch, coarse, fine):
    assert batch.pairs(fine, textbook=True) <= batch.pairs(coarse, textbook=True)


@pytest.mark.parametrize("policy", [policy for policy in POLICIES if policy != "0-cfa"])
def test_the_generated_programs_tell_each_policy_from_0_cfa(batch, policy):
    coarse, fine = batch.edges("0-cfa"), batch.edges(policy)
    assert any(fine[name] < coarse[name] for name in batch.programs)


def test_the_interpreter_agrees_with_node(batch, node):
    script = "for (const file of process.argv.slice(1)) { console.log('#'); require(file); }"
    files = [batch.folder / f"{name}.cjs" for name in batch.programs]
    logs = subprocess.run([node, "-e", script, *files], capture_output=True, text=True, check=True).stdout
    logged = [{(int(line), name) for line, name in map(str.split, log.splitlines()[1:])} for log in logs.split("#")[1:]]
    assert logged == [program.edges for program in batch.programs.values()]
    assert sum(map(len, logged)) > 5 * len(SEEDS)


def test_every_family_is_tried():
    assert {term.family for policy in ONE_OF_EACH for term in parse_policy(policy).terms} == set(FAMILIES)


@pytest.mark.parametrize("policy", [*ONE_OF_EACH, MIXED])
def test_a_generated_variant_runs_on_plain_souffle_and_agrees(batch, souffle, policy, tmp_path):
    assert cli.run(["rules", "generate", "-s", policy, "-o", str(tmp_path)]) == 0
    names = [*batch.cases, *list(batch.programs)[:3]]
    paths = [str(batch.folder / f"{name}.cjs") for name in names]
    assert cli.run(["facts", *paths, "--root", str(batch.folder), "-s", policy, "-o", str(tmp_path / "facts")]) == 0
    subprocess.run([souffle, "-F", "facts", f"{policy}.dl"], cwd=tmp_path, check=True, timeout=300)
    in_order = "tcfa" in policy
    answer = "refined_call_edge.csv" if in_order else "call_edge.csv"
    rows = map(str.split, (tmp_path / answer).read_text().splitlines())
    assert {(int(site), int(callee), kind) for site, callee, kind in rows} == solver(policy)(
        batch.extract(names, in_order)
    )

"""Generated programs run under Node, and every value that a variable takes must be in `variable_values`."""

import json
import re
import subprocess
from collections import defaultdict
from pathlib import Path

import pytest
from rules.layers.solving import Analysed
from rules.layers.value_programs import OBSERVER, ValueProgram, observed

SEEDS = range(12)
WRITTEN = ("corners", "built_ins")
FLOW = {"flow_sensitive": True}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("values")
    sources = {f"{seed}.cjs": ValueProgram(seed).source for seed in SEEDS}
    sources |= {f"{name}.cjs": Path(__file__).with_name(f"{name}.js").read_text() for name in WRITTEN}
    for name, source in sources.items():
        (folder / name).write_text(source)
        (folder / f"observed-{name}").write_text(observed(source, name))
    return folder


@pytest.fixture(scope="module")
def observations(folder, node):
    (folder / "observer.cjs").write_text(OBSERVER)
    programs = [f"./observed-{seed}.cjs" for seed in [*SEEDS, *WRITTEN]]
    subprocess.run([node, "observer.cjs", "seen.jsonl", *programs], cwd=folder, check=True, timeout=60)
    seen = defaultdict(list)
    for line in (folder / "seen.jsonl").read_text().split("\n"):
        file, *observation = json.loads(line)
        seen[file].append(tuple(observation))
    return seen


def covers(predicted, line, name, type, text):
    return bool(predicted & {(line, name, type, text), (line, name, type, None), (line, name, "unknown", None)})


def predictions(path, **flags):
    return Analysed(path, values=True, **flags).table("variable_values", "line", "variable", "type", "constant")


@pytest.mark.parametrize("flags", [{}, FLOW | {"unroll": 2}, FLOW | {"limit": 2}, {"sensitivity": "cfa2"}], ids=str)
def test_every_observed_value_is_predicted(folder, observations, flags):
    missed, as_constants, total = [], 0, 0
    for file, seen in observations.items():
        predicted = predictions(folder / file, **flags)
        for line, name, type, text in seen:
            total += 1
            as_constants += text is not None and (line, name, type, text) in predicted
            if not covers(predicted, line, name, type, text):
                missed.append((file, line, name, type, text))
    assert missed == []
    for name in WRITTEN:
        declared = len(re.findall(r"^const v\d", (folder / f"{name}.cjs").read_text(), re.MULTILINE))
        assert len({variable for _, variable, _, _ in observations[f"{name}.cjs"]}) == declared
    # Calling everything unknown would be sound too.
    assert total > 5 * len(SEEDS)
    assert as_constants > total / 3


FINER = {
    "unroll": {"sensitivity": "0-cfa", "unroll": 3},
    "2-cfa": {"sensitivity": "2-cfa+1h"},
    "cfa2": {"sensitivity": "cfa2"},
    "flow": {"sensitivity": "0-cfa"} | FLOW,
}


def test_a_finer_policy_or_layer_never_adds_a_value(folder):
    removes = set()
    for seed in SEEDS[4:]:
        coarse = predictions(folder / f"{seed}.cjs", textbook=True, sensitivity="0-cfa")
        for name, flags in FINER.items():
            fine = predictions(folder / f"{seed}.cjs", textbook=True, **flags)
            assert [row for row in fine if not covers(coarse, *row)] == [], (seed, name)
            removes |= {name for row in coarse if not covers(fine, *row)}
    assert removes == set(FINER)


@pytest.mark.souffle
def test_the_engines_agree(folder):
    paths = [folder / f"{seed}.cjs" for seed in [*SEEDS[:2], *WRITTEN]]
    ours, theirs = (
        Analysed(*paths, values=True, flow_sensitive=True, unroll=2, engine=name) for name in ("builtin", "souffle")
    )
    for table in ("variable_values", "call_sites", "signatures", "internal.context_values"):
        assert ours.table(table) == theirs.table(table) != set()
    assert set(ours.tables.edges) == set(theirs.tables.edges) != set()

"""Generated programs run under Node, and every value that a variable takes must be in `variable_values`."""

import json
import subprocess
from collections import defaultdict
from pathlib import Path

import pytest
from rules.layers.solving import Analysed
from rules.layers.value_programs import OBSERVER, ValueProgram, observed

SEEDS = range(16)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("values")
    sources = {f"{seed}.cjs": ValueProgram(seed).source for seed in SEEDS}
    sources["corners.cjs"] = Path(__file__).with_name("corners.js").read_text()
    for name, source in sources.items():
        (folder / name).write_text(source)
        (folder / f"observed-{name}").write_text(observed(source, name))
    return folder


@pytest.fixture(scope="module")
def observations(folder, node):
    (folder / "observer.cjs").write_text(OBSERVER)
    programs = [f"./observed-{seed}.cjs" for seed in [*SEEDS, "corners"]]
    subprocess.run([node, "observer.cjs", "seen.jsonl", *programs], cwd=folder, check=True, timeout=60)
    seen = defaultdict(list)
    for line in (folder / "seen.jsonl").read_text().split("\n"):
        file, *observation = json.loads(line)
        seen[file].append(tuple(observation))
    return seen


@pytest.mark.parametrize(("flow_sensitive", "limit"), [(False, None), (True, None), (True, 2)])
def test_every_observed_value_is_predicted(folder, observations, flow_sensitive, limit):
    missed, as_constants, total = [], 0, 0
    for file, seen in observations.items():
        result = Analysed(folder / file, limit=limit, values=True, flow_sensitive=flow_sensitive)
        predicted = result.table("variable_values", "line", "variable", "type", "constant")
        for line, name, type, text in seen:
            total += 1
            as_constants += text is not None and (line, name, type, text) in predicted
            if not predicted & {(line, name, type, text), (line, name, type, None), (line, name, "unknown", None)}:
                missed.append((file, line, name, type, text))
    assert missed == []
    assert len({name for _, name, _, _ in observations["corners.cjs"]}) == 90
    # Calling everything unknown would be sound too.
    assert total > 5 * len(SEEDS)
    assert as_constants > total / 2


@pytest.mark.souffle
def test_the_engines_agree(folder):
    paths = [folder / f"{seed}.cjs" for seed in [*SEEDS[:3], "corners"]]
    ours, theirs = (Analysed(*paths, values=True, flow_sensitive=True, engine=name) for name in ("builtin", "souffle"))
    for table in ("variable_values", "calls", "signatures", "internal.context_values"):
        assert ours.table(table) == theirs.table(table) != set()

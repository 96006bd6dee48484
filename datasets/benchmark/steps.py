"""What `updates.py` measures, and its table."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmark.tables import section

PROGRAMS = ("app-dom", "app-format", "app-nest", "app-orders", "large-eslint")
TIMED_EDITS = 20
EDITS = 200


class Step(NamedTuple):
    """One solve. Times are seconds of CPU."""

    edit: str
    """Its kind and place. The first step is a one-shot solve, and has none."""
    facts: int
    """How many were added or removed."""
    afresh: str | None
    read: float
    solve: float
    store: float | None
    mib: float | None


class Measured(NamedTuple):
    steps: Sequence[Step]
    pairs: Sequence[Sequence[float]]
    """For each timed edit that was solved afresh, the seconds that `pairs.py` gives."""


def read_measured(folder: Path) -> Measured:
    return Measured(read_steps(folder / "steps.jsonl"), json.loads((folder / "pairs.json").read_bytes()))


def read_steps(path: Path) -> list[Step]:
    return [Step(*json.loads(line)) for line in path.read_text(encoding="utf-8").splitlines()]


def table(measured: Mapping[str, Measured]) -> str:
    header = [
        "program",
        "fresh s",
        "median",
        "worst",
        "paired",
        "afresh",
        "read s",
        "tables s",
        "MiB",
        "edits",
        "memory",
    ]
    note = (
        "`median` and `worst` are the time to solve after an edit, over that of a fresh solve before the first. "
        "`paired` is the worst of those solved afresh, each over a fresh solve of the same text that "
        "shares its core. "
        "`read s` and `tables s` are the medians of the rest of an update. "
        "`memory` is that after the last edit, over `MiB` after the first."
    )
    return section("Updates", note, header, [[program, *_figures(*each)] for program, each in measured.items()])


def _figures(steps: Sequence[Step], pairs: Sequence[Sequence[float]]) -> list[str]:
    fresh, timed = steps[0], steps[1 : TIMED_EDITS + 1]
    shares = [step.solve / fresh.solve for step in timed]
    paired = [update / rival for update, rival in pairs]
    first, last = steps[1].mib or 0, steps[-1].mib or 0
    return [
        f"{fresh.solve:.1f}",
        f"{median(shares):.3f}",
        f"{max(shares):.2f}",
        f"{max(paired):.2f}" if paired else "-",
        f"{sum(step.afresh is not None for step in timed)} of {len(timed)}",
        f"{median(step.read for step in timed):.1f}",
        f"{median(step.store or 0 for step in timed):.1f}",
        f"{first:,.0f}",
        str(len(steps) - 1),
        f"{last / first:.2f}",
    ]

"""The programs of a corpus, and their groups."""

import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from benchmark.processes import BenchmarkError

LIBRARIES, APPS, LARGE = "libraries", "apps", "large"
GROUPS = {
    LIBRARIES: (LIBRARIES,),
    APPS: (APPS,),
    LARGE: (LARGE,),
    "small": (LIBRARIES,),
    "all": (LIBRARIES, APPS, LARGE),
    "none": (),
}
"""The names that stand for several programs."""


def group_of(program: str) -> str:
    return APPS if program.startswith("app-") else LARGE if program.startswith("large-") else LIBRARIES


def programs_of(corpus: Path) -> dict[str, Path]:
    paths = sorted((corpus / "programs").glob("*"), key=lambda path: (GROUPS["all"].index(group_of(path.stem)), path))
    if not paths:
        raise BenchmarkError(f"{corpus}: has nothing in programs/")
    return {path.stem: path for path in paths}


def choose_programs(corpus: Path, names: Sequence[str]) -> dict[str, Path]:
    known = programs_of(corpus)
    chosen: dict[str, Path] = {}
    for name in names:
        if name in GROUPS:
            chosen |= {stem: path for stem, path in known.items() if group_of(stem) in GROUPS[name]}
        elif name in known:
            chosen[name] = known[name]
        else:
            raise BenchmarkError(f"unknown program '{name}': choose from {', '.join([*GROUPS, *known])}")
    return chosen


def install(corpus: Path) -> None:
    """Installs the locked packages, if none are there. Their scripts do not run."""
    if (corpus / "node_modules").is_dir():
        return
    command = ["npm", "ci", "--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"]
    if subprocess.run(command, cwd=corpus, stdin=subprocess.DEVNULL, stdout=sys.stderr, check=False).returncode:
        raise BenchmarkError(f"{corpus}: `npm ci` failed")

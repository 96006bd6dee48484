"""Makes a program out of independent copies of another, each with its own copy of the packages."""

import json
import shutil
from pathlib import Path

from benchmark.processes import BenchmarkError

COPIES = (1, 10)
ENTRY = "main.mjs"


def write_copies(corpus: Path, program: Path, count: int, root: Path) -> None:
    """`program` must be named after the one package that it uses."""
    packages = _packages_needed(corpus, program.stem)
    shutil.rmtree(root, ignore_errors=True)
    for number in range(count):
        for package in packages:
            shutil.copytree(corpus / package, root / f"copy-{number}" / package)
        shutil.copy(program, root / f"copy-{number}")
    imports = [f"import './copy-{number}/{program.name}';\n" for number in range(count)]
    (root / ENTRY).write_text("".join(imports), encoding="utf-8")
    (root / "package.json").write_text("{}\n", encoding="utf-8")


def _packages_needed(corpus: Path, name: str) -> set[str]:
    """The top-level folders of the package `name` and of all that it depends on."""
    locked = json.loads((corpus / "package-lock.json").read_bytes())["packages"]
    pending, needed = [f"node_modules/{name}"], set[str]()
    if pending[0] not in locked:
        raise BenchmarkError(f"--scale {name}: choose a program that is named after its package")
    while pending:
        folder = pending.pop()
        if folder in locked and folder not in needed:
            needed.add(folder)
            inside = [entry for path, entry in locked.items() if f"{path}/".startswith(f"{folder}/")]
            pending += [f"node_modules/{other}" for entry in inside for other in entry.get("dependencies", ())]
    return needed

"""The analyzers, and one measured run of one of them."""

import json
import shutil
from dataclasses import dataclass
from pathlib import Path

from benchmark.processes import JSCFA, BenchmarkError, Command, Cost, measure, output_of

TOOLS = ("builtin", "souffle", "jelly")
GRAPH, RESULTS, DIAGNOSTICS = "graph.json", "results.duckdb", "diagnostics.json"
_JELLY_MODULES = Path(__file__).parents[1] / "jelly" / "node_modules"
_JELLY = _JELLY_MODULES / "@cs-au-dk" / "jelly"
_PARTIAL = 3


@dataclass(frozen=True)
class Settings:
    policy: str
    timeout: float
    max_mib: int
    repeat: int


@dataclass(frozen=True)
class Run:
    program: str
    tool: str
    folder: Path
    """Holds the tool's log and what it wrote."""
    cost: Cost
    problem: str
    """Empty if the tool finished."""
    metrics: dict[str, float]
    """As in jscfa's table of that name."""


def why_missing(tool: str) -> str | None:
    if tool == "souffle" and not shutil.which("souffle"):
        return "souffle is not on PATH"
    if tool == "jelly" and not _JELLY.exists():
        return "Jelly is not installed; `make bench` installs it"
    return None


def describe(tool: str) -> str:
    if tool == "jelly":
        version = json.loads((_JELLY / "package.json").read_text(encoding="utf-8"))["version"]
        return f"Jelly {version} on Node {output_of([_node_for_jelly(), '--version']).strip()}"
    return "jscfa on its built-in engine" if tool == "builtin" else "jscfa on compiled Soufflé, with one thread"


def warm_up(tool: str, settings: Settings, folder: Path) -> None:
    """Compiles the rules, which a user does once. Soufflé takes minutes, so there is no time limit."""
    folder.mkdir(parents=True, exist_ok=True)
    entry = folder / "empty.js"
    entry.write_text("(() => {})();\n", encoding="utf-8")
    if measure(_command(tool, entry.name, settings, folder), folder, folder / "log.txt", float("inf")).status:
        raise BenchmarkError(f"{tool} fails on a program of one line: see {folder / 'log.txt'}")


def run_tool(tool: str, program: str, root: Path, entry: str, settings: Settings, folder: Path) -> Run:
    """The run of median time. One that does not finish is not repeated."""
    runs = []
    for _ in range(settings.repeat):
        folder.mkdir(parents=True, exist_ok=True)
        for name in (GRAPH, RESULTS, DIAGNOSTICS):
            (folder / name).unlink(missing_ok=True)
        cost = measure(_command(tool, entry, settings, folder), root, folder / "log.txt", settings.timeout)
        problem = _problem(tool, cost, settings, folder)
        if problem:
            return Run(program, tool, folder, cost, problem, {})
        runs.append(Run(program, tool, folder, cost, "", _metrics(tool, folder)))
    return sorted(runs, key=lambda run: run.cost.seconds)[len(runs) // 2]


def _node_for_jelly() -> str | Path:
    """Jelly needs Node 22, which is installed beside it on x86-64 Linux."""
    return next(_JELLY_MODULES.glob("node-linux-*/bin/node"), "node")


def _command(tool: str, entry: str, settings: Settings, folder: Path) -> Command:
    if tool == "jelly":
        node = [_node_for_jelly(), f"--max-old-space-size={settings.max_mib}", _JELLY / "lib" / "main.js"]
        return [*node, "-b", ".", "-j", folder / GRAPH, "--diagnostics-json", folder / DIAGNOSTICS, "--", entry]
    flags = ["-s", settings.policy, "--no-cache", "--max-memory", f"{settings.max_mib}M"]
    flags += ["--engine", "souffle", "--compile"] if tool == "souffle" else []
    return [*JSCFA, "analyze", entry, "--root", ".", *flags, "-o", folder / RESULTS, "--callgraph-json", folder / GRAPH]


def _problem(tool: str, cost: Cost, settings: Settings, folder: Path) -> str:
    if cost.status is None:
        return f"over {settings.timeout:g} s"
    if tool != "jelly" and cost.status == _PARTIAL:
        return f"over {settings.max_mib} MiB"
    if cost.status or not (folder / GRAPH).exists():
        return "failed"
    # Jelly ends well even when it gives up, as it does for lack of memory.
    return "gave up" if tool == "jelly" and json.loads((folder / DIAGNOSTICS).read_bytes())["aborted"] else ""


def _metrics(tool: str, folder: Path) -> dict[str, float]:
    if tool == "jelly":
        return {}
    rows = json.loads(output_of([*JSCFA, "query", folder / RESULTS, "SELECT * FROM metrics", "--format", "json"]))
    return {row["name"]: row["value"] for row in rows}

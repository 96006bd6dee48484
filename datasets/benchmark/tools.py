"""The analyzers, and one measured run of one of them."""

import compileall
import json
import shutil
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from benchmark.processes import JSCFA, BenchmarkError, Command, Cost, measure, output_of

GRAPH, RESULTS, DIAGNOSTICS = "graph.json", "results.duckdb", "diagnostics.json"
_JELLY_MODULES = Path(__file__).parents[1] / "jelly" / "node_modules"
_JELLY = _JELLY_MODULES / "@cs-au-dk" / "jelly"
_PARTIAL = 3


@dataclass(frozen=True)
class Tool:
    name: str
    flags: tuple[str, ...] = ()
    """More flags of `jscfa analyze`."""
    executable: tuple[str, ...] = JSCFA


OURS = Tool("jscfa")
SOUFFLE = Tool("souffle", ("--engine", "souffle", "--compile"))
JELLY = Tool("jelly")
TOOLS = {tool.name: tool for tool in (OURS, SOUFFLE, JELLY)} | {"builtin": OURS}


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


def why_missing(tool: Tool) -> str | None:
    if tool == SOUFFLE and not shutil.which("souffle"):
        return "souffle is not on PATH"
    if tool == JELLY and not _JELLY.exists():
        return "Jelly is not installed; `make bench` installs it"
    return None


def describe(tool: Tool) -> str:
    if tool == JELLY:
        version = json.loads((_JELLY / "package.json").read_text(encoding="utf-8"))["version"]
        return f"Jelly {version} on Node {output_of([_node_for_jelly(), '--version']).strip()}"
    return "jscfa on compiled Soufflé, with one thread" if tool == SOUFFLE else "jscfa on its built-in engine"


def switches() -> dict[str, str]:
    """The sort of each approximation and repair, by its name."""
    rows = json.loads(output_of([*JSCFA, "rules", "list", "--switches", "--format", "json"]))
    return {row["name"]: row["sort"] for row in rows}


def without(switch: str) -> Tool:
    return Tool(f"without-{switch}", ("--without", switch))


def on_rules_of(baseline: Path, policy: str, folder: Path) -> tuple[Tool, Tool]:
    """The jscfa at `baseline` and this one, both with the rules of the former."""
    executable = (str(baseline.absolute()),)
    output_of([*executable, "rules", "generate", "-s", policy, "-o", folder, "--force"])
    flags = ("--rules", str(folder / f"{policy}.dl"))
    return Tool("baseline", flags, executable), Tool("jscfa-on-its-rules", flags)


def write_bytecode() -> None:
    """As pip does when it installs. A checkout gets none by itself where PYTHONDONTWRITEBYTECODE is set."""
    for package in ("jscfa", "jscfa.extractor", "jscfa.rules"):
        compileall.compile_dir(import_module(package).__path__[0], quiet=2)


def warm_up(tool: Tool, settings: Settings, folder: Path) -> None:
    """Compiles the rules, which a user does once. Soufflé takes minutes, so there is no time limit."""
    folder.mkdir(parents=True, exist_ok=True)
    entry = folder / "empty.js"
    entry.write_text("(() => {})();\n", encoding="utf-8")
    if measure(_command(tool, entry.name, settings, folder), folder, folder / "log.txt", float("inf")).status:
        raise BenchmarkError(f"{tool.name} fails on a program of one line: see {folder / 'log.txt'}")


def run_tool(tool: Tool, program: str, root: Path, entry: str, settings: Settings, folder: Path) -> Run:
    """The run of median time. One that does not finish is not repeated."""
    runs = []
    for _ in range(settings.repeat):
        folder.mkdir(parents=True, exist_ok=True)
        for name in (GRAPH, RESULTS, DIAGNOSTICS):
            (folder / name).unlink(missing_ok=True)
        max_mib = float("inf") if tool == JELLY else settings.max_mib
        cost = measure(_command(tool, entry, settings, folder), root, folder / "log.txt", settings.timeout, max_mib)
        problem = _problem(tool, cost, settings, folder)
        if problem:
            return Run(program, tool.name, folder, cost, problem, {})
        runs.append(Run(program, tool.name, folder, cost, "", _metrics(tool, folder)))
    return sorted(runs, key=lambda run: run.cost.seconds)[len(runs) // 2]


def _node_for_jelly() -> str | Path:
    """Jelly needs Node 22, which is installed beside it on x86-64 Linux."""
    return next(_JELLY_MODULES.glob("node-linux-*/bin/node"), "node")


def _command(tool: Tool, entry: str, settings: Settings, folder: Path) -> Command:
    if tool == JELLY:
        node = [_node_for_jelly(), f"--max-old-space-size={settings.max_mib}", _JELLY / "lib" / "main.js"]
        return [*node, "-b", ".", "-j", folder / GRAPH, "--diagnostics-json", folder / DIAGNOSTICS, "--", entry]
    # Watching its own memory slows jscfa down, so `measure` does that, except for Soufflé, which is a child.
    flags = [*tool.flags, "--no-cache", *(["--max-memory", f"{settings.max_mib}M"] if tool == SOUFFLE else [])]
    flags += [] if "--rules" in tool.flags else ["-s", settings.policy]
    outputs: Command = ["-o", folder / RESULTS, "--callgraph-json", folder / GRAPH]
    return [*tool.executable, "analyze", entry, "--root", ".", *flags, *outputs]


def _problem(tool: Tool, cost: Cost, settings: Settings, folder: Path) -> str:
    if cost.status is None and cost.seconds >= settings.timeout:
        return f"over {settings.timeout:g} s"
    if cost.status is None or (tool == SOUFFLE and cost.status == _PARTIAL):
        return f"over {settings.max_mib} MiB"
    if cost.status or not (folder / GRAPH).exists():
        return "failed"
    # Jelly ends well even when it gives up, as it does for lack of memory.
    return "gave up" if tool == JELLY and json.loads((folder / DIAGNOSTICS).read_bytes())["aborted"] else ""


def _metrics(tool: Tool, folder: Path) -> dict[str, float]:
    if tool == JELLY:
        return {}
    rows = json.loads(output_of([*JSCFA, "query", folder / RESULTS, "SELECT * FROM metrics", "--format", "json"]))
    return {row["name"]: row["value"] for row in rows}

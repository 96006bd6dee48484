"""The figures as Markdown."""

from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean, geometric_mean

from benchmark.accuracy import Score
from benchmark.tools import Run

PHASES = ("rules", "extract", "solve", "tabulate", "write")
NO_FIGURE = "-"


def section(title: str, note: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows)]
    return "\n".join([f"## {title}", "", note, "", *lines, ""])


def costs(runs: Sequence[Run]) -> str:
    tools = list(dict.fromkeys(run.tool for run in runs))
    compared = [tool for tool in tools if tool != "jelly" and "jelly" in tools]
    ratios: dict[str, list[float]] = {tool: [] for tool in compared}
    rows = []
    for program in dict.fromkeys(run.program for run in runs):
        of = {run.tool: run for run in runs if run.program == program}
        row = [program, *(_seconds(of[tool]) for tool in tools), *(f"{of[tool].cost.mib:,.0f}" for tool in tools)]
        for tool in compared:
            if of[tool].problem or of["jelly"].problem:
                row.append(NO_FIGURE)
            else:
                ratios[tool].append(of[tool].cost.seconds / of["jelly"].cost.seconds)
                row.append(f"{ratios[tool][-1]:.2f}")
        rows.append(row)
    if compared:
        means = [f"{geometric_mean(found):.2f} (of {len(found)})" if found else NO_FIGURE for found in ratios.values()]
        rows.append(["geometric mean", *[""] * (2 * len(tools)), *means])
    header = ["program", *(f"{tool} {unit}" for unit in ("s", "MiB") for tool in tools)]
    note = "Wall time, and the peak memory of the largest process. A ratio is of times, where both tools finished."
    return section("Time and memory", note, [*header, *(f"{tool} / jelly" for tool in compared)], rows)


def phases(runs: Sequence[Run]) -> str:
    rows = []
    for run in runs:
        if run.metrics:
            times = [run.metrics[f"{phase}_seconds"] for phase in PHASES]
            sizes = [f"{run.metrics[name]:,.0f}" for name in ("files", "facts")]
            rows.append([run.program, run.tool, *sizes, *(f"{t:.2f}" for t in (*times, run.cost.seconds - sum(times)))])
    note = "Seconds. `other` is starting Python, exporting the call graph and ending."
    return section("Phases", note, ["program", "engine", "files", "facts", *PHASES, "other"], rows)


def accuracy(runs: Sequence[Run], scores: Mapping[tuple[str, str], Score]) -> str:
    rows = []
    for run in runs:
        score = scores.get((run.program, run.tool))
        cells = [f"{x:.1f}" for x in score] if score else [run.problem or "no trace", *[NO_FIGURE] * 3]
        rows.append([run.program, run.tool, *cells])
    for tool in dict.fromkeys(run.tool for run in runs):
        if found := [score for (_, scored), score in scores.items() if scored == tool]:
            rows.append([f"mean of {len(found)}", tool, *(f"{fmean(x):.1f}" for x in zip(*found, strict=True))])
    note = "Against one run of each program under `jscfa trace`, with the figures of `jscfa check`."
    return section("Accuracy", note, ["program", "tool", *Score._fields], rows)


def scaling(program: str, runs: Sequence[Run]) -> str:
    """The first run of each tool is the one that its others are compared with."""
    rows = []
    for run in runs:
        base = next(other for other in runs if other.tool == run.tool)
        sizes = [f"{run.metrics[name]:,.0f}" if run.metrics else NO_FIGURE for name in ("functions", "call_edges")]
        growth = [NO_FIGURE] * 3
        if not run.problem and not base.problem:
            solving = run.metrics["solve_seconds"] / base.metrics["solve_seconds"]
            growth = [f"{x:.1f}" for x in (run.cost.seconds / base.cost.seconds, solving, run.cost.mib / base.cost.mib)]
        rows.append([run.tool, run.program, *sizes, _seconds(run), f"{run.cost.mib:,.0f}", *growth])
    header = ["engine", "copies", "functions", "call edges", "s", "MiB", "time ratio", "solve ratio", "memory ratio"]
    return section("Scaling", f"Independent copies of the {program} program and its packages.", header, rows)


def _seconds(run: Run) -> str:
    return run.problem or f"{run.cost.seconds:.2f}"

"""The figures as Markdown."""

from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean, geometric_mean

from benchmark.accuracy import Score
from benchmark.corpus import APPS, LARGE, LIBRARIES, group_of
from benchmark.tools import GRAPH, JELLY, OURS, Run, without

PHASES = ("rules", "extract", "solve", "tabulate", "write")
NO_FIGURE = "-"
YARDSTICK = "large-eslint"
"""Where Jelly does not finish a large program, its time on this one stands in."""
_NAMES_SHOWN = 4
_MEANS = "A run that does not finish counts 0 for recall, reached and precision, and is left out of the other means."

Scores = Mapping[tuple[str, str], Score]
"""By program and tool."""


def section(title: str, note: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows)]
    return "\n".join([f"## {title}", "", note, "", *lines, ""])


def costs(runs: Sequence[Run]) -> str:
    tools = _tools(runs)
    compared = _compared(runs)
    ratios = [_ratios(runs, tool, JELLY.name) for tool in compared]
    rows = []
    for program in dict.fromkeys(run.program for run in runs):
        of = {run.tool: run for run in runs if run.program == program}
        row = [program, *(_seconds(of[tool]) for tool in tools), *(f"{of[tool].cost.mib:,.0f}" for tool in tools)]
        rows.append([*row, *(f"{found[program]:.2f}" if program in found else NO_FIGURE for found in ratios)])
    header = ["program", *(f"{tool} {unit}" for unit in ("s", "MiB") for tool in tools)]
    note = "Wall time, and the peak memory of the largest process. A ratio is of times, where both tools finished."
    return section("Time and memory", note, [*header, *(f"{tool} / jelly" for tool in compared)], rows)


def against_jelly(runs: Sequence[Run]) -> str:
    rows = []
    for tool in _compared(runs):
        for groups in ((LIBRARIES,), (APPS,), (LARGE,), (APPS, LARGE)):
            members = [run for run in runs if group_of(run.program) in groups]
            if len({group_of(run.program) for run in members}) == len(groups):
                ratios = _ratios(members, tool, JELLY.name)
                finished = {run.program for run in members if run.tool == JELLY.name and not run.problem}
                slower = sorted(program for program in finished if ratios.get(program, 2) > 1)
                counts = f"{len(ratios)} of {len({run.program for run in members})}"
                rows.append([" and ".join(groups), tool, counts, _geometric_mean(ratios), ", ".join(slower) or "none"])
        jelly = {run.program: run for run in runs if run.tool == JELLY.name}
        if YARDSTICK in jelly and not jelly[YARDSTICK].problem:
            for run in runs:
                if run.tool == tool and group_of(run.program) == LARGE and jelly[run.program].problem:
                    ratio = run.problem or f"{run.cost.seconds / jelly[YARDSTICK].cost.seconds:.2f}"
                    rows.append([f"{run.program}, to Jelly on {YARDSTICK}", tool, NO_FIGURE, ratio, NO_FIGURE])
    note = "The geometric mean of the ratios of wall time, where both tools finished."
    return section("Against Jelly", note, ["programs", "tool", "both finish", "ratio", "slower than Jelly"], rows)


def engines(runs: Sequence[Run]) -> str:
    """`runs` are pairs: the baseline, then this jscfa on the same rules."""
    rows, speeds = [], {}
    for old, new in zip(runs[::2], runs[1::2], strict=True):
        solving = [run.problem or f"{run.metrics['solve_seconds']:.2f}" for run in (old, new)]
        rest = [NO_FIGURE] * 4
        if not old.problem and not new.problem:
            speeds[old.program] = old.metrics["solve_seconds"] / new.metrics["solve_seconds"]
            edges = [f"{run.metrics['call_edges']:,.0f}" for run in (old, new)]
            rest = [f"{speeds[old.program]:.2f}", f"{new.cost.mib / old.cost.mib:.2f}", *edges]
        rows.append([old.program, *solving, *rest])
    rows.append([f"geometric mean of {len(speeds)}", "", "", _geometric_mean(speeds), "", "", ""])
    header = ["program", "baseline s", "jscfa s", "times as fast", "memory ratio", "baseline edges", "jscfa edges"]
    note = "Solving the baseline's rules. Each tool extracts its own facts and has its own models, so edges can differ."
    return section("Engines", note, header, rows)


def phases(runs: Sequence[Run]) -> str:
    rows = []
    for run in runs:
        if run.metrics:
            times = [run.metrics[f"{phase}_seconds"] for phase in PHASES]
            sizes = [f"{run.metrics[name]:,.0f}" for name in ("files", "facts")]
            rows.append([run.program, run.tool, *sizes, *(f"{t:.2f}" for t in (*times, run.cost.seconds - sum(times)))])
    note = "Seconds. `other` is starting Python, exporting the call graph and ending."
    return section("Phases", note, ["program", "tool", "files", "facts", *PHASES, "other"], rows)


def accuracy(runs: Sequence[Run], scores: Scores) -> str:
    rows = []
    for run in runs:
        score = scores.get((run.program, run.tool))
        cells = [f"{x:.1f}" for x in score] if score else [run.problem or "no trace", *[NO_FIGURE] * 4]
        rows.append([run.program, run.tool, *cells])
    for group in dict.fromkeys(group_of(run.program) for run in runs):
        for tool in _tools(runs):
            members = _judged([run for run in runs if run.tool == tool and group_of(run.program) == group], scores)
            if members:
                rows.append([f"{group}: mean of {len(members)}", tool, *_mean_score(members, scores).values()])
    note = f"Against one run of each program under `jscfa trace`, with the figures of `jscfa check`. {_MEANS}"
    return section("Accuracy", note, ["program", "tool", *Score._fields], rows)


def ablation(runs: Sequence[Run], scores: Scores, sorts: Mapping[str, str]) -> str:
    """`sorts` tells of each switch that was turned off whether it is an approximation or a repair."""
    figures = ("recall", "reached", "precision", "excess")
    whole = {run.program: run for run in runs if run.tool == OURS.name}
    rows = []
    for name, sort, tool in [("nothing", "", OURS.name), *((*each, without(each[0]).name) for each in sorts.items())]:
        members = [run for run in runs if run.tool == tool]
        means = _mean_score(_judged(members, scores), scores)
        changed = [run.program for run in members if not run.problem and _differ(run, whole[run.program])]
        unfinished = [run.program for run in members if run.problem]
        time = _geometric_mean(_ratios(runs, tool, OURS.name))
        rows.append([name, sort, *(means[figure] for figure in figures), time, _some(changed), _some(unfinished)])
    note = (
        f"Means over {len(whole)} programs. {_MEANS} Time is the geometric mean of the ratio to the run that lacks "
        "nothing. A program has changed if its call graph has."
    )
    return section("Ablation", note, ["without", "sort", *figures, "time", "changed", "did not finish"], rows)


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
    header = ["tool", "copies", "functions", "call edges", "s", "MiB", "time ratio", "solve ratio", "memory ratio"]
    return section("Scaling", f"Independent copies of the {program} program and its packages.", header, rows)


def _seconds(run: Run) -> str:
    return run.problem or f"{run.cost.seconds:.2f}"


def _tools(runs: Sequence[Run]) -> list[str]:
    return list(dict.fromkeys(run.tool for run in runs))


def _compared(runs: Sequence[Run]) -> list[str]:
    tools = _tools(runs)
    return [tool for tool in tools if tool != JELLY.name and JELLY.name in tools]


def _ratios(runs: Sequence[Run], tool: str, other: str) -> dict[str, float]:
    """The time of `tool` over that of `other`, for each program that both finished."""
    seconds = {(run.program, run.tool): run.cost.seconds for run in runs if not run.problem}
    return {
        program: taken / seconds[program, other]
        for (program, by), taken in seconds.items()
        if by == tool and (program, other) in seconds
    }


def _geometric_mean(ratios: Mapping[str, float]) -> str:
    return f"{geometric_mean(ratios.values()):.2f}" if ratios else NO_FIGURE


def _judged(runs: Sequence[Run], scores: Scores) -> list[Run]:
    """Leaves out the runs that finished but have no trace to be held against."""
    return [run for run in runs if run.problem or (run.program, run.tool) in scores]


def _mean_score(runs: Sequence[Run], scores: Scores) -> dict[str, str]:
    found = [scores[run.program, run.tool]._asdict() for run in runs if not run.problem]
    means = {}
    for name in Score._fields:
        zeros = [0] * (len(runs) - len(found)) if name in ("recall", "reached", "precision") else []
        figures = [score[name] for score in found] + zeros
        means[name] = f"{fmean(figures):.1f}" if figures else NO_FIGURE
    return means


def _differ(run: Run, other: Run) -> bool:
    return bool(other.problem) or (run.folder / GRAPH).read_bytes() != (other.folder / GRAPH).read_bytes()


def _some(programs: Sequence[str]) -> str:
    """How many, and which if they are few."""
    return f"{len(programs)}: {', '.join(programs)}" if 0 < len(programs) <= _NAMES_SHOWN else str(len(programs))

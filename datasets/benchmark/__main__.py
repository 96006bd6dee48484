"""The command line of the benchmark. Tables go to standard output, and progress to standard error."""

import argparse
import os
import platform
import shutil
import signal
import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import psutil

from benchmark import accuracy, scaling, tables
from benchmark.processes import BenchmarkError
from benchmark.tools import TOOLS, Run, Settings, describe, run_tool, warm_up, why_missing

DATASETS = Path(__file__).parents[1]
GROUPS = {"small": (False,), "large": (True,), "all": (False, True), "none": ()}


def positive(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("benchmark", formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    add = parser.add_argument
    add("programs", nargs="*", default=["small"], help=f"names of programs, or {', '.join(GROUPS)}")
    add("--tools", nargs="+", choices=TOOLS, default=TOOLS, help="one that is not installed is left out")
    add("-s", "--policy", default="default", help="jscfa's policy")
    add("--timeout", type=positive, default=300, metavar="SECONDS", help="for each run")
    add("--max-memory", type=positive, default=8000, metavar="MIB", help="for jscfa's solver and Jelly's heap")
    add("--repeat", type=positive, default=1, metavar="N", help="report the median of N runs")
    add("--scale", default="express", metavar="PROGRAM", help="the program of the scaling check, or none")
    add("--no-accuracy", action="store_true", help="do not run the programs to score the graphs")
    add("--corpus", type=Path, default=DATASETS / "corpus", help="has programs/ and node_modules/")
    add("--work", type=Path, default=DATASETS.parent / "build" / "bench", help="gets the logs, graphs and traces")
    return parser.parse_args()


def tell(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def choose_programs(corpus: Path, names: Sequence[str]) -> dict[str, Path]:
    known = {path.stem: path for path in sorted((corpus / "programs").glob("*"))}
    if not known or not (corpus / "node_modules").is_dir():
        raise BenchmarkError(f"{corpus}: lacks programs/ or node_modules/; `make bench` installs the packages")
    chosen: dict[str, Path] = {}
    for name in names:
        if name in GROUPS:
            chosen |= {stem: path for stem, path in known.items() if stem.startswith("large-") in GROUPS[name]}
        elif name in known:
            chosen[name] = known[name]
        else:
            raise BenchmarkError(f"unknown program '{name}': choose from {', '.join([*GROUPS, *known])}")
    return chosen


def usable_tools(wanted: Sequence[str]) -> list[str]:
    reasons = {tool: why_missing(tool) for tool in wanted}
    for tool, reason in reasons.items():
        if reason:
            tell(f"warning: leaving out {tool}: {reason}")
    if all(reasons.values()):
        raise BenchmarkError("no tool is left to run")
    return [tool for tool, reason in reasons.items() if not reason]


def introduction(tools: Sequence[str], settings: Settings) -> str:
    machine = f"{os.cpu_count()} cores, {psutil.virtual_memory().total / 2**30:.0f} GiB"
    runs = "one run" if settings.repeat == 1 else f"the median of {settings.repeat} runs"
    return (
        f"{platform.system()} on {platform.machine()}, {machine}, Python {platform.python_version()}. "
        f"Each figure is from {runs}.\n"
        f"jscfa uses the policy `{settings.policy}`, compiled rules and no cached facts.\n\n"
    ) + "".join(f"- `{tool}`: {describe(tool)}\n" for tool in tools)


def announced(run: Run) -> Run:
    outcome = f"{run.problem}; see {run.folder / 'log.txt'}" if run.problem else f"{run.cost.seconds:.2f} s"
    tell(f"{run.program}, {run.tool}: {outcome}")
    return run


def score_all(
    runs: Sequence[Run], entries: Mapping[str, str], corpus: Path, work: Path, timeout: float
) -> Iterator[tuple[tuple[str, str], accuracy.Score]]:
    for name, entry in entries.items():
        tell(f"{name}: tracing and scoring")
        trace = work / name / "run.trace"
        if accuracy.record(corpus, entry, trace, timeout):
            finished = [run for run in runs if run.program == name and not run.problem]
            yield from (((name, run.tool), accuracy.score(run, trace)) for run in finished)
        else:
            tell(f"warning: {name} did not end well under the tracer: see {trace.with_suffix('.log')}")


def report(arguments: argparse.Namespace) -> Iterator[str]:
    corpus, work = arguments.corpus.resolve(), arguments.work.resolve()
    settings = Settings(arguments.policy, arguments.timeout, arguments.max_memory, arguments.repeat)
    entries = {name: f"programs/{path.name}" for name, path in choose_programs(corpus, arguments.programs).items()}
    tools = usable_tools(arguments.tools)
    if not arguments.no_accuracy and not shutil.which("node"):
        raise BenchmarkError("node is not on PATH: install it, or give --no-accuracy")
    # Jelly takes copies of one version of a package for one package.
    engines = [tool for tool in tools if tool != "jelly"]
    copies = {}
    for program in list(choose_programs(corpus, [arguments.scale]).values())[:1] if engines else ():
        for count in scaling.COPIES:
            copies[count] = work / f"copies-{count}" / "source"
            scaling.write_copies(corpus, program, count, copies[count])
    for tool in tools:
        tell(f"warming up {tool}")
        warm_up(tool, settings, work / "warm-up" / tool)
    yield introduction(tools, settings)

    runs = [
        announced(run_tool(tool, name, corpus, entry, settings, work / name / tool))
        for name, entry in entries.items()
        for tool in tools
    ]
    if runs:
        yield tables.costs(runs)
    if runs and engines:
        yield tables.phases(runs)
    if copies:
        scaled = [
            announced(run_tool(tool, str(count), root, scaling.ENTRY, settings, root.with_name(tool)))
            for tool in engines
            for count, root in copies.items()
        ]
        yield tables.scaling(arguments.scale, scaled)
    # Last, since a loaded trace makes this process large, which would count in the peak of later children.
    if runs and not arguments.no_accuracy:
        yield tables.accuracy(runs, dict(score_all(runs, entries, corpus, work, settings.timeout)))


def main() -> int:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that the running tool is ended too.
    try:
        for text in report(parse_arguments()):
            print(text, flush=True)
    except (BenchmarkError, OSError) as error:
        tell(f"error: {error}")
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())

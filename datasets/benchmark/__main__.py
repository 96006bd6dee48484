"""The command line of the benchmark. Tables go to standard output, and progress to standard error."""

import argparse
import os
import platform
import shutil
import signal
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import psutil

from benchmark import accuracy, scaling, steps, tables
from benchmark.corpus import GROUPS, choose_programs, install, programs_of
from benchmark.processes import BenchmarkError, Command, measure
from benchmark.tools import (
    GRAPH,
    JELLY,
    OURS,
    RESULTS,
    TOOLS,
    Run,
    Settings,
    Tool,
    describe,
    on_rules_of,
    run_tool,
    switches,
    warm_up,
    why_missing,
    without,
    write_bytecode,
)
from jscfa.trace.model import load

DATASETS = Path(__file__).parents[1]
SCALED = "express"


def positive(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("benchmark", formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    add = parser.add_argument
    add("programs", nargs="*", default=["all"], help=f"names of programs, or {', '.join(GROUPS)}")
    add("--tools", nargs="+", choices=TOOLS, default=["jscfa", "jelly"], help="one that is not installed is left out")
    add("--without", nargs="*", metavar="NAME", help="only turn off these approximations and repairs in turn, or all")
    add("--updates", action="store_true", help="only measure the updates after edits; `all` means the apps and eslint")
    add("--edits", type=positive, default=steps.EDITS, metavar="N", help=f"of which {steps.TIMED_EDITS} are timed")
    add("--baseline", type=Path, metavar="JSCFA", help="also solve this other jscfa's rules on both engines")
    add("-s", "--policy", default="default", help="jscfa's policy")
    add("--timeout", type=positive, default=300, metavar="SECONDS", help="for each run")
    add("--max-memory", type=positive, default=8000, metavar="MIB", help="for jscfa's process and Jelly's heap")
    add("--repeat", type=positive, default=1, metavar="N", help="report the median of N runs")
    add("--scale", metavar="PROGRAM", help=f"for the scaling check, or none; else {SCALED}, if the corpus has it")
    add("--no-accuracy", action="store_true", help="do not run the programs to score the graphs")
    add("--corpus", type=Path, default=DATASETS / "corpus", help="such as datasets/unseen/first")
    add("--work", type=Path, default=DATASETS.parent / "build" / "bench", help="gets the logs, graphs and traces")
    return parser.parse_args()


def tell(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def usable_tools(wanted: Sequence[str]) -> list[Tool]:
    reasons = {TOOLS[name]: why_missing(TOOLS[name]) for name in wanted}
    for tool, reason in reasons.items():
        if reason:
            tell(f"warning: leaving out {tool.name}: {reason}")
    if all(reasons.values()):
        raise BenchmarkError("no tool is left to run")
    return [tool for tool, reason in reasons.items() if not reason]


def introduction(tools: Sequence[Tool], settings: Settings) -> str:
    machine = f"{os.cpu_count()} cores, {psutil.virtual_memory().total / 2**30:.0f} GiB"
    runs = "one run" if settings.repeat == 1 else f"the median of {settings.repeat} runs"
    return (
        f"{platform.system()} on {platform.machine()}, {machine}, Python {platform.python_version()}. "
        f"Each figure is from {runs}.\n"
        f"jscfa uses the policy `{settings.policy}`, compiled rules and no cached facts.\n\n"
    ) + "".join(f"- `{tool.name}`: {describe(tool)}\n" for tool in tools)


def announced(run: Run) -> Run:
    outcome = f"{run.problem}; see {run.folder / 'log.txt'}" if run.problem else f"{run.cost.seconds:.2f} s"
    tell(f"{run.program}, {run.tool}: {outcome}")
    return run


class Bench:
    """Runs tools on the chosen programs. Each method yields sections of the report."""

    def __init__(self, arguments: argparse.Namespace) -> None:
        self._arguments = arguments
        self._corpus, self._work = arguments.corpus.resolve(), arguments.work.resolve()
        self._settings = Settings(arguments.policy, arguments.timeout, arguments.max_memory, arguments.repeat)
        chosen = choose_programs(self._corpus, arguments.programs)
        self._entries = {name: f"programs/{path.name}" for name, path in chosen.items()}
        if not (arguments.no_accuracy or arguments.updates) and not shutil.which("node"):
            raise BenchmarkError("node is not on PATH: install it, or give --no-accuracy")
        install(self._corpus)

    def side_by_side(self) -> Iterator[str]:
        arguments = self._arguments
        tools = usable_tools(arguments.tools)
        # Jelly takes copies of one version of a package for one package.
        engines = [tool for tool in tools if tool != JELLY]
        scaled = arguments.scale or (SCALED if SCALED in programs_of(self._corpus) else "none")
        copies = self._copies(scaled) if engines else {}
        pair = on_rules_of(arguments.baseline, arguments.policy, self._work / "rules") if arguments.baseline else ()
        self._warm_up([*tools, *pair])
        yield introduction(tools, self._settings)

        runs = list(self._runs(tools))
        if runs:
            yield tables.costs(runs)
        if runs and engines and JELLY in tools:
            yield tables.against_jelly(runs)
        if runs and engines:
            yield tables.phases(runs)
        if runs and pair:
            yield tables.engines(list(self._runs(pair)))
        if copies:
            grown = [
                announced(run_tool(tool, str(count), root, scaling.ENTRY, self._settings, root.with_name(tool.name)))
                for tool in engines
                for count, root in copies.items()
            ]
            yield tables.scaling(scaled, grown)
        # Last, since a loaded trace makes this process large, which would count in the peak of later children.
        if runs and not arguments.no_accuracy:
            yield tables.accuracy(runs, self._scores(runs))

    def ablation(self) -> Iterator[str]:
        known = switches()
        for name in self._arguments.without:
            if name not in known:
                raise BenchmarkError(f"--without {name}: choose from {', '.join(known)}")
        sorts = {name: known[name] for name in self._arguments.without or known}
        tools = [OURS, *map(without, sorts)]
        self._warm_up(tools)
        yield introduction([OURS], self._settings)
        runs = []
        for run in self._runs(tools):
            runs.append(run)
            (run.folder / RESULTS).unlink(missing_ok=True)  # There are hundreds, and the graph is all that counts.
        yield tables.ablation(runs, {} if self._arguments.no_accuracy else self._scores(runs), sorts)

    def updates(self) -> Iterator[str]:
        arguments, measured = self._arguments, {}
        usual = self._entries.keys() & steps.PROGRAMS if arguments.programs == ["all"] else ()
        for name in sorted(usual) or self._entries:
            folder = self._work / name / "updates"
            folder.mkdir(parents=True, exist_ok=True)
            tell(f"{name}: editing; each step goes to {folder / 'steps.jsonl'}")
            if self._edit(name, folder, "updates", str(arguments.edits)) and self._edit(name, folder, "pairs"):
                measured[name] = steps.read_measured(folder)
        yield steps.table(measured)

    def _edit(self, name: str, folder: Path, module: str, *counts: str) -> bool:
        arguments, log = self._arguments, folder / f"{module}.log"
        words = self._corpus, self._entries[name], arguments.policy, *counts, folder
        command: Command = [sys.executable, "-m", f"benchmark.{module}", *words]
        cost = measure(command, DATASETS, log, arguments.timeout * (arguments.edits + 2), arguments.max_memory)
        if cost.status == 0 and len(steps.read_steps(folder / "steps.jsonl")) > 1:
            return True
        tell(f"warning: {name} did not finish, or has no function to edit: see {log}")
        return False

    def sections(self) -> Iterator[str]:
        arguments = self._arguments
        if arguments.without is not None:
            yield from self.ablation()
        elif arguments.updates:
            yield from self.updates()
        else:
            yield from self.side_by_side()
            if arguments.programs == ["all"] and self._entries.keys() >= set(steps.PROGRAMS):
                yield from self.updates()

    def _copies(self, name: str) -> dict[int, Path]:
        copies = {}
        for program in list(choose_programs(self._corpus, [name]).values())[:1]:
            for count in scaling.COPIES:
                copies[count] = self._work / f"copies-{count}" / "source"
                scaling.write_copies(self._corpus, program, count, copies[count])
        return copies

    def _warm_up(self, tools: Sequence[Tool]) -> None:
        write_bytecode()
        for tool in tools:
            tell(f"warming up {tool.name}")
            warm_up(tool, self._settings, self._work / "warm-up" / tool.name)

    def _runs(self, tools: Sequence[Tool]) -> Iterator[Run]:
        for name, entry in self._entries.items():
            for tool in tools:
                yield announced(
                    run_tool(tool, name, self._corpus, entry, self._settings, self._work / name / tool.name)
                )

    def _scores(self, runs: Sequence[Run]) -> tables.Scores:
        scores = {}
        for name, entry in self._entries.items():
            tell(f"{name}: tracing and scoring")
            path = self._work / name / "run.trace"
            if not accuracy.record(self._corpus, entry, path, self._settings.timeout):
                tell(f"warning: {name} did not end well under the tracer: see {path.with_suffix('.log')}")
                continue
            trace = load(path)
            for run in runs:
                if run.program == name and not run.problem:
                    scores[name, run.tool] = accuracy.score_graph(run.folder / GRAPH, trace)
        return scores


def main() -> int:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that the running tool is ended too.
    try:
        for text in Bench(parse_arguments()).sections():
            print(text, flush=True)
    except (BenchmarkError, OSError) as error:
        tell(f"error: {error}")
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())

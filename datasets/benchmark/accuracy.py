"""Holds each graph against a recorded run, with the figures that `docs/checking.md` defines."""

import json
from collections import defaultdict
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from benchmark.processes import JSCFA, measure
from jscfa.trace.model import Place, Trace


class Score(NamedTuple):
    recall: float
    reached: float
    precision: float
    targets: float
    excess: float
    """The functions that the graph reaches, for each that ran."""


def record(root: Path, entry: str, trace: Path, timeout: float) -> bool:
    """Runs the program, and tells whether it ended well."""
    command = [*JSCFA, "trace", "-o", str(trace), "--", "node", entry]
    return measure(command, root, trace.with_suffix(".log"), timeout).status == 0


def score_graph(path: Path, trace: Trace) -> Score:
    """What `jscfa check` computes, and the excess, for a graph in Jelly's format."""
    graph = json.loads(path.read_bytes())

    def places(table: str) -> dict[int, Place]:
        spans = {
            int(number): list(map(int, text.split(":"))) for number, text in graph[table].items() if "?" not in text
        }
        return {number: Place(graph["files"][file], *span) for number, (file, *span) in spans.items()}

    functions, calls = places("functions"), places("calls")
    predicted, callees, observed = defaultdict(set), defaultdict(set), defaultdict(set)
    for call, callee in graph["call2fun"]:
        predicted[calls.get(call)].add(functions.get(callee))
    for caller, callee in graph["fun2fun"]:
        callees[caller].add(callee)
    spelling = _spellings(trace, set(functions.values()))
    for site, function in trace.edges:
        # Jelly counts the parentheses around a call as part of it.
        wider = site._replace(col=site.col - 1, end_col=site.end_col + 1)
        observed[site if site in predicted or wider not in predicted else wider].add(spelling[function])

    found = {n for n, at in functions.items() if at.file in graph["entries"] and (at.line, at.col) == (1, 1)}
    pending = list(found)
    while pending:
        new = callees[pending.pop()] - found
        found |= new
        pending += new
    reachable = {functions.get(number) for number in found}

    answered = [(ran, predicted[site]) for site, ran in observed.items() if site in predicted]
    hits = sum(len(ran & targets) for ran, targets in answered)
    return Score(
        recall=100 * hits / len(trace.edges) if trace.edges else 100,
        reached=100 * fmean(spelling[function] in reachable for function in trace.functions),
        precision=100 * fmean([len(ran & targets) / len(targets) for ran, targets in answered] or [0]),
        targets=fmean([len(targets) for _, targets in answered] or [0]),
        excess=len(found) / len(trace.functions),
    )


def _spellings(trace: Trace, functions: set[Place]) -> dict[Place, Place]:
    """The graph's place for each traced function. Analyzers disagree on where a method starts, as after `static`."""
    by_end = defaultdict(list)
    for place in functions - trace.functions.keys():
        by_end[place.file, place.line, place.end_line, place.end_col].append(place)

    def spelling(traced: Place) -> Place:
        others = [] if traced in functions else by_end[traced.file, traced.line, traced.end_line, traced.end_col]
        return min(others, key=lambda place: abs(place.col - traced.col), default=traced)

    return {traced: spelling(traced) for traced in trace.functions}

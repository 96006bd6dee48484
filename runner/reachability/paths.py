"""What `jscfa path` finds in one analysis."""

from dataclasses import dataclass, field
from typing import NamedTuple

from jscfa.reachability.doubt import Doubt, Verdict
from jscfa.reachability.graph import CallGraph, Chain, Node
from jscfa.reachability.targets import NoMatch, find_nodes
from jscfa.results.reader import Database


class Step(NamedTuple):
    """The first step of a chain is its start, with the kind `start` and no caller."""

    caller: str | None
    callee: str
    file: str
    line: int
    col: int
    callee_file: str | None
    callee_line: int | None
    kind: str
    role: str | None = None
    """That of the start, if it is an entry of results that have them."""


@dataclass
class Paths:
    chains: list[list[Step]] = field(default_factory=list)
    total: int = 0
    """The number of chains before the limit."""
    no_source: str | None = None
    no_target: str | None = None
    """Why nothing matches."""
    dead_source: bool = False
    """Nothing reaches the source, and the analysis did not look into it."""
    verdict: Verdict | None = None
    """What is known of the target, if there is a source and no chain."""


def find_paths(database: Database, target: str, source: str | None, limit: int | None) -> Paths:
    graph = CallGraph(database)
    if source is None:
        starts = graph.starts()
    else:
        try:
            starts = sorted(node for node in find_nodes(database, graph, source) if isinstance(node, int))
        except NoMatch as error:
            return Paths(no_source=str(error))
        if not starts:
            return Paths(no_source=f"'{source}' has no analysed source, so no chain can start there")
    paths = Paths()
    if source is not None and not database.options.all_functions:
        paths.dead_source = not any(graph.functions[id].reachable for id in starts)
    targets: set[Node] = set()
    try:
        targets = find_nodes(database, graph, target)
    except NoMatch as error:
        paths.no_target = str(error)
    chains, paths.total = graph.chains(starts, targets, limit)
    paths.chains = [_steps(graph, chain) for chain in chains]
    if not chains:
        doubt = Doubt(database, graph)
        paths.verdict = doubt.of_target(target, targets)
        if source is not None or paths.verdict.state == "live":
            paths.verdict = doubt.from_source(paths.verdict, graph.search(starts))
    return paths


def _steps(graph: CallGraph, chain: Chain) -> list[Step]:
    start, role = graph.functions[chain.start], graph.roles.get(chain.start)
    steps = [Step(None, start.name, start.file, start.line, start.col, start.file, start.line, "start", role)]
    for call in chain.calls:
        caller = graph.functions[call.caller]
        callee = graph.functions[call.callee] if isinstance(call.callee, int) else None
        home: tuple[str | None, int | None] = (callee.file, callee.line) if callee else (None, None)
        steps.append(Step(caller.name, graph.name(call.callee), caller.file, call.line, call.col, *home, call.kind))
    return steps

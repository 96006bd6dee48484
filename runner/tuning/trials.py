"""Solves one program again and again, each time with other functions selected."""

import time
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from pyroaring import BitMap, FrozenBitMap

from jscfa.analysis import pipeline
from jscfa.analysis.selection import select_functions
from jscfa.budget import Budget
from jscfa.datalog import Solution
from jscfa.datalog.solution import State
from jscfa.diagnosis.growth import Growth
from jscfa.diagnosis.ranking import Cause, rank
from jscfa.diagnosis.reach import inspection_rules
from jscfa.diagnosis.snapshot import Snapshot, unfolded
from jscfa.engines.builtin import BuiltinSolution
from jscfa.explain.inspection import InspectedRules
from jscfa.explain.source_map import SourceMap
from jscfa.options import Options
from jscfa.results.call_tables import CallTables
from jscfa.results.value_tables import ValueTables
from jscfa.rules.selection import Entry, policies_of
from jscfa.rules.switches import switched_on
from jscfa.rules.variant import Variant, assemble


@dataclass
class Trial:
    """`status` is `ok`, or else says what stopped the run, which then has neither metrics nor edges."""

    status: str
    seconds: float
    """Of processor time, which other work on the machine disturbs less than the clock."""
    metrics: dict[str, float]
    edges: frozenset[tuple[int, int]]
    constraints_at_jump: float
    """Infinite if there was no jump."""

    @property
    def finished(self) -> bool:
        return self.status == "ok"


class Sizes(NamedTuple):
    """The mean size of the sets of a function's variables: in one context, and in all contexts together."""

    in_context: float
    merged: float


@dataclass
class Run:
    """A trial with what it derived. It is large, so keep the trial and drop this."""

    trial: Trial
    solution: Solution
    at_jump: Snapshot | None
    source: SourceMap

    def causes(self) -> Iterator[Cause]:
        """As in the paper: at the end of a run that finishes, and at the first jump of one that does not."""
        snapshot = Snapshot(self.solution) if self.trial.finished or self.at_jump is None else self.at_jump
        return rank(snapshot, self.solution, self.source)

    def constructors(self) -> set[int]:
        """The functions that are only ever called with `new`."""
        edges = list(self.solution.rows("call_edge"))
        return {callee for _, callee, _ in edges} - {callee for _, callee, kind in edges if kind != "new"}

    def sizes(self, functions: set[int]) -> dict[int, Sizes]:
        """For those of `functions` that run."""
        held = unfolded(self.solution, self.solution.sets("holds"))
        sets: dict[int, dict[int, list[FrozenBitMap]]] = defaultdict(lambda: defaultdict(list))
        for _, var, node in self.solution.rows("inspection.variable"):
            if self.source.in_source(var) and (function := self.source.places.owner(var)) in functions:
                sets[function][var].append(held[node,])
        return {
            function: Sizes(
                fmean(fmean(map(len, contexts)) for contexts in variables.values()),
                fmean(len(BitMap().union(*contexts)) for contexts in variables.values()),
            )
            for function, variables in sets.items()
        }


class _TooSlow(Exception):
    """No time goes into finishing a run that is of no use."""


class Bench:
    def __init__(self, options: Options, progress: pipeline.Progress) -> None:
        self._options = options.resolved()
        layers = self._variant([]).layers
        self._extraction = pipeline.extract(self._options, progress, layers)
        self.source = SourceMap(self._extraction.program, self._extraction.facts)

    def place(self, function: int) -> str:
        places = self.source.places
        return f"{places.file[function].path}:{places.line[function]}:{places.col[function]}"

    def run(self, policies: Mapping[int, str], seconds: float) -> Run | None:
        """Gives functions their `policies`, as a policy file would. None if that takes more than `seconds`."""
        try:
            return self.run_to_limit(policies, seconds)
        except _TooSlow:
            return None

    def run_to_limit(self, policies: Mapping[int, str], seconds: float = float("inf")) -> Run:
        """A run that passes a limit of the options is partial."""
        entries = [Entry(policy, places=(self.place(function),)) for function, policy in policies.items()]
        rules = InspectedRules(self._variant(policies_of(entries)), inspection_rules())
        program, places = self.source.program, self.source.places
        facts = self._extraction.facts | {"selected": select_functions(program, entries, Path()).rows}
        growth, budget = Growth(), Budget(self._options.timeout, self._options.max_memory)
        start = time.process_time()

        def watch(state: State) -> int:
            if time.process_time() - start > seconds:
                raise _TooSlow
            if budget.reason is None:
                growth.observe(state)
            return budget.is_spent()

        solution = rules.solve(facts, watch)
        spent = time.process_time() - start
        at_jump = growth.jump.sample.constraints if growth.jump else float("inf")
        if spent > seconds:
            raise _TooSlow
        if solution.partial:
            trial = Trial(f"passed {budget.reason}", spent, {}, frozenset(), at_jump)
        else:
            answers = BuiltinSolution(solution)
            metrics = CallTables(program, places, answers).metrics() | ValueTables(program, places, answers).metrics()
            edges = frozenset((site, callee) for site, callee, _ in solution.rows("call_edge"))
            trial = Trial("ok", spent, metrics, edges, at_jump)
        return Run(trial, solution, growth.at_jump, self.source)

    def _variant(self, choices: list[str]) -> Variant:
        options = self._options
        with pipeline.user_errors():
            return assemble(
                options.sensitivity,
                correlation=options.correlation,
                all_functions=options.all_functions,
                choices=choices,
                switches=switched_on(options.textbook, options.without),
            )

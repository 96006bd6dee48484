"""One diagnosis, from source to root causes."""

from collections import Counter
from dataclasses import dataclass

from jscfa.analysis import pipeline
from jscfa.budget import Budget
from jscfa.datalog.solution import State
from jscfa.diagnosis.growth import INTERVAL, THRESHOLD, Growth, Jump, Sample, measure
from jscfa.diagnosis.ranking import Cause, rank, within_half
from jscfa.diagnosis.reach import inspection_rules
from jscfa.diagnosis.snapshot import Snapshot
from jscfa.engines.decisions import decision_inputs
from jscfa.engines.interface import Facts
from jscfa.errors import UsageError
from jscfa.explain.inspection import InspectedRules
from jscfa.explain.source_map import SourceMap
from jscfa.options import Options


@dataclass
class Diagnosis:
    causes: list[Cause]
    samples: list[Sample]
    """The last is the moment of the ranking."""
    jump: Jump | None
    stopped_by: str | None
    """The limit that ended a run without a jump."""
    set_sizes: Counter[int]
    """How many pointers have a set of each size."""
    warnings: list[str]


def diagnose(
    options: Options,
    interval: int = INTERVAL,
    threshold: float = THRESHOLD,
    progress: pipeline.Progress = pipeline.silent,
) -> Diagnosis:
    if interval < 1:
        raise UsageError("--interval must be 1 or more")
    if not threshold > 100:
        raise UsageError("--threshold is a percentage of the prediction, and must be above 100")
    options = options.resolved()
    variant = pipeline.choose_rules(options)
    progress("Compiling the rules")
    rules = InspectedRules(variant, inspection_rules())
    extraction = pipeline.extract(options, progress, variant.layers)
    facts, diagnostics = pipeline.selected_facts(extraction, options)
    progress(f"Solving {len(extraction.program.files):,} files under {options.policy_name}")
    facts = {**facts, **_without_limits(rules, facts, options, Growth(interval, threshold))}
    growth, budget = Growth(interval, threshold), Budget(options.timeout, options.max_memory)

    def watch(state: State) -> int:
        if budget.reason is None:
            growth.observe(state)
        return growth.jump is not None or budget.is_spent()

    progress("Solving again, without the limits")
    solution = rules.solve_once(facts, watch)
    progress("Ranking the pointers")
    snapshot = growth.at_jump or Snapshot(solution)
    warnings = [f"{file}: {message}" for _, file, _, message in diagnostics]
    if damaged := sum(file.status != "ok" for file in extraction.program.files):
        warnings.append(f"{damaged} of the files could not be read in full; `jscfa analyze` says why")
    return Diagnosis(
        causes=within_half(rank(snapshot, solution, SourceMap(extraction.program, facts))),
        samples=growth.samples if growth.jump else [*growth.samples, measure(solution)],
        jump=growth.jump,
        stopped_by=budget.reason if solution.partial and not growth.jump else None,
        set_sizes=Counter(map(len, snapshot.sets.values())),
        warnings=warnings,
    )


def _without_limits(rules: InspectedRules, facts: Facts, options: Options, growth: Growth) -> Facts:
    """The decisions of the usual run, such as repairs, less those that would hide the growth by bounding it."""
    limits, budget = rules.limits(facts), Budget(options.timeout, options.max_memory)

    def watch(state: State) -> int:
        # Where nothing bounds the run, it has no reason to end.
        if not limits:
            growth.observe(state)
        return growth.jump is not None or budget.is_spent()

    run = rules.decide(facts, watch).run
    return {
        name: [tuple(map(run.decode, types, row)) for row in run.rows(name)]
        for name in decision_inputs(rules.program, run, facts)
        if name not in limits
        for types in [[column.type for column in rules.relations[name].columns]]
    }

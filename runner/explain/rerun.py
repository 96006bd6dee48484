"""Solves a stored run again, this time keeping how each row was derived."""

from dataclasses import dataclass, replace

from jscfa import datalog
from jscfa.analysis import pipeline
from jscfa.analysis.budget import Budget
from jscfa.analysis.layers import RefinedSolution
from jscfa.engines.builtin import BuiltinSolution
from jscfa.engines.coarsening import for_coarse_rerun
from jscfa.engines.interface import Solution
from jscfa.errors import JscfaError
from jscfa.explain.derivations import Derivations
from jscfa.explain.inspection import InspectedRules
from jscfa.explain.instructions import Instructions
from jscfa.explain.source_map import SourceMap
from jscfa.extractor.facts import Program
from jscfa.results.call_tables import CallTables
from jscfa.results.reader import Database
from jscfa.results.value_tables import ValueTables


@dataclass
class Rerun:
    solution: datalog.Solution
    answers: Solution
    """What the results show. With `--values` and the like, that is less than `solution` has."""
    derivations: Derivations
    source: SourceMap
    code: Instructions
    calls: CallTables
    values: ValueTables


def rerun(database: Database, progress: pipeline.Progress = pipeline.silent) -> Rerun:
    options = replace(database.options, engine="builtin", compile=False, profile=False)
    try:
        options = options.resolved()
    except JscfaError as error:
        raise JscfaError(f"{database.path}: `why` needs the files that were analysed: {error}") from None
    variant = pipeline.choose_rules(options)
    extraction = pipeline.extract(options, progress, variant.layers)
    _check_sources(database, extraction.program)
    facts, _ = pipeline.selected_facts(extraction, options)
    stored = dict(database.rows("FROM metrics"))
    if stored.get("coarse_rerun"):
        facts = for_coarse_rerun(facts)
    progress("Compiling the rules")
    rules = InspectedRules(variant)
    progress("Solving again, to keep the derivations")
    is_partial = database.partial_warning is not None
    budget = Budget(options.timeout, options.max_memory) if is_partial else Budget()
    solution = rules.solve(facts, lambda _: budget.is_spent(), provenance=True)
    answers = RefinedSolution(BuiltinSolution(solution)) if variant.layers else BuiltinSolution(solution)
    program, source = extraction.program, SourceMap(extraction.program, facts)
    calls, values = CallTables(program, source.places, answers), ValueTables(program, source.places, answers)
    if not is_partial and any(
        stored.get(name) != value for name, value in (calls.metrics() | values.metrics()).items()
    ):
        raise JscfaError(
            f"{database.path}: the same run now gives other results, so jscfa or a file of rules, models or policies "
            "has changed; analyse again"
        )
    derivations = Derivations(solution, rules.relations)
    return Rerun(solution, answers, derivations, source, Instructions(program, facts), calls, values)


def _check_sources(database: Database, program: Program) -> None:
    stored = dict(database.rows("SELECT path, text FROM internal.sources"))
    current = {file.path: file.text for file in program.files}
    changed = [path for path in current if path in stored and stored[path] != current[path]]
    for path in changed or sorted(stored.keys() ^ current.keys()):
        what = "has changed" if changed else "has joined the program" if path in current else "has left the program"
        raise JscfaError(f"{path}: {what} since {database.path} was written; analyse again")

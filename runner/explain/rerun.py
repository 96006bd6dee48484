"""Solves a stored run again, this time keeping how each row was derived.

The same rules and facts give the same decisions, so the rounds are simply gone through again.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from jscfa import datalog
from jscfa.analysis import pipeline
from jscfa.analysis.layers import RefinedSolution
from jscfa.budget import Budget
from jscfa.engines.builtin import BuiltinSolution
from jscfa.engines.decisions import decision_inputs
from jscfa.engines.interface import Solution
from jscfa.errors import JscfaError
from jscfa.explain.derivations import Derivations
from jscfa.explain.inspection import InspectedRules
from jscfa.explain.instructions import Instructions
from jscfa.explain.source_map import SourceMap
from jscfa.extractor.facts import Program
from jscfa.options import Options
from jscfa.results.call_tables import CallTables
from jscfa.results.reader import Database
from jscfa.results.value_tables import ValueTables
from jscfa.scratch import Scratch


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
    decided: set[str]
    """The inputs that decisions have filled."""


@contextmanager
def repeatable(database: Database, progress: pipeline.Progress = pipeline.silent) -> Iterator[Database]:
    """`database` itself, or for the results of an earlier jscfa, whose rules are gone, the same analysis made anew."""
    if not database.doubt_warning:
        yield database
        return
    with Scratch() as folder:
        path = folder / database.path.name
        pipeline.analyze(_options(database), path, progress)
        with Database(path) as renewed:
            _check_texts(database, dict(renewed.rows("SELECT path, text FROM internal.sources")))
            yield renewed


def rerun(database: Database, progress: pipeline.Progress = pipeline.silent) -> Rerun:
    options = _options(database)
    variant = pipeline.choose_rules(options)
    extraction = pipeline.extract(options, progress, variant.layers)
    _check_sources(database, extraction.program)
    facts, _ = pipeline.selected_facts(extraction, options)
    stored = dict(database.rows("FROM metrics"))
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
        if "solved_afresh" in stored:
            raise JscfaError(
                f"{database.path}: was updated after edits, and a fresh run merges in other places; "
                "`why` needs the results of `jscfa analyze` without --watch"
            )
        raise JscfaError(
            f"{database.path}: the same run now gives other results, so jscfa or a file of rules, models or policies "
            "has changed; analyse again"
        )
    decided = {name for name in decision_inputs(rules.program, solution, facts) if solution.size(name)}
    derivations = Derivations(solution, rules.relations)
    return Rerun(solution, answers, derivations, source, Instructions(program, facts), calls, values, decided)


def _options(database: Database) -> Options:
    try:
        return replace(database.options, engine="builtin", compile=False, profile=False).resolved()
    except JscfaError as error:
        raise JscfaError(f"{database.path}: `why` needs the files that were analysed: {error}") from None


def _check_sources(database: Database, program: Program) -> None:
    current = {file.path: file.text for file in program.files}
    _check_texts(database, current)
    for path in sorted({path for (path,) in database.rows("SELECT path FROM internal.sources")} ^ current.keys()):
        what = "joined" if path in current else "left"
        raise JscfaError(f"{path}: has {what} the program since {database.path} was written; analyse again")


def _check_texts(database: Database, current: dict[str, str]) -> None:
    for path, text in database.rows("SELECT path, text FROM internal.sources"):
        if current.get(path, text) != text:
            raise JscfaError(f"{path}: has changed since {database.path} was written; analyse again")

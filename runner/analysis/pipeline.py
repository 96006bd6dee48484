"""The steps from source to results. `analyze` runs them all; to try several policies, extract once and solve each."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from jscfa.analysis.bounds import BoundedSolution, ReadingRoom, budget_for
from jscfa.analysis.compiled_models import compiled_models
from jscfa.analysis.layers import RefiningEngine, check_layers, layer_facts, layers_of
from jscfa.analysis.reading import read_program, request_for
from jscfa.analysis.scout import SCOUT
from jscfa.budget import Budget, give_back_memory
from jscfa.datalog import Source
from jscfa.engines.interface import Engine, Facts, Solution
from jscfa.errors import JscfaError, UsageError
from jscfa.extractor.errors import NO_ROOM, ExtractionError
from jscfa.extractor.facts import Program, Relations, Row
from jscfa.options import Options
from jscfa.results.contents import Tables
from jscfa.results.destination import check_destination
from jscfa.results.own_tables import check_names
from jscfa.results.scribe import Scribe
from jscfa.results.tables import source_tables, tabulate
from jscfa.rules.declarations import Output
from jscfa.rules.errors import PolicyError, RulesError
from jscfa.rules.layering import NO_LAYERS, Layers
from jscfa.rules.switches import switched_on
from jscfa.rules.variant import Variant, assemble, edited
from jscfa.scratch import sweep

if TYPE_CHECKING:
    from jscfa.extractor.memory import Memory

Progress = Callable[[str], None]
"""Is told, in a few words, what the run is doing."""


def silent(_: str) -> None:
    pass


@dataclass
class Extraction:
    program: Program
    facts: Relations
    """The program's relations and those of the library models."""
    seconds: float
    stopped_by: str | None = None
    """The limit that left files out."""


@dataclass
class Solved:
    solution: Solution
    stopped_by: str | None
    """The limit that made the solution partial."""
    seconds: dict[str, float] = field(default_factory=dict)
    diagnostics: Sequence[Row] = ()
    """Those of the policy file and of the engine."""
    outputs: Sequence[Output] = ()
    """The relations of the user's own rules that become tables."""
    layers: Layers = NO_LAYERS
    tables: Tables = field(default_factory=Tables)
    """What `store` made of it."""
    afresh: str | None = None
    """For an update: why it was solved from the start, if it was."""
    metrics: dict[str, float] = field(default_factory=dict)
    """Those of an update."""


def analyze(options: Options, output: Path, progress: Progress = silent, scribe: Scribe | None = None) -> Solved:
    """Analyse what `options` name and write the results to `output`, or have `scribe` write them."""
    options = options.resolved()
    check_destination(output)
    sweep()
    # The rules come first, so that a mistyped policy or a missing engine costs no wait.
    start = time.perf_counter()
    variant = choose_rules(options)
    engine = prepare_engine(variant, options, progress)
    rules_seconds = time.perf_counter() - start
    extraction = extract(options, progress, variant.layers, bounded=True, scribe=scribe)
    if scribe is not None:
        source_tables(extraction.program, scribe.send)
    solved = solve(engine, extraction, options, progress)
    SCOUT.dismiss()  # By now that takes no time, and only then does its memory count towards the peak.
    solved.seconds["rules_seconds"] = rules_seconds
    solved.outputs, solved.layers = variant.tables, variant.layers
    store(extraction, solved, options, output, progress, scribe)
    return solved


def choose_rules(options: Options) -> Variant:
    variant = assembled(options)
    with user_errors():
        check_layers(variant, options)
    check_names(variant.tables)
    return variant


def assembled(options: Options) -> Variant:
    """The rules that `options` ask for, unchecked."""
    correlation, all_functions = options.correlation, options.all_functions
    additions = [Path(path) for path in options.with_rules]
    with user_errors():
        if options.rules is not None:
            own = Path(options.rules)
            return edited(own, correlation=correlation, all_functions=all_functions, additions=additions)
        choices: Sequence[str] = ()
        if options.select is not None:
            from jscfa.rules.selection import policies_of, read_selection

            choices = policies_of(read_selection(Path(options.select)))
        return assemble(
            options.sensitivity if options.policy is None else Path(options.policy),
            correlation=correlation,
            all_functions=all_functions,
            choices=choices,
            additions=additions,
            layers=layers_of(options),
            switches=switched_on(options.textbook, options.without),
        )


def prepare_engine(variant: Variant, options: Options, progress: Progress = silent) -> Engine:
    progress("Compiling the rules")
    engine = plain_engine(variant, options)
    return RefiningEngine(engine) if variant.layers else engine


def plain_engine(variant: Variant, options: Options) -> Engine:
    """Without the refinement by the layers."""
    if options.engine == "souffle":
        from jscfa.engines.souffle import SouffleEngine

        return SouffleEngine(variant.text, compiled=options.compile, deciding=deciding_rules(variant, options))
    from jscfa.engines.builtin import BuiltinEngine

    return BuiltinEngine(variant.name, variant.text, profile=options.profile)


def deciding_rules(variant: Variant, options: Options) -> list[Source]:
    """What to make Soufflé's decisions by. A user's added rules may lie outside the built-in engine's subset."""
    variants = [variant, choose_rules(replace(options, with_rules=()))] if options.with_rules else [variant]
    return [Source(each.name, each.text) for each in variants]


def extract(
    options: Options,
    progress: Progress = silent,
    layers: Layers = NO_LAYERS,
    bounded: bool = False,
    memory: "Memory | None" = None,
    scribe: Scribe | None = None,
) -> Extraction:
    """`layers` are those of the rules, where they have more than `options` ask for.

    If `bounded`, files are left out where the run would pass its limit on memory. The `scribe` is woken once a core is
    free.
    """
    budget = budget_for(options) if bounded and options.max_memory is not None else None
    start = time.perf_counter()
    options = options.resolved()
    request = request_for(options, ordered=bool(layers))
    progress("Reading source files")

    def count(done: int, total: int) -> None:
        progress(f"Reading source files: {done} of {total}")

    with user_errors():
        if program := SCOUT.program(request, count, on_lull=scribe.wake if scribe else lambda: None):
            start = SCOUT.asked_at
        else:
            program = read_program(request, progress=count, room=ReadingRoom(budget) if budget else None, memory=memory)
        added = layer_facts(program, options.typestate) if request["ordered"] else {}
        models = compiled_models(
            program.id_count, [Path(path) for path in (*program.application.models, *options.models)]
        )
    facts = program.relations | {name: program.relations.get(name, []) + rows for name, rows in models.items()}
    if budget and any(NO_ROOM in each.message for file in program.files for each in file.diagnostics):
        budget.run_out()
    return Extraction(program, facts | added, time.perf_counter() - start, budget.reason if budget else None)


def selected_facts(extraction: Extraction, options: Options) -> tuple[Facts, list[Row]]:
    """The facts with those of the policy file, and that file's diagnostics."""
    if options.select is None:
        return extraction.facts, []
    from jscfa.analysis.selection import select_functions
    from jscfa.rules.selection import read_selection

    with user_errors():
        entries = read_selection(Path(options.select))
    rows, diagnostics = select_functions(extraction.program, entries, Path(options.select))
    return extraction.facts | {"selected": rows}, diagnostics


def solve(engine: Engine, extraction: Extraction, options: Options, progress: Progress = silent) -> Solved:
    start = time.perf_counter()
    progress(f"Solving {len(extraction.program.files):,} files under {options.policy_name}")
    budget = budget_for(options)
    facts, diagnostics = selected_facts(extraction, options)
    solution = engine.solve(facts, budget.is_spent)
    diagnostics += [("warning", options.policy_name, None, warning) for warning in solution.warnings]
    seconds = {"solve_seconds": time.perf_counter() - start}
    return Solved(solution, budget.reason if solution.partial else extraction.stopped_by, seconds, diagnostics)


def store(
    extraction: Extraction,
    solved: Solved,
    options: Options,
    output: Path,
    progress: Progress = silent,
    scribe: Scribe | None = None,
) -> None:
    progress("Writing the results")
    start = time.perf_counter()
    program, options = extraction.program, options.resolved()
    budget = Budget(mebibytes=options.max_memory)
    if options.max_memory is not None:
        solved.solution = BoundedSolution(solved.solution, budget)
        give_back_memory()
    tables = solved.tables = tabulate(
        program,
        solved.solution,
        solved.stopped_by,
        solved.diagnostics,
        solved.outputs,
        solved.layers,
        solved.solution.decisions,
        on_table=scribe.send if scribe else None,
        budget=budget,
    )
    solved.stopped_by = tables.stopped_by
    if isinstance(solved.solution, BoundedSolution):
        solved.solution.release()
        give_back_memory()
    tables.metrics["coarse_rerun"] = tables.metrics["coarse"] and solved.solution.passes > 1
    tables.metrics |= {"decisions": len(solved.solution.decisions), "passes": solved.solution.passes}
    tables.metrics["facts"] = sum(map(len, extraction.facts.values()))
    tables.metrics["extracted_files"] = extraction.program.extracted
    tables.metrics |= {"extract_seconds": extraction.seconds, **solved.seconds, **solved.metrics}
    tables.metrics["tabulate_seconds"] = time.perf_counter() - start
    if scribe is not None:
        tables.describe_run(options)
        scribe.finish(tables.metrics)
        return
    # DuckDB starts threads, so it must not be imported before the extractor has forked.
    from jscfa.results.writer import write_results

    write_results(output, tables, options, budget.room())


@contextmanager
def user_errors() -> Iterator[None]:
    """Turn the errors of the extractor and the rules, which know nothing of the runner, into ours."""
    try:
        yield
    except PolicyError as error:
        raise UsageError(str(error)) from error
    except (ExtractionError, RulesError) as error:
        raise JscfaError(str(error)) from error

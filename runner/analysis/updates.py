"""An analysis that is kept, and brought up to date with the files. `Project`, `--watch` and the editor stand on it."""

import time
from collections.abc import Mapping, Set
from pathlib import Path

from jscfa.analysis import pipeline
from jscfa.analysis.focus import FocusedSolution
from jscfa.analysis.layers import RefiningEngine
from jscfa.analysis.pipeline import Extraction, Progress, Solved, silent
from jscfa.analysis.renumbered import RenumberedSolution, column_types
from jscfa.collecting import no_collecting
from jscfa.engines.builtin import BuiltinEngine
from jscfa.engines.interface import Engine, Facts, ShouldStop, Solution
from jscfa.engines.session import Session
from jscfa.extractor.facts import Diagnostic, Program
from jscfa.extractor.footprint import Footprint
from jscfa.extractor.memory import Memory
from jscfa.extractor.numbering import Numbering
from jscfa.options import Options
from jscfa.results.destination import check_destination
from jscfa.rules.variant import Variant


class Updater:
    """An update that fails leaves it ready for the next.

    With `keep_good`, a file that gets a syntax error counts as it was when it last had none. With `only_values`, the
    layers refine what variables hold, and leave calls and liveness as they are.
    """

    def __init__(self, options: Options, keep_good: bool = False, only_values: bool = False) -> None:
        self.options = options.resolved()
        self.footprint = Footprint()
        """That of the latest update, also if it failed."""
        self.focus: Set[str] | None = None
        """That of the latest results."""
        self._keep_good, self._only_values = keep_good, only_values
        self._memory = Memory(keep_good)
        self._rules: _Rules | None = None
        self._stored: object = None
        """What the latest results were made from."""

    @property
    def held_back(self) -> dict[str, Diagnostic]:
        return self._memory.held_back

    def prepare(self, progress: Progress = silent) -> "_Rules":
        """Compiles the rules, unless they are as before."""
        start = time.perf_counter()
        variant = pipeline.choose_rules(self.options)
        if self._rules is None or self._rules.variant != variant:
            if self._rules is not None and self._rules.variant.layers != variant.layers:
                self._memory = Memory(self._keep_good)
            self.close()
            self._rules, self._stored = _Rules(variant, self.options, progress), None
        self._rules.seconds = time.perf_counter() - start
        return self._rules

    def update(
        self,
        output: Path,
        progress: Progress = silent,
        unsaved: Mapping[str, str] | None = None,
        only_if_changed: bool = False,
        focus: Set[str] | None = None,
    ) -> Solved | None:
        """Writes the results to `output`. The solution in the answer can be read until the next update.

        None, and nothing is written, if `only_if_changed` and the results would be those of the last update. With
        a `focus`, the tables have values and holes only for the files with those paths in the results.
        """
        with no_collecting():
            extraction = self.read(progress, unsaved)
            check_destination(output)
            program = extraction.program
            source = program.files, program.application, pipeline.selected_facts(extraction, self.options)
            is_covered = self.focus is None or (focus is not None and focus <= self.focus)
            if only_if_changed and is_covered and source == self._stored and output.exists():
                return None
            self._stored = None
            solved = self.solve(extraction, progress)
            if focus is not None:
                solved.solution = FocusedSolution(solved.solution, program, focus)
            pipeline.store(extraction, solved, self.options, output, progress)
            self._stored, self.focus = source, focus
            return solved

    def read(self, progress: Progress = silent, unsaved: Mapping[str, str] | None = None) -> Extraction:
        """The first step of an update. `unsaved` is text that stands in for that of files, by their real paths."""
        options, self.footprint = self.options, Footprint(unsaved)
        self.footprint.note_named([*options.paths, *options.own_files])
        with self.footprint.recording():
            layers = self.prepare(progress).variant.layers
            return pipeline.extract(options, progress, layers, bounded=True, memory=self._memory)

    def solve(self, extraction: Extraction, progress: Progress = silent) -> Solved:
        """The second step."""
        assert self._rules is not None
        return self._rules.solve(extraction, self.options, progress, self._only_values)

    def close(self) -> None:
        if self._rules is not None:
            self._rules.start_again()


class _Rules:
    """One program of rules, with its latest solution."""

    def __init__(self, variant: Variant, options: Options, progress: Progress) -> None:
        self.variant = variant
        self.seconds = 0.0
        self._columns = column_types(variant)
        progress("Compiling the rules")
        self._engine = pipeline.plain_engine(variant, options)
        self.session = Session(self._engine.program) if isinstance(self._engine, BuiltinEngine) else None
        self.numbering = Numbering(self._columns)

    def start_again(self) -> None:
        self.numbering = Numbering(self._columns)
        if self.session is not None:
            self.session.close()

    def solve(self, extraction: Extraction, options: Options, progress: Progress, only_values: bool) -> Solved:
        if self.session is None or self.numbering.is_sparse:
            self.start_again()
        engine = _RenumberingEngine(self.session or self._engine, self.numbering, self._columns, extraction.program)
        refining = RefiningEngine(engine, only_values) if self.variant.layers else None
        try:
            solved = pipeline.solve(refining or engine, extraction, options, progress)
        except BaseException:
            self.start_again()
            raise
        solved.outputs, solved.layers = self.variant.tables, self.variant.layers
        solved.seconds["rules_seconds"] = self.seconds
        # Renumbering is a part of linking.
        solved.seconds["solve_seconds"] -= engine.seconds
        extraction.seconds += engine.seconds
        update = self.session and self.session.update
        solved.afresh = update.afresh if update else "Soufflé cannot update a solution"
        solved.metrics = {
            "facts": engine.facts,
            "solved_afresh": solved.afresh is not None,
            "added_facts": update.added_facts if update else 0,
            "removed_facts": update.removed_facts if update else 0,
        }
        return solved


class _RenumberingEngine:
    """Takes the facts that are not in the files of `program`, and adds those that are."""

    def __init__(self, engine: Engine, numbering: Numbering, columns: Mapping[str, str], program: Program) -> None:
        self._engine, self._numbering, self._columns, self._program = engine, numbering, columns, program
        self.seconds = 0.0
        self.facts = 0

    def solve(self, facts: Facts, should_stop: ShouldStop) -> Solution:
        start = time.perf_counter()
        lasting = self._numbering.renumber(self._program, facts, len(facts["in_model"]))
        ids = self._numbering.program_ids()
        self.seconds, self.facts = time.perf_counter() - start, sum(map(len, lasting.values()))
        solution = self._engine.solve(lasting, should_stop)
        return solution if ids is None else RenumberedSolution(solution, self._columns, ids)

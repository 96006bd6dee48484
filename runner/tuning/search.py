"""Rounds of ranking, suggesting and running again."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from jscfa.analysis.pipeline import Progress
from jscfa.diagnosis.ranking import Cause
from jscfa.extractor.facts import MODULE
from jscfa.options import Options
from jscfa.rules.selection import Entry
from jscfa.trace.model import Trace
from jscfa.tuning.advisers import Recording, Suggestion, suggest_by_trying
from jscfa.tuning.trials import Bench, Run, Trial

_FUNCTIONS_IN_A_ROUND = 16
_FRUITLESS_ROUNDS = 3
_GOALS = ("call_edges", "points_to_size")
# Shorter times are mostly noise.
_LEAST_SECONDS = 0.5


@dataclass
class Tuning:
    before: Trial
    after: Trial
    entries: list[Entry]
    warnings: list[str]
    regained: int = 0
    """How many more of the trace's edges `after` has."""


def tune(
    options: Options, trace: Trace | None, trace_name: str, rounds: int, slowdown: float, progress: Progress
) -> Iterator[Tuning]:
    """The best so far after each round that helps, so that an interruption loses little. The last is the answer."""
    bench = Bench(options, progress)
    recording = None if trace is None else Recording(trace, trace_name, bench.source)
    progress(f"Solving under {options.sensitivity}")
    search = _Search(bench, options.sensitivity, recording, slowdown)
    before, fruitless = search.best.trial, 0

    def so_far() -> Tuning:
        entries = [_entry(suggestion, bench.place(function)) for function, suggestion in search.chosen.items()]
        after = search.best.trial
        regained = search.recorded_edges(after) - search.recorded_edges(before) if before.finished else 0
        return Tuning(before, after, entries, recording.warnings if recording else [], regained)

    for number in range(1, rounds + 1):
        progress(f"Round {number}: {len(search.chosen)} functions chosen so far")
        if helped := search.round():
            yield so_far()
        fruitless = 0 if helped else fruitless + 1
        if helped is None or fruitless == _FRUITLESS_ROUNDS:
            break
    progress("Dropping the functions that make no difference")
    search.prune()
    yield so_far()


class _Search:
    best: Run

    def __init__(self, bench: Bench, base: str, recording: Recording | None, slowdown: float) -> None:
        self._bench, self._base, self._recording, self._slowdown = bench, base, recording, slowdown
        self.chosen: dict[int, Suggestion] = {}
        self._considered: set[int] = set()
        self._seconds = float("inf")
        self._adopt(bench.run_to_limit({}))

    def round(self) -> bool | None:
        """Whether it helped. None if no function is left to try."""
        suggestions = self._suggest()
        return None if suggestions is None else self._try(suggestions)

    def prune(self) -> None:
        """Drops the functions whose contexts all hold the same, if that indeed costs nothing."""
        sizes = self.best.sizes(set(self.chosen))
        kept = {f: self.chosen[f] for f in self.chosen if f in sizes and sizes[f].in_context < sizes[f].merged}
        if self.best.trial.finished and len(kept) < len(self.chosen):
            run = self._bench.run({function: suggestion.policy for function, suggestion in kept.items()}, self._seconds)
            if run is not None and not self._harms(run.trial) and not self._is_better(self.best.trial, run.trial):
                self.chosen, self.best = kept, run

    def _adopt(self, run: Run) -> None:
        self.best = run
        self._causes = self._new_causes(run)
        if run.trial.finished and self._seconds == float("inf"):
            self._seconds = max(_LEAST_SECONDS, self._slowdown * run.trial.seconds)

    def _new_causes(self, run: Run) -> Iterator[Cause]:
        """The best line of each function that has not had its turn. A module has one context whatever the policy."""
        for cause in run.causes():
            function = cause.function_id
            if function not in self._considered and function != run.source.places.file[function].base + MODULE:
                self._considered.add(function)
                yield cause

    def _suggest(self) -> list[Suggestion] | None:
        if (recording := self._recording) is not None:
            constructors = self.best.constructors()
            advice = (recording.suggest(cause, self._base, cause.function_id in constructors) for cause in self._causes)
            suggestions = filter(None, advice)
            return list(islice(suggestions, _FUNCTIONS_IN_A_ROUND)) or None
        causes = list(islice(self._causes, _FUNCTIONS_IN_A_ROUND))
        if not causes:
            return None
        return suggest_by_trying(causes, self._base, self.best, self._run)

    def _run(self, added: dict[int, str]) -> Run | None:
        policies = {function: suggestion.policy for function, suggestion in self.chosen.items()}
        return self._bench.run(policies | added, self._seconds)

    def _try(self, suggestions: list[Suggestion]) -> bool:
        """Keeps all of `suggestions` if together they help. If they do harm, each half gets its own try."""
        if not suggestions:
            return False
        run = self._run({suggestion.cause.function_id: suggestion.policy for suggestion in suggestions})
        harms = run is None or self._harms(run.trial)
        if run is not None and not harms and self._is_better(run.trial, self.best.trial):
            self.chosen |= {suggestion.cause.function_id: suggestion for suggestion in suggestions}
            self._adopt(run)
            return True
        del run
        if not harms or len(suggestions) == 1:
            return False
        middle = len(suggestions) // 2
        return any([self._try(suggestions[:middle]), self._try(suggestions[middle:])])

    def _harms(self, new: Trial) -> bool:
        old, recording = self.best.trial, self._recording
        if not new.finished:
            return old.finished
        if recording is not None:
            return not recording.recorded(old.edges) <= recording.recorded(new.edges)
        # Without a run to check against, a call that loses all its targets is the sign of a true edge lost.
        return old.finished and new.metrics["unresolved_call_sites"] > old.metrics["unresolved_call_sites"]

    def _is_better(self, new: Trial, old: Trial) -> bool:
        if old.finished:
            return self._faults(new) < self._faults(old)
        return new.finished or new.constraints_at_jump > old.constraints_at_jump

    def _faults(self, trial: Trial) -> list[float]:
        """The worst first. A merge can lose calls, and shrinks `points_to_size`, so fewer is not always better."""
        return [-self.recorded_edges(trial), *(trial.metrics[name] for name in _GOALS)]

    def recorded_edges(self, trial: Trial) -> int:
        return len(self._recording.recorded(trial.edges)) if self._recording else 0


def _entry(suggestion: Suggestion, place: str) -> Entry:
    cause = suggestion.cause
    comment = (
        f"{cause.function}: line {cause.line} held {cause.size:,} values, which reached {cause.reach:,} pointers.\n"
        f"  {cause.source}\n{suggestion.reason}"
    )
    return Entry(suggestion.policy, places=(place,), comment=comment)

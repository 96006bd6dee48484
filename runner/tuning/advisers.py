"""Two ways to suggest a context for each root cause: from a recorded run, or by trying."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from jscfa.diagnosis.ranking import Cause
from jscfa.errors import JscfaError
from jscfa.explain.source_map import SourceMap
from jscfa.trace.model import Place, Trace, fingerprint
from jscfa.trace.replay import Candidate, replay
from jscfa.tuning.candidates import STATIC_CANDIDATES, choose, has_part, in_words, policy_with
from jscfa.tuning.trials import Run


class Suggestion(NamedTuple):
    cause: Cause
    policy: str
    reason: str


class Recording:
    """A trace, matched with the program."""

    def __init__(self, trace: Trace, name: str, source: SourceMap) -> None:
        self._trace, self._places = trace, source.places
        shared = [file for file in source.program.files if file.facts and file.path in trace.files]
        if not shared:
            raise JscfaError(f"{name}: has no file in common with the program; give both runs the same --root")
        self.warnings = [
            f"{file.path}: was edited after the trace, so its places may not match"
            for file in shared
            if fingerprint(file.text) != trace.files[file.path]
        ]

    def recorded(self, edges: frozenset[tuple[int, int]]) -> set[tuple[Place, Place]]:
        return {(self._place(site), self._place(callee)) for site, callee in edges} & self._trace.edges

    def suggest(self, cause: Cause, base: str, is_constructor: bool) -> Suggestion | None:
        """None if the function did not run, or if no context would have told its values apart."""
        candidates = replay(self._trace, self._place(cause.function_id))
        varying = {part for candidate in candidates for part in candidate.parts}
        given = {part for part in varying if has_part(base, part, is_constructor)}
        candidates = [candidate for candidate in candidates if given.issubset(candidate.parts)]
        return _suggestion(cause, base, candidates, "In the trace")

    def _place(self, id: int) -> Place:
        return Place(self._places.file[id].path, *self._places.span(id))


def suggest_by_trying(
    causes: Sequence[Cause], base: str, current: Run, run: Callable[[dict[int, str]], Run | None]
) -> list[Suggestion]:
    """One run for each candidate, which all of `causes` get at once."""
    before = current.sizes({cause.function_id for cause in causes})
    found = {function: [Candidate((), 0, sizes.in_context)] for function, sizes in before.items()}
    tried = {base}
    for parts in STATIC_CANDIDATES:
        if not found or (policy := policy_with(base, parts)) in tried:
            continue
        tried.add(policy)
        attempt = run(dict.fromkeys(found, policy))
        if attempt is not None and (attempt.trial.finished or not current.trial.finished):
            # Sets also shrink because other functions got contexts. Only how its own split them is to its credit.
            for function, sizes in attempt.sizes(set(found)).items():
                found[function].append(Candidate(parts, 0, before[function].merged * sizes.in_context / sizes.merged))
    suggestions = (_suggestion(cause, base, found.get(cause.function_id, ()), "In trial runs") for cause in causes)
    return list(filter(None, suggestions))


def _suggestion(cause: Cause, base: str, candidates: Sequence[Candidate], evidence: str) -> Suggestion | None:
    if not candidates or (chosen := choose(candidates)) is candidates[0]:
        return None
    fall = f"from {candidates[0].mean_size:.2f} to {chosen.mean_size:.2f}"
    reason = f"{evidence}, a context for each {in_words(chosen.parts)} takes its mean set {fall}."
    return Suggestion(cause, policy_with(base, chosen.parts), reason)

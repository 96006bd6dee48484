"""The translations that one extraction leaves for the next."""

from collections.abc import Set
from dataclasses import replace
from typing import NamedTuple

from jscfa.extractor import footprint
from jscfa.extractor.errors import SkippedFile
from jscfa.extractor.facts import Diagnostic
from jscfa.extractor.footprint import Stamp
from jscfa.extractor.reading import read_text
from jscfa.extractor.translation import Job, Translation


class _Known(NamedTuple):
    job: Job
    text: str
    """The latest that was read. If it has a syntax error, `translation` may be that of an earlier one."""
    translation: Translation
    stamp: Stamp | None = None
    """Only if the file is sure to have that text for as long as it has this stamp."""
    error: Diagnostic | None = None


class Memory:
    """With `keep_good`, a file that gets a syntax error counts as it was when it last had none."""

    def __init__(self, keep_good: bool = False) -> None:
        self._keep_good = keep_good
        self._known: dict[str, _Known] = {}

    @property
    def held_back(self) -> dict[str, Diagnostic]:
        """The files that count as they were, each with its first error."""
        return {path: known.error for path, known in self._known.items() if known.error}

    def recall(self, job: Job) -> Translation | None:
        is_saved = footprint.reading(job.path) is None
        known = self._known.get(job.path)
        if known is None or known.job != job:
            return None
        stamp = footprint.stamp_of(job.path) if is_saved else None
        if stamp is None or stamp != known.stamp:
            trusted = None if stamp is None or stamp.is_recent else stamp
            try:
                if read_text(job.path) != known.text:
                    return None
            except SkippedFile:
                return None
            self._known[job.path] = known._replace(stamp=trusted)
        return known.translation

    def note(self, job: Job, translation: Translation) -> Translation:
        """Gives the translation that counts."""
        known = self._known.pop(job.path, None)
        if translation.facts is None:  # The cause may pass, as a lack of memory does.
            return translation
        if self._keep_good and translation.partial and known and not known.translation.partial:
            self._known[job.path] = _Known(
                job, translation.text, known.translation, None, translation.facts.diagnostics[0]
            )
            return known.translation
        self._known[job.path] = _Known(job, translation.text, replace(translation, cached=True, payload=None))
        return translation

    def keep_only(self, paths: Set[str]) -> None:
        self._known = {path: known for path, known in self._known.items() if path in paths}

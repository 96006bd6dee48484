"""Patterns in the style of `.gitignore`."""

import os
from collections.abc import Iterable

from jscfa.extractor.errors import ExtractionError, SkippedFile
from jscfa.extractor.reading import read_text


class Patterns:
    """Patterns over the paths below one folder."""

    def __init__(self, lines: Iterable[str], directory: str, *, strict: bool = False) -> None:
        from pathspec import GitIgnoreSpec

        lines = list(lines)
        self._directory = directory
        try:
            self._spec = GitIgnoreSpec.from_lines(lines)
        except Exception:
            invalid = [line for line in lines if not _is_valid(line)]
            if strict:
                raise ExtractionError(f"not a valid pattern: {invalid[0]}") from None
            self._spec = GitIgnoreSpec.from_lines(line for line in lines if line not in invalid)

    def verdict(self, path: str, is_directory: bool = False) -> bool | None:
        """True for a match, False where a `!` pattern has the last word, and None where no pattern applies."""
        verdict: bool | None = self._spec.check_file(relative(path, self._directory) + "/" * is_directory).include
        return verdict


def gitignore_in(directory: str) -> list[Patterns]:
    """The patterns of the folder's `.gitignore`, if it has one that can be read."""
    try:
        return [Patterns(read_text(os.path.join(directory, ".gitignore")).split("\n"), directory)]
    except SkippedFile:
        return []


def is_ignored(path: str, is_directory: bool, gitignores: list[Patterns]) -> bool:
    """The innermost file with an opinion decides."""
    verdicts = (patterns.verdict(path, is_directory) for patterns in reversed(gitignores))
    return next((verdict for verdict in verdicts if verdict is not None), False)


def relative(path: str, root: str) -> str:
    """With forward slashes, and `../` for a path outside `root`."""
    inside = path.startswith(root) and path[len(root) : len(root) + 1] == os.sep
    return (path[len(root) + 1 :] if inside else os.path.relpath(path, root)).replace(os.sep, "/")


def _is_valid(line: str) -> bool:
    from pathspec import GitIgnoreSpec

    try:
        GitIgnoreSpec.from_lines([line])
    except Exception:  # The type depends on the fault and on the version of pathspec.
        return False
    return True

"""The findings that a project has asked not to see, in its settings or by a comment."""

import os
import re

from jscfa.extractor.patterns import Patterns
from jscfa.results.reader import Database

_COMMENT = re.compile(r"(?://|/\*|<!--)[\s*]*jscfa-ignore(-file)?(?![\w-])")
_BEFORE_CODE = ("//", "/*", "*", "@", "<!--")


class Silencing:
    def __init__(self, database: Database) -> None:
        self._packages: list[Patterns] = []
        self._files: list[tuple[Patterns, Patterns | None]] = []
        for folder, pattern in database.rows("FROM internal.ignored") if database.has_entries else ():
            place, _, name = pattern.partition(":")
            if place == "package":
                self._packages.append(Patterns(["/" + name], os.sep))
            else:
                files = Patterns([place[1:] if place.startswith("./") else place], _absolute(folder))
                self._files.append((files, Patterns([name], os.sep) if name else None))
        self._whole_files: set[str] = set()
        self._lines: set[tuple[str, int]] = set()
        for path, text in database.rows("SELECT path, text FROM internal.sources WHERE contains(text, 'jscfa-ignore')"):
            self._read_comments(path, text.split("\n"))

    def covers(self, kind: str, name: str | None, file: str, line: int) -> bool:
        if kind == "package":
            return any(patterns.matches(name or "") for patterns in self._packages)
        if file in self._whole_files or (kind == "function" and (file, line) in self._lines):
            return True
        return any(
            files.verdict(_absolute(file)) and (names is None or (kind == "function" and names.matches(name or "")))
            for files, names in self._files
        )

    def _read_comments(self, path: str, lines: list[str]) -> None:
        """A comment on a line of its own holds for the next line of code, and for the decorators on the way."""
        is_waiting = False
        for number, line in enumerate(lines, 1):
            comment, is_code = _COMMENT.search(line), not line.lstrip().startswith(_BEFORE_CODE)
            if comment and comment[1]:
                self._whole_files.add(path)
            elif comment or is_waiting:
                self._lines.add((path, number))
                is_waiting = not is_code and not re.search(r"\*/\s*\S", line)


def _absolute(path: str) -> str:
    """Under a root that is made up, as the patterns want one."""
    return os.path.normpath(os.path.join(os.sep, "root", path))

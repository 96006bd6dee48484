"""Joins a program's files into one text, remembering where each line came from."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from jscfa.errors import JscfaError

_MAX_INCLUDE_DEPTH = 50
_SPECIAL = re.compile(
    r"""(?=["/.\#])(?:
      (?P<string>"(?:\\.|[^"\\\n])*")
    | (?P<comment>//[^\n]*|/\*[\s\S]*?\*/)
    | (?P<unclosed>/\*)
    | \.include[ \t]+"(?P<include>[^"\n]*)"
    | (?P<once>\.once\b)
    | \#(?:line)?[ \t]+(?P<line>\d+)(?:[ \t]+"(?P<file>[^"\n]*)")?[^\n]*
    | (?P<directive>\#\w*))""",
    re.VERBOSE,
)


class DatalogError(JscfaError):
    """A program is wrong or outside the subset. The message reads `file:line: cause`."""

    def __init__(self, where: str, cause: str) -> None:
        super().__init__(where, cause)

    def __str__(self) -> str:
        return ": ".join(self.args)


class Source(NamedTuple):
    """A program's text, and the name by which messages call it."""

    name: str
    text: str


class Text:
    """A program without comments and includes. `origins` holds `file:line` for each of `lines`."""

    def __init__(self, source: Source | Path, include_dirs: Sequence[Path]) -> None:
        self.lines: list[str] = []
        self.origins: list[str] = []
        self._include_dirs = include_dirs
        self._entered: set[Path | None] = set()
        if isinstance(source, Source):
            self._add(source, None, 0)
        else:
            self._add(_read(source, str(source), str(source)), source.resolve(), 0)

    def _add(self, source: Source, path: Path | None, depth: int) -> None:
        name, line, position = source.name, 1, 0
        kept: list[str] = []

        def flush() -> None:
            nonlocal line
            lines = "".join(kept).split("\n")
            self.lines += lines
            self.origins += [f"{name}:{line + offset}" for offset in range(len(lines))]
            line += len(lines) - 1
            kept.clear()

        for found in _SPECIAL.finditer(source.text):
            kept.append(source.text[position : found.start()])
            position = found.end()
            if found["string"]:
                kept.append(found[0])
                continue
            if found["comment"]:
                kept.append(" " + "\n" * found[0].count("\n"))
                continue
            flush()
            where = f"{name}:{line}"
            if found["unclosed"]:
                raise DatalogError(where, "the comment is never closed")
            if found["directive"]:
                raise DatalogError(where, f"the preprocessor directive {found[0]} is not supported")
            if found["once"]:
                if path in self._entered:
                    return
                self._entered.add(path)
            elif found["line"]:
                name, line = found["file"] or name, int(found["line"]) - 1
            else:
                self._include(found["include"], path, where, depth)
        kept.append(source.text[position:])
        flush()

    def _include(self, name: str, includer: Path | None, where: str, depth: int) -> None:
        if depth >= _MAX_INCLUDE_DEPTH:
            raise DatalogError(where, f"{name} includes itself; add .once")
        for folder in [*([includer.parent] if includer else []), *self._include_dirs, Path()]:
            path = folder / name
            if path.is_file():
                self._add(_read(path, name, where), path.resolve(), depth + 1)
                return
        raise DatalogError(where, f"cannot find the included file {name}")


def _read(path: Path, name: str, where: str) -> Source:
    try:
        return Source(name, path.read_text(encoding="utf-8"))
    except OSError as error:
        raise DatalogError(where, f"cannot read {name}: {error.strerror}") from None
    except UnicodeDecodeError:
        raise DatalogError(where, f"{name} is not UTF-8") from None

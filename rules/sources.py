"""Reads files of rules, ours and the user's, into parts that remember where they came from."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from jscfa.rules.errors import RulesError

FOLDER = Path(__file__).parent
_STRING_OR_COMMENT = re.compile(r'"(?:\\.|[^"\\\n])*"|//[^\n]*|/\*.*?\*/|(/\*)', re.S)
_DIRECTIVE = re.compile(r'\.include[ \t]+"( *)"|\.once\b')


class Part(NamedTuple):
    """Rules that start at `line` of the file that messages call `name`."""

    name: str
    text: str
    line: int = 1

    def code(self) -> str:
        """The text with blanks for comments and for the insides of strings, so that offsets stay as they are."""

        def blank(found: re.Match[str]) -> str:
            if found[1]:
                raise RulesError(f"{self.where(found.start())}: the comment is never closed")
            return f'"{" " * (len(found[0]) - 2)}"' if found[0][0] == '"' else re.sub("[^\n]", " ", found[0])

        return _STRING_OR_COMMENT.sub(blank, self.text)

    def line_at(self, offset: int) -> int:
        return self.line + self.text.count("\n", 0, offset)

    def where(self, offset: int) -> str:
        return f"{self.name}:{self.line_at(offset)}"


def shipped(name: str) -> Part:
    """One of our files, named as in `core/calls`."""
    return Part(f"{name}.dl", (FOLDER / f"{name}.dl").read_text(encoding="utf-8"))


def read_text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig")
    except OSError as error:
        raise RulesError(f"{path}: cannot read: {error.strerror}") from None
    except UnicodeDecodeError:
        raise RulesError(f"{path}: is not UTF-8 text") from None


def user_parts(path: Path, entered: set[Path]) -> list[Part]:
    """A user's file with its includes put in place, so that both engines find them beside it. `entered` is updated."""
    parts = list(_expanded(path, (), entered))
    _check_ending(parts)
    return parts


def _expanded(path: Path, includers: tuple[Path, ...], entered: set[Path]) -> Iterator[Part]:
    whole = Part(str(path), read_text(path))
    if "\0" in whole.text:
        raise RulesError(f"{path}: is not text")
    identity, start = path.resolve(), 0
    seen = identity in entered
    entered.add(identity)
    for found in _DIRECTIVE.finditer(whole.code()):
        yield Part(whole.name, whole.text[start : found.start()], whole.line_at(start))
        start = found.end()
        if found[1] is None:
            if seen:
                return
            continue
        included = path.parent / whole.text[found.start(1) : found.end(1)]
        if not included.is_file():
            raise RulesError(f"{whole.where(found.start())}: cannot find the included file {included}")
        if identity in includers:
            raise RulesError(f"{whole.where(found.start())}: the file includes itself; add .once")
        yield from _expanded(included, (*includers, identity), entered)
    yield Part(whole.name, whole.text[start:], whole.line_at(start))


def _check_ending(parts: list[Part]) -> None:
    """A file that stops halfway would otherwise be reported as a fault of the file after it."""
    opened: list[str] = []
    for part in parts:
        for found in re.finditer("[{}]", part.code()):
            if found[0] == "{":
                opened.append(part.where(found.start()))
            elif opened:
                opened.pop()
    if opened:
        raise RulesError(f"{opened[-1]}: the brace is never closed")
    for part in reversed(parts):
        if code := part.code().rstrip():
            last_statement = re.split(r"\.(?:\s|$)|\}", code)[-1]
            if last_statement.strip() and (":-" in last_statement or not re.search(r"(?:^|\s)\.[a-z]", last_statement)):
                raise RulesError(f"{part.where(len(code))}: the last rule does not end with a full stop")
            return

"""Patterns in the style of `.gitignore`. They match bytes, as Git's do."""

import os
import re
import string
from collections.abc import Iterable
from typing import NamedTuple

from jscfa.extractor.errors import ExtractionError

_TRAILING_SPACES = re.compile(rb"(\\.)| +$", re.DOTALL)
_TOKEN = re.compile(rb"\*+|\\.|\[[!^]?+\]?+(?:\[:[^\]]*:\]|\\.|[^\]\\])*+\]|.", re.DOTALL)
_MEMBER = re.compile(rb"\[:([^\]]*):\]|\\?(.)(?:-\\?(.))?", re.DOTALL)
_VISIBLE = string.ascii_letters + string.digits + string.punctuation
_CLASSES = {
    b"alnum": string.ascii_letters + string.digits,
    b"alpha": string.ascii_letters,
    b"blank": " \t",
    b"cntrl": "".join(map(chr, [*range(32), 127])),
    b"digit": string.digits,
    b"graph": _VISIBLE,
    b"lower": string.ascii_lowercase,
    b"print": _VISIBLE + " ",
    b"punct": string.punctuation,
    b"space": " \t\n\r",
    b"upper": string.ascii_uppercase,
    b"xdigit": string.hexdigits,
}


class _Pattern(NamedTuple):
    expression: re.Pattern[bytes]
    is_anchored: bool
    is_negated: bool
    folders_only: bool


class Patterns:
    """Patterns over the paths below one folder. One that is not valid matches nothing, or with `strict` is an error."""

    def __init__(self, lines: Iterable[str], directory: str, *, strict: bool = False) -> None:
        self._directory = directory
        self._last_first: list[_Pattern] = []
        for line in lines:
            try:
                self._last_first[:0] = _parse(line.encode(errors="surrogateescape"))
            except ValueError:
                if strict:
                    raise ExtractionError(f"not a valid pattern: {line}") from None

    def own_verdict(self, path: str, is_directory: bool) -> bool | None:
        """True for a match, False where a `!` pattern has the last word, and None where no pattern applies."""
        return self._judge(self._relative(path), is_directory)

    def verdict(self, path: str, is_directory: bool = False) -> bool | None:
        """That on `path`, or else on the innermost folder around it that has one."""
        rest = self._relative(path)
        while rest and (verdict := self._judge(rest, is_directory)) is None:
            rest, is_directory = rest.rpartition(b"/")[0], True
        return verdict if rest else None

    def matches(self, path: str) -> bool:
        """Whether the file itself matches, whose `path` is relative and has forward slashes."""
        return bool(self._judge(path.encode(errors="surrogateescape"), False))

    def _relative(self, path: str) -> bytes:
        return relative(path, self._directory).encode(errors="surrogateescape")

    def _judge(self, path: bytes, is_directory: bool) -> bool | None:
        name = path.rpartition(b"/")[2]
        for expression, is_anchored, is_negated, folders_only in self._last_first:
            if (is_directory or not folders_only) and expression.fullmatch(path if is_anchored else name):
                return not is_negated
        return None


def relative(path: str, root: str) -> str:
    """With forward slashes, and `../` for a path outside `root`."""
    inside = path.startswith(root) and path[len(root) : len(root) + 1] == os.sep
    return (path[len(root) + 1 :] if inside else os.path.relpath(path, root)).replace(os.sep, "/")


def _parse(line: bytes) -> list[_Pattern]:
    line = _TRAILING_SPACES.sub(rb"\1", line)
    if not line or line.startswith(b"#"):
        return []
    glob = line.removeprefix(b"!").removesuffix(b"/")
    segments: list[list[bytes]] = [[]]
    for token in _TOKEN.findall(glob.removeprefix(b"/")):
        if token in (b"/", rb"\/"):
            segments.append([])
        else:
            segments[-1].append(token)
    expression = re.compile(_path_expression(segments), re.DOTALL)
    return [_Pattern(expression, b"/" in glob, line.startswith(b"!"), line.endswith(b"/"))]


def _path_expression(segments: list[list[bytes]]) -> bytes:
    pieces = [b""]
    for number, tokens in enumerate(segments, 1):
        is_deep, is_last = len(tokens) == 1 and tokens[0].startswith(b"**"), number == len(segments)
        if is_deep:
            pieces.append(b"[^/]+" if is_last else b"")
        else:
            pieces[-1] += _name_expression(tokens) + (b"" if is_last else b"/")
    return _joined(pieces, b"(?:[^/]+/)*")


def _name_expression(tokens: list[bytes]) -> bytes:
    pieces = [b""]
    for token in tokens:
        if token.startswith(b"*"):
            pieces.append(b"")
        elif token in (b"\\", b"["):
            raise ValueError("an escape or a bracket is not finished")
        else:
            pieces[-1] += b"[^/]" if token == b"?" else _bracket(token) if token[:1] == b"[" else re.escape(token[-1:])
    return _joined(pieces, b"[^/]*")


def _joined(pieces: list[bytes], gap: bytes) -> bytes:
    """An inner piece keeps its first match, which is the best one. Backtracking over many gaps would never end."""
    inner = b"".join(b"(?>%s?%s)" % (gap, piece) for piece in pieces[1:-1])
    return pieces[0] + inner + (gap + pieces[-1] if pieces[1:] else b"")


def _bracket(token: bytes) -> bytes:
    is_negated = token[1:2] in b"!^"
    members: set[int] = set()
    for match in _MEMBER.finditer(token[1 + is_negated : -1]):
        name, low, high = match.groups()
        if name is None:
            members.update([low[0], *range(low[0], (high or low)[0] + 1)])
        elif name in _CLASSES:
            members.update(_CLASSES[name].encode())
        else:
            raise ValueError("an unknown class of characters")
    return b"(?!/)[%s%s]" % (b"^" * is_negated, b"".join(b"\\x%02x" % member for member in sorted(members)))

"""The regular expressions of `match`. Soufflé's are C++'s ECMAScript dialect on bytes; these are put into Python's."""

import re
import string
from functools import lru_cache

from jscfa.errors import JscfaError

_ALL = frozenset(range(256))
_NAMED = {
    name: frozenset(members.encode())
    for names, members in {
        "d digit": string.digits,
        "w": string.ascii_letters + string.digits + "_",
        "s space": string.whitespace,
        "alnum": string.ascii_letters + string.digits,
        "alpha": string.ascii_letters,
        "blank": " \t",
        "cntrl": "".join(map(chr, [*range(32), 127])),
        "graph": "".join(map(chr, range(33, 127))),
        "lower": string.ascii_lowercase,
        "print": "".join(map(chr, range(32, 127))),
        "punct": string.punctuation,
        "upper": string.ascii_uppercase,
        "xdigit": string.hexdigits,
    }.items()
    for name in names.split()
}
_CONTROLS = dict(zip("0fnrtvb", b"\0\f\n\r\t\v\b", strict=True))
_ASSERTIONS = {"^": r"\A", "$": r"\Z", r"\b": r"\b", r"\B": r"(?!\b)"}
_QUANTIFIER = re.compile(r"(?:[*+?]|\{([0-9]+)(?:,([0-9]*))?\})\??")
_MAX_REPEATS = 1000


class UnsupportedPatternError(JscfaError):
    """Soufflé gives the pattern a meaning that is not reproduced here."""


class _InvalidError(Exception):
    pass


def match(pattern: bytes, text: bytes) -> bool | None:
    """None if the pattern is not valid."""
    compiled = translated(pattern)
    return None if compiled is None else compiled.fullmatch(text) is not None


@lru_cache(maxsize=1024)
def translated(pattern: bytes) -> re.Pattern[bytes] | None:
    translator = _Translator(pattern)
    try:
        return re.compile(translator.alternatives(nested=False).encode())
    except _InvalidError:
        return None
    except RecursionError:
        raise translator.unsupported("such deep nesting") from None


def _class(members: frozenset[int]) -> str:
    return f"[{''.join(f'{chr(92)}x{byte:02x}' for byte in sorted(members))}]" if members else "(?!)"


class _Translator:
    def __init__(self, pattern: bytes) -> None:
        self._pattern, self._rest = pattern, pattern.decode("latin-1")

    def unsupported(self, what: str) -> UnsupportedPatternError:
        return UnsupportedPatternError(f"match does not support {what}, in {self._pattern.decode(errors='replace')!r}")

    def _skip(self, *tokens: str) -> str:
        token = next(filter(self._rest.startswith, tokens), "")
        self._rest = self._rest[len(token) :]
        return token

    def _next(self) -> str:
        if not self._rest:
            raise _InvalidError
        return self._skip(self._rest[0])

    def alternatives(self, nested: bool) -> str:
        parts = []
        while not (self._skip(")") if nested else not self._rest):
            parts.append(self._skip("|") or self._term())
        return "".join(parts)

    def _term(self) -> str:
        if assertion := self._skip(*_ASSERTIONS):
            return _ASSERTIONS[assertion]
        if lookahead := self._skip("(?=", "(?!"):
            inner = self.alternatives(nested=True)
            # C++ libraries differ on what precedes the start of a lookahead.
            if r"\A" in inner or r"\b" in inner:
                raise self.unsupported("^ or a word boundary in a lookahead")
            return f"{lookahead}{inner})"
        term = self._atom()
        while found := _QUANTIFIER.match(self._rest):
            if any(int(bound) > _MAX_REPEATS for bound in found.groups() if bound):
                raise self.unsupported(f"more than {_MAX_REPEATS} repeats")
            if found[2] and int(found[2]) < int(found[1]):
                raise _InvalidError
            term = f"(?:{term}){self._skip(found[0])}"
        return term

    def _atom(self) -> str:
        if self._skip("(?:", "("):
            return f"(?:{self.alternatives(nested=True)})"
        char = self._next()
        if char in "*+?{)":
            raise _InvalidError
        if char == "[":
            return _class(self._bracket())
        members = self._escape() if char == "\\" else _ALL - {10, 13} if char == "." else ord(char)
        return _class(frozenset([members]) if isinstance(members, int) else members)

    def _escape(self) -> int | frozenset[int]:
        char = self._next()
        if char in "dswDSW":
            return _NAMED[char] if char.islower() else _ALL - _NAMED[char.lower()]
        if char in "123456789cuB":
            raise self.unsupported("backreferences" if char.isdigit() else f"\\{char} here")
        if char == "x":
            digits = self._next() + self._next()
            if not set(digits) <= set(string.hexdigits):
                raise _InvalidError
            return int(digits, 16)
        return _CONTROLS.get(char, ord(char))

    def _bracket(self) -> frozenset[int]:
        negated = self._skip("^")
        members: set[int] = set()
        while not self._skip("]"):
            first = self._member()
            if self._rest.startswith("-") and not self._rest.startswith("-]"):
                self._skip("-")
                last = self._member()
                if not isinstance(first, int) or not isinstance(last, int):
                    raise _InvalidError
                if max(first, last) > 127:
                    raise self.unsupported("ranges beyond ASCII")
                if last < first:
                    raise _InvalidError
                members.update(range(first, last + 1))
                if self._rest.startswith("--"):
                    raise self.unsupported("two dashes after a range")
            else:
                members.update([first] if isinstance(first, int) else first)
        return _ALL - members if negated else frozenset(members)

    def _member(self) -> int | frozenset[int]:
        if self._skip("[.", "[="):
            raise self.unsupported("collating elements")
        if self._skip("[:"):
            name, closed, self._rest = self._rest.partition(":]")
            if not closed or name.lower() not in _NAMED:
                raise _InvalidError
            return _NAMED[name.lower()]
        char = self._next()
        return self._escape() if char == "\\" else ord(char)

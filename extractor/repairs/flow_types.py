"""Tokens of JavaScript, and the extent of a Flow type among them."""

import re

CLOSERS = {b"(": b")", b"[": b"]", b"{": b"}"}
_TYPE_CLOSERS = {**CLOSERS, b"<": b">"}
_TOKEN = re.compile(
    rb"""(?:\s|//[^\n]*|/\*.*?\*/|\A\#![^\n]*)*+"""
    rb"""([\w$\x80-\xff]+|'(?:[^'\\\n]|\\.)*+'|"(?:[^"\\\n]|\\.)*+"|=>|[=!]==?|<[<=]|&&|\|\|(?!\})|\?\?|\?\.(?!\d)"""
    rb"""|\+\+|--|\.\.\.|.|\Z)""",
    re.DOTALL,
)
_PREFIXES = frozenset({b"|", b"&", b"?", b"-", b"typeof", b"keyof", b"readonly", b"renders", b"implies", b"interface"})
_INFIXES = frozenset({b"|", b"&", b"=>", b".", b"=", b":", b"extends"})
_NEVER_IN_TYPES = frozenset({b"", b")", b"]", b"}", b">", b"&&", b"||", b"==", b"===", b"!=", b"!==", b"++", b"/"})


class NotFlow(Exception):
    """The tokens are not what they were taken for."""


def is_word(token: bytes) -> bool:
    return token[:1].isalnum() or token.startswith((b"_", b"$")) or token >= b"\x80"


class Tokens:
    def __init__(self, source: bytes) -> None:
        self.source = source
        self.start = 0
        """Where the token last taken starts."""
        self.position = 0

    def take(self) -> bytes:
        """The next token, which is empty at the end."""
        match = self._next()
        self.start, self.position = match.span(1)
        return match[1]

    def peek(self) -> bytes:
        return self._next()[1]

    def skip_type(self, arrows: bool) -> None:
        """Without `arrows`, a `=>` ends the type: it belongs to the arrow function whose return type this is."""
        while True:
            token = self.take()
            if token in _TYPE_CLOSERS:
                self.skip_group(_TYPE_CLOSERS[token])
            if token == b"<" or token in _PREFIXES:
                continue
            if token == b"%":
                self.take()
                return
            if token in _NEVER_IN_TYPES or token in (b";", b",", b"="):
                raise NotFlow
            while self.peek() in (b"<", b"[") and not self._at_line_end():
                self.skip_group(_TYPE_CLOSERS[self.take()])
            following = self.peek()
            if following == b"%":
                continue
            if following not in (b"|", b"&", b".", b"?.", b"is") and not (arrows and following == b"=>"):
                return
            self.take()

    def skip_group(self, closer: bytes) -> None:
        while (token := self.take()) != closer:
            if token in _NEVER_IN_TYPES or (token == b";" and closer == b">"):
                raise NotFlow
            if token in _TYPE_CLOSERS:
                self.skip_group(_TYPE_CLOSERS[token])

    def skip_statement(self) -> None:
        """Stops before the semicolon of a statement that declares only types, or where one would be inserted."""
        while (token := self.peek()) not in (b"", b";", b"}"):
            self.take()
            if token in _TYPE_CLOSERS:
                self.skip_group(_TYPE_CLOSERS[token])
            if self._at_line_end() and token not in _INFIXES and self.peek() not in (*_INFIXES, b"{"):
                return

    def _at_line_end(self) -> bool:
        return self.source.find(b"\n", self.position, self._next().start(1)) >= 0

    def _next(self) -> re.Match[bytes]:
        match = _TOKEN.match(self.source, self.position)
        assert match is not None
        return match

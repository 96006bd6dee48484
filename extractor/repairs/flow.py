"""Blanks out Flow's types, for which there is no grammar. A scan of the tokens tells where they stand."""

import re

from jscfa.extractor.repairs.edits import Edit, blank
from jscfa.extractor.repairs.flow_types import CLOSERS, NotFlow, Tokens, is_word

_BEFORE_OPERAND = re.compile(rb"return|typeof|case|default|in|of|instanceof|new|void|delete|throw|yield|await|else|do")
_REGEX = re.compile(rb"(?:[^\\/\[\n]|\\.|\[(?:[^\\\]\n]|\\.)*+\])++/\w*")
_TEMPLATE_TEXT = re.compile(rb"(?:[^\\`$]|\\.|\$(?!\{))*+(`|\$\{)", re.DOTALL)
_JSX_NAME = re.compile(rb"\s*[\w$.:\x80-\xff-]*")
_JSX_ATTRIBUTES = re.compile(rb"""(?:[\s\w$=:\x80-\xff-]|"[^"]*"|'[^']*'|//[^\n]*|/\*(?s:.*?)\*/)*+(/>|[>{<])""")
_JSX_TEXT = re.compile(rb"[^<>{}]*+(\{|</[^<>]*>|<)")
_TYPE_STATEMENT = re.compile(
    rb"(?:export\s+)?(?:(?:opaque[ \t]+)?type[ \t]+[\w$]+\s*[<=:]|interface[ \t]+[\w$]+\s*(?:[<{]|extends\b))"
    rb"|declare[ \t]+(?!(?:in|instanceof|of)\b)[\w$+-]"
)
_TYPEOF_IMPORT = re.compile(rb"\s*(?:typeof\b|(?:[\w$]+\s*,\s*)?\{[^{}]*\}\s*from\b)")
_VARIANCE = re.compile(rb"(?:#?[\w$]+\??|\[[^\]]*\])\s*:")


def flow_types(source: bytes) -> list[Edit]:
    """Edits that leave what the TSX grammar reads. Where the scan loses its way, those found so far."""
    scanner = _Scanner(source)
    try:
        scanner.code(b"")
    except (NotFlow, RecursionError):
        return scanner.edits
    return scanner.edits


class _Level:
    """What is pending between one pair of brackets."""

    def __init__(self) -> None:
        self.previous = b""
        """The last token. An opening bracket stands for its whole group."""
        self.after_operand = False
        self.colons_owed = 0
        """By the `?` of conditionals, and by `case`."""
        self.declaring = False
        self.class_head = False
        self.arrow_parameters = False


class _Scanner(Tokens):
    def __init__(self, source: bytes) -> None:
        super().__init__(source)
        self.edits: list[Edit] = []

    def code(self, closer: bytes, is_class: bool = False) -> None:
        level = _Level()
        while (token := self.take()) != closer:
            if not token or token in b")]}":
                raise NotFlow
            if is_word(token):
                level.after_operand = level.previous in (b".", b"?.") or self._word(token, level)
            elif token == b":":
                self._colon(level, typed=is_class or closer == b")")
            else:
                level.after_operand = self._punctuation(token, level, is_class)
            # `function*` is one word to what follows it.
            if (level.previous, token) != (b"function", b"*"):
                level.previous = token

    def _word(self, token: bytes, level: _Level) -> bool:
        """Returns whether the word ends an operand."""
        start = self.start
        if token in (b"export", b"type", b"opaque", b"interface", b"declare"):
            if _TYPE_STATEMENT.match(self.source, start):
                self.skip_statement()
                self._blank(start)
                return False
        elif token == b"import" and (clause := _TYPEOF_IMPORT.match(self.source, self.position)):
            self.edits.append((self.position, re.sub(rb"\btypeof\b", b"type  ", clause[0])))
        elif self.peek() != b":":
            if token in (b"var", b"let", b"const", b"in", b"of"):
                level.declaring = token not in (b"in", b"of")
            level.colons_owed += token == b"case"
            level.class_head |= token == b"class" and self.peek() not in (b"(", b"=")
        return not _BEFORE_OPERAND.fullmatch(token)

    def _colon(self, level: _Level, typed: bool) -> None:
        level.after_operand = False
        if level.colons_owed:
            level.colons_owed -= 1
        elif typed or level.declaring or level.previous == b"(":
            start = self.start
            self.skip_type(arrows=not (level.previous == b"(" and level.arrow_parameters))
            self._blank(start)
            level.after_operand = True
            level.declaring &= self.peek() == b","

    def _punctuation(self, token: bytes, level: _Level, is_class: bool) -> bool:
        """Reads on to the end of what `token` opens. Returns whether that ends an operand."""
        start = self.start
        if token in CLOSERS:
            level.arrow_parameters = level.previous == b"async" or not (
                level.after_operand or level.previous == b"function"
            )
            opens_class = token == b"{" and level.class_head
            level.class_head &= not opens_class
            self.code(CLOSERS[token], opens_class)
            return True
        if token == b"<":
            return self._angle(level)
        if token == b"`":
            while self._expect(_TEMPLATE_TEXT)[1] != b"`":
                self.code(b"}")
            return True
        if token == b"/" and not level.after_operand:
            self._expect(_REGEX)
            return True
        if token == b"?":
            if self.peek() in (b":", b",", b")", b"="):
                self._blank(start)
            else:
                level.colons_owed += 1
        elif token in (b"=", b";"):
            level.declaring = False
        elif token in b"+-" and is_class and not level.colons_owed and _VARIANCE.match(self.source, self.position):
            self._blank(start)
        return token[:1] in b"'\"" or (token in (b"++", b"--") and level.after_operand)

    def _angle(self, level: _Level) -> bool:
        """`<` starts a JSX element, type parameters or type arguments, or else compares."""
        start, edit_count = self.start, len(self.edits)
        if not level.after_operand and level.previous != b"function":
            try:
                self._jsx_element()
                return True
            except NotFlow:
                del self.edits[edit_count:]
                self.position = start + 1
        spaced = level.after_operand and self.source[start - 1 : start].isspace()
        if not spaced or level.class_head or level.previous in (b"function", b"async"):
            try:
                self.skip_group(b">")
                if level.class_head or self.peek() == b"(":
                    self._blank(start)
                    return (level.after_operand and level.previous != b"async") or level.previous == b"function"
            except NotFlow:
                pass
        self.position = start + 1
        return False

    def _jsx_element(self) -> None:
        self._expect(_JSX_NAME)
        while (token := self._expect(_JSX_ATTRIBUTES)[1]) != b">":
            if token == b"/>":
                return
            self._jsx_inner(token)
        while not (token := self._expect(_JSX_TEXT)[1]).startswith(b"</"):
            self._jsx_inner(token)

    def _jsx_inner(self, opener: bytes) -> None:
        if opener == b"{":
            self.code(b"}")
        else:
            self._jsx_element()

    def _expect(self, pattern: re.Pattern[bytes]) -> re.Match[bytes]:
        match = pattern.match(self.source, self.position)
        if match is None:
            raise NotFlow
        self.position = match.end()
        return match

    def _blank(self, start: int) -> None:
        self.edits.append(blank(self.source, start, self.position))

"""Valid code that the grammars reject. These rules run only on a file that has a syntax error."""

import re
from collections.abc import Iterator

from jscfa.extractor.repairs.edits import Edit, blank

_STRING = rb"""(?:'[^'\n]*'|"[^"\n]*")"""
_MEMBER_NAME = rb"""(?=[\w$#\['"])(?!(?:in|of|instanceof|as|satisfies|from|extends|implements|is)\s+[^\s=:])"""


def _rules(*rules: tuple[bytes, bytes]) -> list[tuple[re.Pattern[bytes], bytes]]:
    """In each rule, group 1 of the pattern gives way to the text, padded with spaces."""
    return [(re.compile(pattern, re.MULTILINE), text) for pattern, text in rules]


_EVERYWHERE = _rules(
    # An `&` in JSX that starts no entity. In code and in types, `|` moves the same values.
    (rb"(&)(?<!&&)(?!&)", b"|"),
    # export * from './a.json' with { type: 'json' }
    (rb"\b(?:from|import)\s*" + _STRING + rb"[ \t]*((?:with|assert)\s*\{[^{}]*\})", b""),
    (rb"\bimport\s+(defer(?=\s*\*)|source(?=\s+[\w$]+\s+from\b))", b""),
    (rb"(?<![\w$.])(accessor)[ \t]+" + _MEMBER_NAME, b""),
    # A name at the start of a line that is, or starts like, an operator.
    (rb"^[ \t]*(i)n(?:stanceof)?(?:[\d_$]|\??:|[ \t]*=)", b"_"),
    # A contextual keyword as a name.
    (rb"(?<![\w$.])(?=(?:abstract|accessor|asserts|satisfies|unique|using)(?:\(|[ \t]*[?:=,;.)}\]]))(\w)", b"_"),
    (rb"(?<![\w$.])(u)sing[ \t]*[-+*/%|^&<>!\[`]", b"_"),
    (rb"(?<![\w$.])(a)wait[ \t]*(?:[:=,;)]|\.\D)", b"_"),
    # Escapes that only a tagged template may hold.
    (rb"\\(u(?![0-9a-fA-F]{4}|\{[0-9a-fA-F]+\})|x(?![0-9a-fA-F]{2}))", b"_"),
)
_TYPESCRIPT = _rules(
    # `import('./a')` as a type. As a value it is a promise.
    (rb"\btypeof\s+(import\s*\(\s*" + _STRING + rb"\s*(?:,[^()]*)?\))", b"_"),
    (rb"\b(import\s*\(\s*" + _STRING + rb"\s*(?:,[^()]*)?\))(?=\s*\.\s*+(?!(?:then|catch|finally)\b))", b"_"),
    (rb"\b(export[ \t]+type\s*\*\s*(?:as\s+[\w$]+\s+)?from\s*" + _STRING + rb")", b"export{}"),
    # class A<in out T>
    (rb"[<,]\s*(?:const\s+)?(in\s+out|in|out)(?=\s+[\w$]+\s*(?:[,>=]|extends\b))", b""),
    (rb"(?<![\w$.])(override)[ \t]+" + _MEMBER_NAME, b""),
    (rb"\bfor\s*(?:await\s*)?\(\s*((?:await[ \t]+)?using)\s+[\w$]+\s+of\b", b"const"),
    (rb"\bexport\s+(import)\s+[\w$]+\s*=\s*require\b", b"const"),
    # `global { ... }` inside `declare module`.
    (rb"(?:^|[{;])[ \t]*(global)\s*\{", b""),
    # A generic call signature on a line of its own, after a member without a semicolon.
    (rb"""[\w$\])}>'"](?<!=>)(?<!return)(?<!default)[ \t]*\n(?:\s(?!<)|//.*|/\*(?s:.*?)\*/)*+([ \t])<"""
     rb"(?=\s*(?:const\s+)?[\w$]+\s*(?:>\s*\(|,|=[^{'\"]|extends\b))", b";"),
    # a?.5:1
    (rb"\?(\.)\d", b"0"),
)  # fmt: skip
_JSX_TEXT = re.compile(rb"(?:(?<=[^=\s]>)|(?<=\}))(?=[^<>{};()=]*&&)[^<>{};()=]*+(?=<[/\w]|\{)")


def rejected(source: bytes, typescript: bool) -> Iterator[Edit]:
    for pattern, text in _EVERYWHERE + _TYPESCRIPT if typescript else _EVERYWHERE:
        for match in pattern.finditer(source):
            yield blank(source, *match.span(1), text)
    for match in _JSX_TEXT.finditer(source):
        yield match.start(), match[0].replace(b"&", b"|")

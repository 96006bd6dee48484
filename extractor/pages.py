"""Finds the `<script>` elements of HTML pages and of components."""

import re
from typing import NamedTuple

from jscfa.extractor.file_types import Language

_ATTRIBUTES = r"""((?:[^>"']|"[^"]*"|'[^']*')*+)"""
_MARKUP = re.compile(
    rf"<!--.*?(?:-->|\Z)|<(script|style|textarea)(?=[\s/>]){_ATTRIBUTES}(?:(?<=/)>|>(.*?)(?:</\1(?=[\s/>])|\Z))",
    re.DOTALL | re.IGNORECASE,
)
_ATTRIBUTE = re.compile(r"""([^\s=/]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S+)))?""")
_SCRIPT_TYPE = re.compile(r"|module|(?:text|application)/(?:x-)?(?:(?:java|ecma|type|j)script|babel|jsx)(?:\s*;.*)?")
_LANGUAGES: dict[str, Language] = {
    "": "javascript",
    "js": "javascript",
    "jsx": "javascript",
    "javascript": "javascript",
    "ts": "typescript",
    "typescript": "typescript",
    "tsx": "tsx",
}
_HTML_COMMENT_MARK = re.compile(r"\A\s*<!--|-->\s*\Z")


class Script(NamedTuple):
    """A script element. Offsets count characters."""

    tag_start: int
    start: int
    end: int
    language: Language
    is_module: bool
    url: str | None
    """The `src` attribute. An element that has one has no code of its own."""


def find_scripts(text: str, start: int = 0) -> list[Script]:
    """The elements that hold or load JavaScript or TypeScript, and not data or templates."""
    scripts = []
    for match in _MARKUP.finditer(text, start):
        if (match[1] or "").lower() != "script":
            continue
        attributes = {name.lower(): "".join(value).strip() for name, *value in _ATTRIBUTE.findall(match[2])}
        media_type = attributes.get("type", "").lower()
        language = _LANGUAGES.get(attributes.get("lang", "ts" if "typescript" in media_type else "").lower())
        if language is None or not _SCRIPT_TYPE.fullmatch(media_type):
            continue
        start, end = match.span(3) if match[3] is not None else (match.end(), match.end())
        url = attributes.get("src") or None
        scripts.append(Script(match.start(), start, start if url else end, language, media_type == "module", url))
    return scripts


def code_only(text: str, scripts: list[Script]) -> str:
    """`text` with spaces for all but the code of `scripts`, which keeps its lines and offsets."""
    pieces = []
    position = 0
    for script in scripts:
        if script.end > script.start:
            # The `>` of a later tag becomes a semicolon, so that no statement runs on from the script before.
            pieces.append(
                _blank(text[position : script.start])[:-1] + (";" if position else _blank(text[script.start - 1]))
            )
            pieces.append(_HTML_COMMENT_MARK.sub(lambda mark: _blank(mark[0]), text[script.start : script.end]))
            position = script.end
    pieces.append(_blank(text[position:]))
    return "".join(pieces)


def _blank(text: str) -> str:
    return "\n".join(" " * len(line) for line in text.split("\n"))

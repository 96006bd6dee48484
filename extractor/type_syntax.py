"""Reads the text of a TypeScript or JSDoc type, as far as it names classes and interfaces."""

import re
from functools import lru_cache
from typing import NamedTuple

_MAX_DEPTH = 6
_TOKEN = re.compile(r"""=>|[(\[{<]|[)\]}>]|"[^"\n]*"|'[^'\n]*'|`[^`]*`|[|&;,\n]""")
_COMMENT = re.compile(r"""("[^"\n]*"|'[^'\n]*')|//[^\n]*|/\*.*?\*/""", re.S)
_NAMED = re.compile(r"""(?:import\(\s*["']([^"']+)["']\s*\)\.?)?([\w$]+(?:\.[\w$]+)*)?\.?(?:<(.*)>)?""", re.S)
_MEMBER = re.compile(r"(?:readonly\s+)?([\w$]+)\??\s*:(.*)", re.S)
_WRAPPERS = {"Array": "Array", "ReadonlyArray": "Array", "Promise": "Promise", "PromiseLike": "Promise"}
_SAME = ("Readonly", "Partial", "Required", "NonNullable", "Awaited", "Pick", "Omit")
_EMPTY = ("null", "undefined", "void")
SHAPES = ("", "Array", "Promise", "Promise Array")


class Choice(NamedTuple):
    """One side of a union: a name, or an object type with its members. Neither stands for any other type."""

    name: str = ""
    specifier: str = ""
    """The module that the name is imported from, as in `import("./shop").Cart`."""
    members: tuple[tuple[str, str], ...] = ()
    shape: str = ""
    """What holds it, from `SHAPES`."""


@lru_cache(maxsize=4096)
def choices(text: str, depth: int = 0) -> tuple[Choice, ...]:
    if depth > _MAX_DEPTH:
        return (Choice(),)
    sides = [side.strip().removeprefix("readonly ").strip("?!= ") for side in split(without_comments(text), "|&")]
    return tuple(choice for side in sides if side and side not in _EMPTY for choice in _side(side, depth))


def members(body: str) -> tuple[tuple[str, str], ...]:
    """The name and type of each property in `{ ... }`."""
    found = (_MEMBER.fullmatch(part.strip()) for part in split(without_comments(body).strip()[1:-1], ";,\n"))
    return tuple((member[1], member[2].strip()) for member in found if member)


def without_comments(text: str) -> str:
    return _COMMENT.sub(r"\1", text) if "/" in text else text


def split(text: str, separators: str) -> list[str]:
    """At the separators that stand outside all brackets."""
    parts, start, depth = [], 0, 0
    for token in _TOKEN.finditer(text):
        if len(token[0]) == 1:
            depth += (token[0] in "([{<") - (token[0] in ")]}>")
            if not depth and token[0] in separators:
                parts.append(text[start : token.start()])
                start = token.end()
    return [*parts, text[start:]]


def _side(text: str, depth: int) -> tuple[Choice, ...]:
    if text[0] == "{" and text[-1] == "}":
        return (Choice(members=members(text)),)
    if "=>" in text:
        return (Choice(),)
    if text.endswith("[]"):
        return _held("Array", choices(text[:-2], depth + 1))
    if text[0] == "(" and text[-1] == ")":
        return choices(text[1:-1], depth + 1)
    named = _NAMED.fullmatch(text)
    if named is None:
        return (Choice(),)
    specifier, name, arguments = named.groups()
    if arguments and (name in _WRAPPERS or name in _SAME):
        inner = choices(split(arguments, ",")[0], depth + 1)
        return _held(_WRAPPERS[name], inner) if name in _WRAPPERS else inner
    return (Choice(name or "default", specifier or ""),) if name or specifier else (Choice(),)


def _held(holder: str, inner: tuple[Choice, ...]) -> tuple[Choice, ...]:
    shaped = (choice._replace(shape=f"{holder} {choice.shape}".strip()) for choice in inner)
    return tuple(choice if choice.shape in SHAPES else Choice() for choice in shaped)

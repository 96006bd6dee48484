"""Lets a user's files keep a name that the shipped rules also declare, as those of a later release may."""

import re
from collections.abc import Iterator, Sequence

from jscfa.rules import declarations
from jscfa.rules.declarations import NAMES, OWN
from jscfa.rules.sources import FOLDER, Part

_WORD = re.compile(r"(?<![\w?])(?<![\w?]\.)[A-Za-z_?][\w?]*")
_LISTS = re.compile(rf"\.(?:decl|output|printsize)\s+({NAMES})")
_BRANCH = re.compile(r"[=|]\s*(\w+)\s*\{")
_STATEMENT_END = re.compile(r"\.(?=\s|$)")


def shadowing(own: Sequence[Part]) -> list[Part]:
    """`own`, with `OWN` after each name that they and any of our files declare.

    A relation that they declare and never fill is meant to be ours. It keeps its name, and so is an error.
    """
    if not own:
        return []
    shipped = [Part(path.name, path.read_text(encoding="utf-8")) for path in FOLDER.rglob("*.dl")]
    relations = _relations(own) & _relations(shipped) & _heads(own)
    types = _types_and_components(own) & _types_and_components(shipped)
    branches = _branches(own) & _branches(shipped)

    def clashes(code: str) -> Iterator[int]:
        listed = {word.start() for found in _LISTS.finditer(code) for word in _WORD.finditer(code, *found.span(1))}
        defined = {found.start(1) for found in _BRANCH.finditer(code)}
        for word in _WORD.finditer(code):
            if code[word.start() - 1 : word.start()] == "$" or word.start() in defined:
                names = branches
            elif word.start() in listed or code[word.end() :].lstrip().startswith("("):
                names = relations
            else:
                names = types
            if word[0] in names:
                yield word.end()

    def renamed(part: Part) -> Part:
        ends = list(clashes(part.code()))
        pieces = (part.text[start:end] for start, end in zip([0, *ends], [*ends, None], strict=True))
        return part._replace(text=OWN.join(pieces))

    return list(map(renamed, own))


def _relations(parts: Sequence[Part]) -> set[str]:
    return {name for each in declarations.relations(parts) if not each.is_nested for name in each.names}


def _types_and_components(parts: Sequence[Part]) -> set[str]:
    types = {name for part in parts for name in re.findall(r"\.type\s+(\w+)", part.code())}
    return types | {component.name for component in declarations.components(parts)}


def _branches(parts: Sequence[Part]) -> set[str]:
    return {name for part in parts for name in _BRANCH.findall(part.code())}


def _heads(parts: Sequence[Part]) -> set[str]:
    statements = (each for part in parts for each in _STATEMENT_END.split(_LISTS.sub(" ", part.code())))
    return {name for each in statements for name in re.findall(r"([\w?]+)\s*\(", each.partition(":-")[0])}

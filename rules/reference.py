"""Writes the reference of types, facts, relations and components from the doc comments of the rules."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from jscfa.rules import declarations, layering
from jscfa.rules.sources import FOLDER, Part, shipped
from jscfa.rules.switches import SWITCHES
from jscfa.rules.variant import CORE

_INTRODUCTION = """\
# Reference of facts and relations

Generated from the doc comments in `rules/` by `jscfa rules reference > docs/reference.md`.

The extractor supplies the relations of `facts.dl`, and the runner reads those of `outputs.dl`.
[Your own rules](extending.md#your-own-rules) can use all of them. The core's relations may change from one version
to the next.
"""
_TYPE_OR_COMPONENT = re.compile(r"\.type\s+\w+[^\n]*(?:\n\s+[=|][^\n]*)*|\.comp\s+(?P<component>\w+)[^{]*")
_DOC_AT_END = re.compile(r"/\*\*((?:(?!\*/).)*)\*/\s*\Z", re.S)


class Item(NamedTuple):
    """`doc` is empty where the comment is missing."""

    signature: str
    doc: str


def rule_files() -> list[Part]:
    """Every shipped file, in reading order."""
    first = ["facts", "outputs", "policies/policy", *CORE, *(switch.file for switch in SWITCHES), *layering.FILES]
    found = sorted(path.relative_to(FOLDER).with_suffix("").as_posix() for path in FOLDER.rglob("*.dl"))
    return [shipped(name) for name in dict.fromkeys([*first, *found])]


def items(part: Part) -> Iterator[Item]:
    others = {found.start(): found for found in _TYPE_OR_COMPONENT.finditer(part.code())}
    relations = {each.offset: each for each in declarations.relations([part])}
    previous, component = 0, ""
    for offset in sorted([*others, *relations]):
        doc = _DOC_AT_END.search(part.text, previous, offset)
        previous = offset
        if offset in others:
            signature, component = " ".join(others[offset][0].split()), others[offset]["component"] or component
        else:
            names, columns, is_nested, _ = relations[offset]
            signature = f"{f'{component}.' * is_nested}{', '.join(names)}({', '.join(map(': '.join, columns))})"
        yield Item(signature, " ".join(re.sub(r"(?m)^\s*\* ?", "", doc[1]).split()) if doc else "")


def reference_page() -> str:
    sections = [_INTRODUCTION]
    for part in rule_files():
        rows = "".join(f"| `{_cell(signature)}` | {_cell(doc)} |\n" for signature, doc in items(part))
        sections += [f"## {part.name}\n", *_preamble(part)]
        if rows:
            sections.append(f"| declaration | meaning |\n| --- | --- |\n{rows}")
    return "\n".join(sections)


def _preamble(part: Part) -> Iterator[str]:
    """The comment that opens the file. Its indented lines become a block of code."""
    if opening := re.match(r"(?://[^\n]*\n)+", part.text):
        text = re.sub(r"(?m)^// ?", "", opening[0])
        yield re.sub(r"(?m)(?:^ +\S.*\n)+", lambda block: "\n" + re.sub("(?m)^ +", "    ", block[0]), text)


def _cell(text: str) -> str:
    return text.replace("|", "\\|")

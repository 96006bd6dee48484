"""Writes the reference of types, facts, relations and components from the doc comments of the rules."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from jscfa.rules import layering
from jscfa.rules.sources import FOLDER, Part, shipped
from jscfa.rules.switches import SWITCHES
from jscfa.rules.variant import CORE

_INTRODUCTION = """\
# Reference of facts and relations

Generated from the doc comments in `rules/` by `jscfa rules reference > docs/reference.md`.

The extractor supplies the relations of `facts.dl`, and the runner reads those of `outputs.dl`.
[Your own rules](variants.md) can use all of them. The core's relations may change from one version to the next.
"""
_DECLARATION = re.compile(
    r"""\.decl\s+(?P<relation>[\w\s,]+\([^)]*\))
    | (?P<type>\.type\s+\w+[^\n]*(?:\n\s+[=|][^\n]*)*)
    | (?P<component>\.comp\s+(?P<name>\w+)[^{]*)""",
    re.VERBOSE,
)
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
    code, previous, component = part.code(), 0, ""
    for found in _DECLARATION.finditer(code):
        doc = _DOC_AT_END.search(part.text, previous, found.start())
        previous = found.start()
        signature = " ".join((found["relation"] or found["type"] or found["component"]).split())
        if found["component"]:
            component = found["name"]
        elif found["relation"] and code.count("{", 0, previous) > code.count("}", 0, previous):
            signature = f"{component}.{signature}"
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

"""Finds the code in the markup of pages and of Vue, Svelte and Astro components.

The text has one character for each byte, so offsets count bytes.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

Span = tuple[int, int]

_SKIPPED = r"<!--.*?(?:-->|\Z)|<(script|style)(?=[\s/>]).*?(?:</\1\s*>|\Z)"
_TAG = r"<([A-Za-z][\w.:-]*)"
_NEXT = {
    ".html": re.compile(rf"{_SKIPPED}|{_TAG}", re.S | re.I),
    ".vue": re.compile(rf"{_SKIPPED}|{_TAG}|\{{\{{", re.S),
    ".svelte": re.compile(rf"{_SKIPPED}|{_TAG}|\{{", re.S),
    ".astro": re.compile(rf"{_SKIPPED}|{_TAG}|\{{", re.S),
}
_ATTRIBUTE = re.compile(r"""[\s/]*+(?:(>|\Z)|([^\s=>{]*)(\s*=\s*)?)""")
_UNQUOTED = re.compile(r"[^\s>]*")
_IN_BRACES = re.compile(r"""[{}]|"(?:[^"\\\n]|\\.)*"|(?<!\w)'(?:[^'\\\n]|\\.)*'|(?<![:\w])//[^\n{}]*|/\*.*?\*/""", re.S)
_NAME = re.compile(r"(?<![\w$.])[A-Za-z_$][\w$]*+(?!\s*:)")
_VUE_LOOP = re.compile(r"\s(?:in|of)\s")
_BLOCK = re.compile(r"\s*(?:[#:@](\w+)(?:\s+if\b)?|(/\w+\s*\Z))")
_AFTER_SOURCE = re.compile(r"\s(?:as|then|catch)(?:\s|\Z)")
_SVELTE_DIRECTIVES = ("use", "transition", "in", "out", "animate")
_OTHER_LANGUAGE = re.compile(r"""<template\s[^>]*\blang=["']?(?!html)\w[^>]*>(.*)</template>""", re.S)


class Loop(NamedTuple):
    """Names that a loop, slot or block declares. They stand for the elements of `source`, or for what it is."""

    names: list[Span]
    source: Span | None
    iterates: bool


@dataclass
class Element:
    span: Span
    component: str = ""
    values: list[tuple[str, Span]] = field(default_factory=list)
    """What the framework gets, by the name of the attribute. A spread has no name."""
    handlers: list[Span] = field(default_factory=list)
    directives: list[str] = field(default_factory=list)
    """The names of the functions that its directives stand for."""


@dataclass
class Template:
    loops: list[Loop] = field(default_factory=list)
    elements: list[Element] = field(default_factory=list)
    shown: list[Span] = field(default_factory=list)
    """Code that is only evaluated."""

    def code(self) -> list[Span]:
        found = [loop.source for loop in self.loops if loop.source] + self.shown
        for element in self.elements:
            found += [span for _, span in element.values] + element.handlers
        return sorted(set(found))


def find_template(text: str, dialect: str, start: int = 0) -> Template:
    """`dialect` is the extension of the file."""
    scanner = _Scanner(text, dialect)
    if dialect == ".vue" and (other := _OTHER_LANGUAGE.search(text)):
        scanner.template.shown.append(other.span(1))
    else:
        scanner.scan(start)
    return scanner.template


def pascal_case(name: str) -> str:
    return "".join(word[:1].upper() + word[1:] for word in re.split("[-_ ]", name))


class _Scanner:
    def __init__(self, text: str, dialect: str) -> None:
        self.template = Template()
        self._text, self._dialect = text, dialect
        self._has_braces = dialect in (".svelte", ".astro")

    def scan(self, position: int) -> None:
        text = self._text
        while found := _NEXT[self._dialect].search(text, position):
            position = found.end()
            if found[2]:
                position = self._element(found[2], found.start(), position)
            elif found[0] == "{{":
                end = text.find("}}", position)
                if end < 0:
                    return
                self.template.shown.append((position, end))
                position = end + 2
            elif found[0] == "{":
                end = self._closing_brace(position)
                self._block(position, end)
                position = end + 1

    def _closing_brace(self, position: int) -> int:
        depth = 1
        for found in _IN_BRACES.finditer(self._text, position):
            depth += (found[0] == "{") - (found[0] == "}")
            if not depth:
                return found.start()
        return len(self._text)

    def _element(self, name: str, start: int, position: int) -> int:
        element = Element((start, position), name if self._is_component(name) else "")
        while (found := _ATTRIBUTE.match(self._text, position)) and found[1] is None:
            value, position = None, found.end()
            if found[3] or (not found[2] and self._has_braces):
                value, position = self._value(position)
            position = max(position, found.start() + 1)
            self._attribute(element, found[2], found.span(2), value)
        position = found.end() if found else position
        element.span = start, position
        if element.component or element.values or element.handlers or element.directives:
            self.template.elements.append(element)
        return position

    def _is_component(self, name: str) -> bool:
        if self._dialect == ".html" or ":" in name:
            return False
        # Vue lets `<navbar>` mean the component `Navbar`. A tag of HTML names nothing, and so is dropped later.
        return self._dialect == ".vue" or name[0].isupper() or "." in name

    def _value(self, position: int) -> tuple[Span, int]:
        """With the braces if it has any, and without its quotes. Also gives where it ends."""
        text, first = self._text, self._text[position : position + 1]
        if first == "{" and self._has_braces:
            end = self._closing_brace(position + 1) + 1
            return (position, min(end, len(text))), end
        if first not in ("'", '"', "`"):
            end = position + len((_UNQUOTED.match(text, position) or [""])[0])
            return (position, end), end
        end = position + 1
        while end < len(text) and text[end] != first:
            end = self._closing_brace(end + 1) + 1 if text[end] == "{" and self._dialect == ".svelte" else end + 1
        return (position + 1, min(end, len(text))), end + 1

    def _attribute(self, element: Element, name: str, place: Span, value: Span | None) -> None:
        if self._dialect == ".vue":
            self._vue_attribute(element, name, place, value)
        elif self._has_braces and (value is None or "{" in self._text[slice(*value)]):
            self._braced_attribute(element, name, place, value)
        elif value and re.fullmatch("on[a-z]+", name, re.I):
            element.handlers.append(value)
        elif value and name.lower() in ("href", "action") and self._text.startswith("javascript:", value[0]):
            element.handlers.append((value[0] + len("javascript:"), value[1]))

    def _vue_attribute(self, element: Element, name: str, place: Span, value: Span | None) -> None:
        name = re.sub("^v-on:", "@", re.sub("^v-bind:?", ":", name))
        key = pascal_case("_" + name[1:].partition(".")[0])
        key = key[:1].lower() + key[1:]
        if (opening := name.find("[")) >= 0:
            self.template.shown.append((self._text.find("[", *place) + 1, place[1] - len(name) + name.rfind("]")))
        if name.startswith("v-") and opening < 0:
            element.directives.append("v" + pascal_case(re.split("[:.]", name[2:])[0]))
        if value is None:
            if name.startswith(":") and key:
                element.directives.append(key)
        elif name.startswith("@"):
            element.handlers.append(value)
        elif name == "v-for" and (middle := _VUE_LOOP.search(self._text, *value)):
            self.template.loops.append(Loop(self._names(value[0], middle.start()), (middle.end(), value[1]), True))
        elif name.startswith(("#", "v-slot")) or name == "slot-scope":
            self.template.loops.append(Loop(self._names(*value), None, False))
        elif name in ("v-if", "v-else-if", "v-show", "v-text", "v-html", ":key", ":class", ":style"):
            self.template.shown.append(value)
        elif name.startswith((":", ".", "v-")):
            element.values.append((name if name.startswith("v-") else key, value))

    def _braced_attribute(self, element: Element, name: str, place: Span, value: Span | None) -> None:
        prefix, _, rest = name.partition("|")[0].partition(":")
        if prefix == "let":
            self.template.loops.append(Loop(self._names(*value or (place[0] + 4, place[1])), None, False))
            return
        if rest and (prefix in _SVELTE_DIRECTIVES or (prefix == "bind" and value is None)):
            element.directives.append(rest)
        for start, end in self._braces(value) if value else ():
            code = self._text[start:end].strip()
            if code.startswith("..."):
                element.values.append(("", (self._text.find("...", start) + 3, end)))
            elif code.startswith("@attach"):
                element.handlers.append((self._text.find("@attach", start) + len("@attach"), end))
            elif not element.component and re.fullmatch("on(?::.+|[a-z]+)", name):
                element.handlers.append((start, end))
            else:
                element.values.append((rest or name or code, (start, end)))

    def _braces(self, value: Span) -> Iterator[Span]:
        position, limit = value
        while (start := self._text.find("{", position, limit)) >= 0:
            position = self._closing_brace(start + 1)
            yield start + 1, position

    def _block(self, start: int, end: int) -> None:
        block = _BLOCK.match(self._text, start, end) if self._dialect == ".svelte" else None
        word, start = (block[1], block.end()) if block else ("", start)
        loops = self.template.loops
        if word in ("each", "await") and (middle := _AFTER_SOURCE.search(self._text, start, end)):
            key = self._text.find("(", middle.end(), end)
            loops.append(
                Loop(self._names(middle.end(), end if key < 0 else key), (start, middle.start()), word == "each")
            )
            self.template.shown += [(key + 1, self._text.rfind(")", key, end))] if key >= 0 else []
        elif word in ("then", "catch", "snippet"):
            loops.append(Loop(self._names(start, end), None, False))
        elif word == "const" and (equals := self._text.find("=", start, end)) >= 0:
            loops.append(Loop(self._names(start, equals), (equals + 1, end), False))
        elif self._text[start:end].strip():
            self.template.shown.append((start, end))

    def _names(self, start: int, end: int) -> list[Span]:
        return [found.span() for found in _NAME.finditer(self._text, start, end)]

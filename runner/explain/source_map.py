"""Finds the source behind the analysis's nodes and values. They come as `State.decode` gives them."""

import re
from collections import defaultdict
from functools import cached_property
from typing import Any, NamedTuple

from jscfa.engines.interface import Facts
from jscfa.extractor.facts import Program
from jscfa.extractor.symbols import unescape
from jscfa.results.places import Places, excerpt

Term = tuple[Any, ...]
OUTSIDE = ("Pool", "outside")
"""The token for what absent code holds. Unlike the other pools, it does not come of merging."""

_LINE_BREAK = re.compile("\r\n|[\n\r]")
_SOURCE_WIDTH = 100
_INNER_KEYS = {
    key: phrase
    for keys, phrase in {
        "@element @anyindex": "an element",
        "@value": "the promise's value",
        "@error": "the promise's error",
        "@keys @allkeys @names @symbols": "the keys",
        "@anyname @other": "a computed key",
        "@own @entries": "any own property",
        "@all": "any property",
        "@key": "the keys of a map",
        "@mapped": "the values of a map",
        "@sent @thrown": "what is sent to a generator",
        "@asked": "the keys that a proxy is asked for",
    }.items()
    for key in keys.split()
}
_TABLES = {"get": "getter", "set": "setter", "on": "listeners", "trap": "trap", "got": "proxy's value"}


class Spot(NamedTuple):
    """`id` is in the source, or None. A node of a built-in's `model` has the id of the site that calls it."""

    id: int | None
    model: int | None = None


class SourceMap:
    def __init__(self, program: Program, facts: Facts) -> None:
        self.program = program
        self.places = Places(program)
        self._facts = facts
        self._lines: dict[str, list[str]] = {}

    def in_source(self, id: int) -> bool:
        return 0 <= id < self.program.id_count

    def of_node(self, node: Term) -> Spot:
        return self.in_frame(node[1], node[2])

    def in_frame(self, frame: Term | None, id: int) -> Spot:
        model = None
        # The outermost frame of a model has its calling site for a context.
        while frame is not None and not self.in_source(frame[0]):
            if is_shared(frame):
                id = frame[1][0][1] if frame[1] else -1
                break
            model, context, frame = frame
            if context is not None:
                id = context[0][1]
        return Spot(id if self.in_source(id) else None, model)

    def of_value(self, value: Term) -> Spot:
        """Where `value` is made."""
        if value[0] == "Bound":
            return self.in_frame(value[1], value[2])
        has_origin = value[0] in ("Object", "Closure", "Prototype", "Group") and self.in_source(value[1])
        return Spot(value[1] if has_origin else None)

    def model_name(self, spot: Spot) -> str:
        """Built-ins that do the same share a model, so the name that the site spells goes first."""
        assert spot.model is not None
        names = self._model_names[spot.model]
        key = self._method_keys.get(spot.id)
        name = next((name for name in names if name.endswith(f".{key}")), names[0] if names else "@")
        if name.startswith("@"):
            return "await" if name == "@then" else "iteration"
        return name

    def function(self, id: int) -> int:
        """The function that `id` is, or else the one whose code holds it."""
        return id if id in self.places.function_names else self.places.owner(id)

    def text(self, id: int) -> str:
        """The name or expression that `id` stands for."""
        return excerpt(self.places.file[id].text, *self.places.span(id))

    def warning(self, id: int) -> str:
        """What the extractor said about the line, such as why an import could not be resolved, in brackets."""
        line = self.places.line[id]
        return "".join(f" ({problem.message})" for problem in self.places.file[id].diagnostics if problem.line == line)

    def source_line(self, id: int) -> str:
        """The line on which `id` starts. Of a long one, the part around `id`."""
        file, line, col = self.places.file[id], self.places.line[id], self.places.col[id]
        if file.path not in self._lines:
            self._lines[file.path] = _LINE_BREAK.split(file.text)
        text = "".join(self._lines[file.path][line - 1 : line])
        if len(text.strip()) <= _SOURCE_WIDTH:
            return text.strip().replace("\t", " ")
        start = max(0, col - 1 - _SOURCE_WIDTH // 4)
        before, part, after = text[:start], text[start : start + _SOURCE_WIDTH], text[start + _SOURCE_WIDTH :]
        return ("…" if before.strip() else "") + part.strip().replace("\t", " ") + ("…" if after.strip() else "")

    @cached_property
    def _model_names(self) -> dict[int, list[str]]:
        names = defaultdict(list)
        for name, model in self._facts["native_model"]:
            names[model].append(name)
        return names

    @cached_property
    def _method_keys(self) -> dict[int | None, str]:
        return {site: key for site, key in self._facts["method_call"]}  # noqa: C416


def is_shared(frame: Term | None) -> bool:
    """Whether all calls of one group of merged functions meet in it. It has no code, and the place of the group."""
    return frame is not None and frame[0] < 0


def key_phrase(key: str) -> str:
    """A key of the rules, as a user would say it."""
    # A name of the source has its "@" escaped, so it must be unescaped last.
    if key in _INNER_KEYS:
        return _INNER_KEYS[key]
    if key.startswith("@@"):
        return "a symbol's property" if key[2:].isdecimal() else f"[Symbol.{key[2:]}]"
    if key.startswith("@"):
        table, is_table, name = key[1:].partition(" ")
        if not is_table:
            return f"the hidden slot {unescape(table)}"
        noun = _TABLES.get(table, "entry")
        if name.startswith("@@"):
            return f"the {noun} of {'a symbol' if name[2:].isdecimal() else f'Symbol.{name[2:]}'}"
        return f"the {noun} of a computed key" if name.startswith("@") else f"the {noun} of '{unescape(name)}'"
    return f"[{key}]" if key.isdecimal() else f".{unescape(key)}"

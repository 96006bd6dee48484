"""The table `signatures`: the types that `rules/layers/value_answers.dl` finds, spelled as TypeScript would."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from jscfa.engines.interface import Row, Solution
from jscfa.extractor.symbols import unescape
from jscfa.results.places import Places, excerpt

_LAST = ("null", "undefined")
_DEEPEST = 3
"""How many type arguments may be nested. A collection can contain itself."""


@dataclass
class _Types:
    """What a variable, or one position of a collection, may be."""

    names: set[str] = field(default_factory=set)
    collections: set[tuple[str, int]] = field(default_factory=set)
    """The kind and the value of each."""


def _joined(parts: Iterable[_Types]) -> _Types:
    whole = _Types()
    for part in parts:
        whole.names |= part.names
        whole.collections |= part.collections
    return whole


class _Speller:
    def __init__(self, places: Places, solution: Solution) -> None:
        self.variables: dict[int, _Types] = defaultdict(_Types)
        self._elements: dict[tuple[int, int], _Types] = defaultdict(_Types)
        for id, name, constructor in solution.rows("signature_type"):
            self.variables[id].names.add(unescape(name) or places.function_names[constructor])
        for id, kind, value in solution.rows("signature_collection"):
            self.variables[id].collections.add((kind, value))
        for value, position, name, constructor in solution.rows("element_type"):
            self._elements[value, position].names.add(unescape(name) or places.function_names[constructor])
        for value, position, kind, element in solution.rows("element_collection"):
            self._elements[value, position].collections.add((kind, element))

    def union(self, types: _Types, depth: int = 0) -> str:
        names = [name + self._arguments(name, types, depth) for name in types.names]
        return " | ".join(sorted(names, key=lambda name: (name in _LAST, name))) or "unknown"

    def _arguments(self, name: str, types: _Types, depth: int) -> str:
        """Nothing for what is no collection, or has no element of which anything is known."""
        values = [value for kind, value in types.collections if kind == name] if depth < _DEEPEST else []
        positions = (0, 1) if name == "Map" else (0,)
        arguments = [_joined(self._elements[value, position] for value in values) for position in positions]
        if not any(argument.names - {"unknown"} for argument in arguments):
            return ""
        return f"<{', '.join(self.union(argument, depth + 1) for argument in arguments)}>"


def signatures(places: Places, solution: Solution) -> list[Row]:
    speller = _Speller(places, solution)
    parameters: dict[int, list[Row]] = defaultdict(list)
    results: dict[int, list[_Types]] = defaultdict(list)
    for function, index, id in solution.rows("signature_variable"):
        if index < 0:
            results[function].append(speller.variables[id])
        else:
            parameters[function].append((index, id))
    constructors = {function: bool(also) for function, also in solution.rows("signature_constructor")}
    files = [places.file[id] for id in places.function_names if places.file[id].base == id]
    declared = {
        file.base + id: text
        for file in files
        if file.facts and file.facts.types
        for id, text in file.facts.types.written.items()
    }
    rows = []
    for function, name in sorted(places.function_names.items()):
        file = places.file[function]
        if function == file.base:
            continue
        # A pattern stands for itself.
        listed = [
            f"{excerpt(file.text, *places.span(id))}: {_known(speller.union(speller.variables[id]), declared.get(id))}"
            for _, id in sorted(parameters[function])
        ]
        result = _joined(results[function])
        if function in constructors:
            _construct(result, name, constructors[function])
        text = f"{name}({', '.join(listed)}) -> {_known(speller.union(result), declared.get(function))}"
        rows.append((name, file.path, places.line[function], text, function))
    return sorted(rows, key=lambda row: (row[1], row[2], row[4]))


def _known(inferred: str, declared: str | None) -> str:
    """What the source declares says more than a type that is in part unknown."""
    return declared if declared and re.search(r"\bunknown\b", inferred) and declared != "any" else inferred


def _construct(result: _Types, name: str, is_called_too: bool) -> None:
    """`new` gives the instance in place of a primitive."""
    if not is_called_too:
        result.names -= {"undefined", "null", "boolean", "number", "string", "bigint", "symbol", "unknown"}
    result.names.add(name)

"""Finds the instructions that write or pass on a key together with a value that depends on it."""

from collections import defaultdict
from typing import NamedTuple

from jscfa.extractor.lowering.dependence import Graph
from jscfa.extractor.lowering.sheet import Sheet

_KEY_ARGUMENT = {"defineProperty": 1, "__defineGetter__": 0, "__defineSetter__": 0}
_DESCRIPTOR_KEYS = ("value", "get", "set")
_STRING_METHODS = frozenset(
    {"at", "charAt", "concat", "normalize", "padEnd", "padStart", "replace", "replaceAll", "slice", "substr"}
    | {"substring", "toLocaleLowerCase", "toLocaleUpperCase", "toLowerCase", "toString", "toUpperCase", "trim"}
    | {"trimEnd", "trimStart"}
)
_NEVER_PIVOTS = ("string_literal", "primitive", "read_global", "new_object", "new_function")
_MAX_KEY_SOURCES = 16


class Sink(NamedTuple):
    site: int
    key: int
    values: list[int]
    is_write: bool
    """False for a call that only gets the key, and so counts only if another argument was read under it."""


class Pivot(NamedTuple):
    variable: int
    role: str


class PivotFinder:
    def __init__(self, sheet: Sheet) -> None:
        rows = sheet.rows
        self.sheet = sheet
        self.methods: dict[int, str] = dict(rows["method_call"])
        self.records = {variable for _, index, variable in rows["parameter"] if index >= 0}
        self.records.update(element for _, element, _ in rows["iterate"])
        self.records.update(element for _, element, _, key in rows["load"] if key == "@element")
        self.records.update(element for _, element, _, _ in rows["load_computed"])
        self.records.update(to for _, to, awaited in rows["await"] if awaited in self.records)
        self.sinks: dict[int, list[Sink]] = defaultdict(list)
        """By function."""
        for scope, site, _, key, value in rows["store_computed"]:
            self.sinks[scope].append(Sink(site, key, [value], is_write=True))
        self._add_calls()

    def _add_calls(self) -> None:
        rows, owners = self.sheet.rows, self.sheet.owners
        read_keys = {key for _, _, _, key in rows["load_computed"]}
        descriptors = {row[1] for row in rows["define"] if row[2] in _DESCRIPTOR_KEYS}
        reflects = {to for _, to, name in rows["read_global"] if name == "Reflect"}
        key_index = {site: _KEY_ARGUMENT[name] for site, name in rows["method_call"] if name in _KEY_ARGUMENT}
        passing = set()
        for site, index, argument in rows["argument"]:
            if argument in read_keys:
                passing.add(site)
            is_descriptor = index == 2 and argument in descriptors  # `defineProperty` under any name.
            if is_descriptor or (index == -1 and argument in reflects and self.methods.get(site) == "set"):
                key_index[site] = 1
        calls: dict[int, dict[int, int]] = defaultdict(dict)
        for site, index, argument in rows["argument"]:
            if index >= 0 and (site in passing or site in key_index):
                calls[site][index] = argument
        for site, arguments in calls.items():
            sinks = self.sinks[owners[site]]
            if (index := key_index.get(site)) is not None and index in arguments and index + 1 in arguments:
                sinks.append(Sink(site, arguments[index], [arguments[index + 1]], is_write=True))
            for key in arguments.values():
                if key in read_keys and (others := [other for other in arguments.values() if other != key]):
                    sinks.append(Sink(site, key, others, is_write=False))

    def pivots(self, function: int, graph: Graph) -> dict[Pivot, list[int]]:
        """The pivots of `function`, each with the sites that it is to keep apart."""
        found: dict[Pivot, list[int]] = defaultdict(list)
        slices: dict[int, set[int]] = {}
        for sink in sorted(self.sinks[function]):
            options = []
            for key in self._key_sources(graph, sink.key) if sink.is_write else [sink.key]:
                if self._can_pivot(graph, key):
                    options += self._options(graph, sink, key, slices)
            if options:
                found[min(options, key=lambda option: option[0])[1]].append(sink.site)
        return found

    def _options(self, graph: Graph, sink: Sink, key: int, slices: dict[int, set[int]]) -> list[tuple[int, Pivot]]:
        """The pivots that `key` offers, each with a rank. The lowest is best."""
        if key not in slices:
            slices[key] = graph.dependents(key)
        between = [graph.steps[id] for id in graph.leading_to(sink.values, slices[key])]
        is_read = any(step.relation == "load_computed" and step.row[3] == key for step in between)
        if is_read:
            return [(0, Pivot(key, "key"))]
        if not sink.is_write:
            return []
        record = self._record(graph, key)
        if record and not {record, *graph.dependents(record, excluded=(key,))}.isdisjoint(sink.values):
            return [(1, Pivot(record, "record"))]
        return [(2, Pivot(key, "key"))] if between else []

    def _can_pivot(self, graph: Graph, variable: int) -> bool:
        step = graph.steps.get(variable)
        is_constant = step is not None and step.relation in _NEVER_PIVOTS
        return not (is_constant or variable in self.sheet.mutable or variable in self.sheet.numbers)

    def _key_sources(self, graph: Graph, key: int) -> list[int]:
        """`key` and the strings that it is made from, nearest first. A function of one argument may make it."""
        found = [key]
        for id in found:
            step = graph.steps.get(id)
            if step is None or len(found) > _MAX_KEY_SOURCES:
                continue
            if step.relation in ("concat", "assign"):
                found += [used for used in step.uses if used not in found]
            elif self.methods.get(id) in _STRING_METHODS or graph.arguments.get(id, {}).keys() == {0}:
                found += [used for used in graph.arguments[id].values() if used not in found]
        return found

    def _record(self, graph: Graph, key: int) -> int | None:
        """The parameter or element of which `key` is a field."""
        step = graph.steps.get(key)
        if step is None or step.relation != "load":
            return None
        base: int = step.row[2]
        if (unpack := graph.steps.get(base)) and unpack.relation == "unpack":
            base = unpack.row[2]
        return base if base in self.records else None

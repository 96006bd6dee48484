"""The elements of array literals, for folding a specifier such as `"./plugins/" + name` in a loop over names."""

from collections import defaultdict
from functools import cached_property

from jscfa.extractor.lowering.bindings import Captured, Entry, Version
from jscfa.extractor.lowering.context import Context
from jscfa.extractor.lowering.values import Value

_VISITING = ("forEach", "map", "flatMap")
_GROWING = ("push", "unshift", "splice", "fill")


class ConstantLists:
    """Reads the drafts of a walked file, and only once a specifier asks."""

    def __init__(self, cx: Context) -> None:
        self._rows, self._drafts = cx.sheet.rows, cx.drafts

    def candidates(self, element: int) -> list[Value]:
        """What `element` may be, if it is taken from an array literal that this file is not seen to grow."""
        literal = origin(self._taken_from.get(element))
        return self._contents.get(literal, []) if literal else []

    @cached_property
    def _taken_from(self) -> dict[int, Value]:
        rows, drafts = self._rows, self._drafts
        found = {element: base for _, element, base in drafts["iterate"]}
        found |= {element: base for _, element, base, _ in drafts["load_computed"]}
        first_parameters = {function: id for function, index, id in rows["parameter"] if index == 0}
        parameters = {closure: first_parameters.get(function) for _, closure, function in rows["new_function"]}
        receivers = self._receivers(_VISITING)
        for site, index, callback in drafts["argument"]:
            if index == 0 and site in receivers and (parameter := parameters.get(callback)):
                found[parameter] = receivers[site]
        return found

    @cached_property
    def _contents(self) -> dict[int, list[Value]]:
        arrays = {id for _, id, kind in self._rows["new_object"] if kind == "Array"}
        arrays -= {origin(receiver) for receiver in self._receivers(_GROWING).values()}
        found = defaultdict(list)
        for _, _, base, _, value in self._drafts["store"] + self._drafts["store_computed"]:
            if (array := origin(base)) and array in arrays:
                found[array].append(value)
        return found

    def _receivers(self, methods: tuple[str, ...]) -> dict[int, Value]:
        sites = {site for site, name in self._rows["method_call"] if name in methods}
        return {site: value for site, index, value in self._drafts["argument"] if index == -1 and site in sites}


def origin(value: Value | None) -> int | None:
    """The instruction that `value` comes from, through names that are written once."""
    seen = set()
    while isinstance(value, Version | Entry | Captured) and len(value.binding.writes) == 1 and value not in seen:
        seen.add(value)
        value = value.binding.writes[0].value
    return value if isinstance(value, int) else None

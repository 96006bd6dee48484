"""The call hierarchy, and the way from a call to its targets."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache

from lsprotocol import types

from jscfa.editor.documents import Documents, View
from jscfa.editor.expressions import expression_at, functions_among
from jscfa.editor.snapshot import MODULE, Call, Function, Snapshot
from jscfa.wording import printable

_USUAL_KINDS = {"call", "new"}


class Navigation:
    """Serves one request."""

    def __init__(self, snapshot: Snapshot, documents: Documents) -> None:
        self._snapshot, self._documents = snapshot, documents
        self._view = cache(lambda file: documents.view(snapshot, file))

    def implementations(self, view: View, offset: int) -> list[types.Location]:
        functions = self._meant(view, offset)
        if functions is None:
            functions = self._called_around(view, offset)
        return [types.Location(item.uri, item.selection_range) for item in self._items(functions)]

    def prepare(self, view: View, offset: int) -> list[types.CallHierarchyItem]:
        """The function that is named there, or those that the name there holds, or else the one around it."""
        named = function_named_at(self._snapshot, view, offset)
        functions = [named] if named else self._meant(view, offset)
        return self._items([self._snapshot.function_around(view.file, offset)] if functions is None else functions)

    def incoming(self, item: types.CallHierarchyItem) -> list[types.CallHierarchyIncomingCall] | None:
        function = self._function_of(item)
        calls = self._grouped(self._snapshot.calls_to(function)) if function else None
        return None if calls is None else [types.CallHierarchyIncomingCall(*each) for each in calls]

    def outgoing(self, item: types.CallHierarchyItem) -> list[types.CallHierarchyOutgoingCall] | None:
        function = self._function_of(item)
        calls = self._grouped(self._snapshot.calls_from(function)) if function else None
        return None if calls is None else [types.CallHierarchyOutgoingCall(*each) for each in calls]

    def _meant(self, view: View, offset: int) -> list[Function] | None:
        """None unless the cursor is on a callee, or on something else that holds functions."""
        expression = expression_at(self._snapshot, view.file, offset)
        if expression is None or expression.is_call:
            return None
        if not view.alignment.is_intact(expression.span):
            return []
        held = functions_among(self._snapshot, expression.values)
        if not expression.is_callee:
            return held or None
        # The call starts no later than its callee, and ends after it.
        return self._targets(view, expression.span[1])

    def _called_around(self, view: View, offset: int) -> list[Function]:
        sites = self._snapshot.sites_around(view.file, offset)
        return self._targets(view, offset) if sites and view.alignment.is_intact(sites[0].span) else []

    def _targets(self, view: View, offset: int) -> list[Function]:
        sites = self._snapshot.sites_around(view.file, offset)
        return list(dict.fromkeys(call.function for call in self._snapshot.calls_at(sites)))

    def _grouped(self, calls: list[Call]) -> Iterator[tuple[types.CallHierarchyItem, list[types.Range]]]:
        by_function = defaultdict(list)
        for call in calls:
            by_function[call.function].append(call)
        for function, own in by_function.items():
            view = self._view(own[0].site.file)
            spans = dict.fromkeys(call.site.span for call in own)
            ranges = list(filter(None, map(view.range_or_start, spans))) if view else []
            if ranges and (item := self._item(function, sorted({call.kind for call in own} - _USUAL_KINDS))):
                yield item, ranges

    def _items(self, functions: Iterable[Function]) -> list[types.CallHierarchyItem]:
        return list(filter(None, map(self._item, functions)))

    def _item(self, function: Function, kinds: Iterable[str] = ()) -> types.CallHierarchyItem | None:
        view = self._view(function.file)
        if view is None:
            return None
        name = view.name_span(function)
        if function.name == MODULE:
            selection: types.Range | None = view.range_now(name)
            whole: types.Range | None = view.range_now((0, len(view.alignment.new.text)))
        else:
            selection, whole = view.range(name), view.range((min(name[0], function.span[0]), function.span[1]))
        if selection is None:
            return None
        namesakes = self._namesakes(function.file, function.name)
        return types.CallHierarchyItem(
            name=printable(function.name),
            kind=_symbol_kind(function, view),
            uri=view.uri,
            range=whole or selection,
            selection_range=selection,
            detail=printable(", ".join([function.file, *kinds])),
            data=[function.name, namesakes.index(function), len(namesakes)],
        )

    def _function_of(self, item: types.CallHierarchyItem) -> Function | None:
        """The item may be from an earlier solution, with other ids and places."""
        view = self._documents.view_of(self._snapshot, item.uri)
        if view is None:
            return None
        match item.data:
            case [str(name), int(index), int(count)] if 0 <= index < count == len(self._namesakes(view.file, name)):
                return self._namesakes(view.file, name)[index]
        if item.name == MODULE:
            return self._snapshot.functions(view.file)[0]
        offset = view.offset(item.selection_range.start)
        function = None if offset is None else function_named_at(self._snapshot, view, offset)
        return function if function and printable(function.name) == item.name else None

    def _namesakes(self, file: str, name: str) -> list[Function]:
        return [each for each in self._snapshot.functions(file) if each.name == name]


def function_named_at(snapshot: Snapshot, view: View, offset: int) -> Function | None:
    """The cursor is on its name, or on the keywords before that."""
    functions = snapshot.functions(view.file)
    following = next((each for each in functions[1:] if each.span[0] > offset), None)
    for function in (snapshot.function_around(view.file, offset), following):
        if function is not None:
            start, end = view.name_span(function)
            if min(start, function.span[0]) <= offset < end:
                return function
    return None


def _symbol_kind(function: Function, view: View) -> types.SymbolKind:
    if function.name == MODULE:
        return types.SymbolKind.Module
    if view.alignment.old.text.startswith(("class ", "class{", "abstract class "), function.span[0]):
        return types.SymbolKind.Class
    return types.SymbolKind.Method if ".prototype." in function.name else types.SymbolKind.Function

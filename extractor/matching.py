"""Tells which ids of an edited file stand for the same thing as before.

Any pairing is correct. A better one only leaves fewer facts that differ.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import cache
from itertools import repeat
from operator import itemgetter

from jscfa.extractor.facts import MODULE, FileFacts
from jscfa.extractor.schema import ALL_COLUMNS, ID

_INSTRUCTIONS = (
    "new_object new_function string_literal primitive concat read_cell read_global load store load_computed "
    "store_computed copy_properties enumerate iterate unpack await convert call import self_variable throw_variable "
    "assign block implicit result copy constant any_of_type operation get_cell put_cell get_global get_published "
    "get get_by put put_by consume round_read"
)
_DEFINITIONS = (
    ("parameter", 2),
    ("rest_parameter", 2),
    *((name, 1) for name in _INSTRUCTIONS.split()),
    ("region", 0),
    ("round_of", 0),
    ("phi", 2),
)
"""The relations that say what sort of thing an id is, and its column there. The first to mention it counts."""
_EXCERPT_LENGTH = 60


class _Outline:
    """The functions of a file and the ids of each, in source order."""

    def __init__(self, facts: FileFacts, text: str) -> None:
        self._places, self._lines = facts.places, text.split("\n")
        self._names = dict(facts.functions)
        self._roles = _roles(facts)
        self.inner: defaultdict[int, list[int]] = defaultdict(list)
        self.own: defaultdict[int, list[int]] = defaultdict(list)
        starts = list(zip(self._places[::4], self._places[1::4], strict=True))
        for id in sorted(range(MODULE + 1, len(starts)), key=starts.__getitem__):
            (self.inner if id in self._names else self.own)[facts.owners[id]].append(id)
        self.functions = [id for id in self._names if id != MODULE]
        self._stripped = cache(lambda line: self._lines[line - 1].strip())
        self._indent = cache(lambda line: len(self._lines[line - 1]) - len(self._lines[line - 1].lstrip()))
        self._texts = {id: self._text_hash(id) for id in self.functions}

    def whole_text(self, function: int) -> Hashable:
        return self._names[function], self._texts[function]

    def shape(self, function: int) -> object:
        return self._texts[function], list(map(self._roles.get, self.own[function]))

    def heading(self, function: int) -> Hashable:
        return self._names[function], self._line(function)

    def name(self, function: int) -> Hashable:
        return self._names[function]

    def nothing(self, _: int) -> Hashable:
        return None

    def in_its_line(self, id: int) -> Hashable:
        return self._roles.get(id), self._line(id)

    def by_its_text(self, id: int) -> Hashable:
        line, col, end_line, end_col = self._places[4 * id : 4 * id + 4]
        end = min(end_col, col + _EXCERPT_LENGTH) if end_line == line else col + _EXCERPT_LENGTH
        return self._roles.get(id), self._lines[line - 1][col - 1 : end - 1]

    def role(self, id: int) -> Hashable:
        return self._roles.get(id)

    def _line(self, id: int) -> Hashable:
        line = self._places[4 * id]
        return hash(self._stripped(line)), self._places[4 * id + 1] - self._indent(line)

    def _text_hash(self, id: int) -> int:
        line, col, end_line, end_col = self._places[4 * id : 4 * id + 4]
        if line == end_line:
            return hash(self._lines[line - 1][col - 1 : end_col - 1])
        between = map(self._stripped, range(line + 1, end_line))
        return hash((self._lines[line - 1][col - 1 :], *between, self._lines[end_line - 1][: end_col - 1].strip()))


_Key = Callable[[_Outline, int], Hashable]
_FUNCTION_KEYS = _Outline.whole_text, _Outline.heading, _Outline.name, _Outline.nothing
_OTHER_KEYS = _Outline.in_its_line, _Outline.by_its_text, _Outline.role


def earlier_ids(old_facts: FileFacts, old_text: str, facts: FileFacts, text: str) -> dict[int, int]:
    """For the ids of `facts` that have one, their id in `old_facts`. No two get the same."""
    if facts.owners == old_facts.owners and facts.relations == old_facts.relations:
        return {id: id for id in range(len(facts.owners))}
    old, new = _Outline(old_facts, old_text), _Outline(facts, text)
    # A function whose text occurs once is itself, wherever it has moved.
    earlier = {MODULE: MODULE, **dict(_pairs(old, _unique(old), new, _unique(new), [_Outline.whole_text]))}
    taken, waiting = set(earlier.values()), list(earlier.items())
    while waiting:
        function, former = waiting.pop()
        gone = [id for id in old.inner[former] if id not in taken]
        inner = list(_pairs(old, gone, new, [id for id in new.inner[function] if id not in earlier], _FUNCTION_KEYS))
        waiting += inner
        earlier.update(inner)
        if function != MODULE and new.shape(function) == old.shape(former):
            earlier.update(zip(new.own[function], old.own[former], strict=True))
        else:
            earlier.update(_pairs(old, old.own[former], new, new.own[function], _OTHER_KEYS))
    return earlier


def _unique(outline: _Outline) -> list[int]:
    counts = Counter(map(outline.whole_text, outline.functions))
    return [id for id in outline.functions if counts[outline.whole_text(id)] == 1]


def _pairs(
    old: _Outline, old_ids: list[int], new: _Outline, new_ids: list[int], keys: Iterable[_Key]
) -> Iterator[tuple[int, int]]:
    """Each new id with an old one, in order among those with the same key. A later key pairs what is left."""
    for key in keys:
        if not old_ids or not new_ids:
            return
        groups: defaultdict[Hashable, deque[int]] = defaultdict(deque)
        for id in old_ids:
            groups[key(old, id)].append(id)
        unpaired = []
        for id in new_ids:
            if group := groups.get(key(new, id)):
                yield id, group.popleft()
            else:
                unpaired.append(id)
        left = {id for group in groups.values() for id in group}
        old_ids, new_ids = [id for id in old_ids if id in left], unpaired


def _roles(facts: FileFacts) -> dict[int, Hashable]:
    """The relation that defines each id, with the cells of its row that are no ids."""
    roles: dict[int, Hashable] = {}
    for name, column in reversed(_DEFINITIONS):
        rows = facts.relations.get(name, [])[::-1]
        others = [map(itemgetter(index), rows) for index, type in enumerate(ALL_COLUMNS[name]) if type != ID]
        roles.update(zip(map(itemgetter(column), rows), zip(repeat(name), *others), strict=False))
    return roles

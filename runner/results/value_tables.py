"""The tables of values: what variables hold, with each distinct set stored once, and who listens to what."""

from bisect import bisect_left
from collections import defaultdict
from itertools import count
from operator import mul
from struct import Struct

from jscfa.datalog.columns import (
    ABSENT,
    Cells,
    cells,
    distinct,
    filled,
    gather,
    group,
    image,
    in_text_order,
    scatter,
    table_of,
    within,
)
from jscfa.engines.interface import Row, Solution
from jscfa.engines.packing import columns_of, sets_of
from jscfa.extractor.facts import Program
from jscfa.extractor.symbols import unescape
from jscfa.results.contents import Columns
from jscfa.results.places import Places, pick

_CELL = Struct("i")


def refined_variables(program: Program) -> set[int]:
    """The ids that names have in the layers. Where these have values, the core's ids for the names do not count."""
    return {
        file.base + row[1]
        for file in program.files
        if file.facts
        for relation in ("copy", "implicit")
        for row in file.facts.relations.get(relation, ())
    }


class ValueTables:
    """Numbers values by their descriptions and sets by their first use, so no engine's numbering shows."""

    def __init__(self, program: Program, places: Places, solution: Solution) -> None:
        self._places = places
        self._solution = solution
        self._values, self._value_ids, self._origins, self._kinds, texts = _descriptions(solution, program.id_count)
        self._labels = self._labelled(texts)

        keys, held, drafts = _held_sets(solution, self._values, self._value_ids, program.id_count)
        self._set_ids: dict[bytes, int] = defaultdict(count().__next__)
        """By the packed ids of their members. A look-up numbers a new one."""
        refined = refined_variables(program)
        self.variables = self._variable_columns(program, held, drafts, refined and refined.intersection(keys))
        self.expressions = self._expression_columns(held, drafts)

    def value_columns(self) -> Columns:
        # Those without a place come first.
        placed = gather(self._origins, within(self._origins, 0))
        nowhere = [None] * (len(self._origins) - len(placed))
        where = [*nowhere, *self._places.paths_of(placed)], [*nowhere, *gather(self._places.line, placed)]
        return [cells(range(len(self._origins))), self._labels, self._kinds, *where]

    def shown(self, value: int) -> Row:
        """The text, kind, file and line of one of the engine's values."""
        id = self._id_of(value)
        if id == ABSENT:
            return None, None, None, None
        return self._labels[id], self._kinds[id], *self._places.file_and_line(self._origins[id])

    def set_members(self) -> tuple[Cells, Cells]:
        """Two columns, not rows: there can be many millions."""
        numbered = map(mul, map(_CELL.pack, count()), self._sizes())
        return cells(b"".join(numbered)), cells(b"".join(self._set_ids))

    def listeners(self) -> list[Row]:
        places = self._places
        found = {
            (site, self._id_of(target), event, handler)
            for site, target, event, handler in self._solution.rows("listener")
            if self._id_of(target) != ABSENT
        }
        rows = []
        for site, target, event, handler in sorted(found):
            origin = self._origins[target]
            where = *places.file_and_line(site), places.col[site]
            what = self._labels[target], *places.file_and_line(origin), unescape(event)
            rows.append((*where, *what, places.function_names[handler], handler, *places.file_and_line(handler)))
        return rows

    def metrics(self) -> dict[str, float]:
        return {"points_to_size": sum(pick(self._sizes(), self.variables[-1]))}

    def _sizes(self) -> list[int]:
        return [len(members) // _CELL.size for members in self._set_ids]

    def _id_of(self, value: int) -> int:
        at = bisect_left(self._values, value)
        return self._value_ids[at] if at < len(self._values) and self._values[at] == value else ABSENT

    def _labelled(self, texts: tuple[str, ...]) -> tuple[str, ...]:
        """The rules know no names and no source, so where they give no text it is found here."""
        names = self._places.function_names
        labels, quoted = list(map(unescape, texts)), []
        for id in [id for id, text in enumerate(texts) if not text]:
            origin, kind = self._origins[id], self._kinds[id]
            if origin < 0:
                labels[id] = f"<any {kind}>" if kind in ("string", "number") else f"<{kind}>"
            elif (name := names.get(origin)) is None:
                quoted.append(id)
            elif kind == "function":
                labels[id] = name
            else:
                labels[id] = f"{name}.prototype" if kind == "prototype" else f"<{kind} of {name}>"
        for id, text in zip(quoted, self._places.excerpts_of(gather(self._origins, cells(quoted))), strict=True):
            labels[id] = text or f"<{self._kinds[id]}>"
        return tuple(labels)

    def _variable_columns(self, program: Program, held: Cells, drafts: list[bytes], refined: set[int]) -> Columns:
        """What each name holds at each place, where it can have several ids. If any are `refined`, only those count."""
        named: dict[Row, bytes] = {}
        several: dict[Row, set[bytes]] = defaultdict(set)
        for file in program.files:
            base = file.base
            for id, name, function, line, col in file.facts.variables if file.facts else ():
                if (draft := held[base + id]) != ABSENT and (not refined or base + id in refined):
                    place, members = (base + function, line, col, name), drafts[draft]
                    if named.setdefault(place, members) is not members:
                        several[place].add(members)
        every_id = cells(range(len(self._origins)))
        for place, others in several.items():
            named[place] = image(every_id, every_id, b"".join([named[place], *others]))
        places = sorted(named)
        functions, lines, cols, names = zip(*places, strict=True) if places else [()] * 4
        return [names, cells(functions), cells(lines), cells(cols), cells(pick(self._set_ids, pick(named, places)))]

    def _expression_columns(self, held: Cells, drafts: list[bytes]) -> Columns:
        ids = within(held, 0)
        used = gather(held, ids)
        by_first_use = gather(used, distinct(group(used).firsts))
        set_ids = table_of(by_first_use, cells(pick(self._set_ids, pick(drafts, by_first_use))), len(drafts))
        return [self._places.owners_of(ids), *self._places.spans_of(ids), gather(set_ids, used)]


def _held_sets(solution: Solution, values: Cells, value_ids: Cells, id_count: int) -> tuple[Cells, Cells, list[bytes]]:
    """The variables that hold anything, the position of each id's set among the drafts, and those.

    A draft is the packed ids of a set's members. Their order depends on the engine. None is empty.
    """
    [keys], sets, members = sets_of(solution, "points_to")
    # The key -1 is what merged calls return, which is no variable of the source.
    in_source = within(keys, 0)
    keys, sets = gather(keys, in_source), gather(sets, in_source)
    numbers, firsts = group(sets)
    drafts: dict[bytes, int] = defaultdict(count().__next__, {b"": ABSENT})
    positions = cells([drafts[image(values, value_ids, members(number))] for number in gather(sets, firsts)])
    return keys, table_of(keys, gather(positions, numbers), id_count), list(drafts)[1:]


def _descriptions(solution: Solution, id_count: int) -> tuple[Cells, Cells, Cells, tuple[str, ...], tuple[str, ...]]:
    """The engine's values in ascending order and their ids, then the origin, kind and text for each id."""
    (values, kinds, origins, texts), symbols = columns_of(solution, "value_description", 4)
    (kinds, kind_names), (texts, text_names) = in_text_order(kinds, symbols), in_text_order(texts, symbols)
    # What a library model makes has no place in the source.
    modelled = within(origins, id_count)
    scatter(origins, modelled, filled(len(modelled), -1))
    # A value with several descriptions takes the least.
    ranks = group(origins, kinds, texts).numbers
    rows = group(values, ranks).firsts
    rows = gather(rows, group(gather(values, rows)).firsts)
    values, (ids, firsts) = gather(values, rows), group(gather(ranks, rows))
    rows = gather(rows, firsts)
    shown = pick(kind_names, gather(kinds, rows)), pick(text_names, gather(texts, rows))
    return values, ids, gather(origins, rows), *shown

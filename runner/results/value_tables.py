"""The tables of values: what variables hold, with each distinct set stored once, and who listens to what."""

from array import array
from collections.abc import Sequence
from itertools import compress, count, repeat
from operator import itemgetter, mul
from struct import Struct
from typing import TypeVar

from pyroaring import AbstractBitMap

from jscfa.engines.interface import Row, Solution
from jscfa.extractor.facts import Program
from jscfa.extractor.symbols import unescape
from jscfa.results.contents import Columns
from jscfa.results.places import Places, excerpt, pick

_CELL = Struct("i")
_FEW_VALUES = 8

Key = TypeVar("Key")
Description = tuple[int, str, str]
"""Origin, kind and text."""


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
        described: dict[int, Description] = {}
        for value, kind, origin, text in solution.rows("value_description"):
            # What a library model makes has no place in the source.
            description = origin if origin < program.id_count else -1, kind, text
            if value not in described or description < described[value]:
                described[value] = description
        self._descriptions = sorted(set(described.values()))
        numbers = {description: number for number, description in enumerate(self._descriptions)}
        self._value_ids = {value: numbers[description] for value, description in described.items()}
        self._labels = [self._label(*description) for description in self._descriptions]

        self._set_ids: dict[bytes, int] = {}
        """By the packed ids of their members."""
        self._set_ids_by_engine_form: dict[bytes, int | None] = {}
        held = dict(solution.sets("points_to"))
        held.pop(-1, None)  # What merged calls return, which is no variable of the source.
        self.variables = self._variable_columns(self._named_sets(program, held))
        self.expressions = self._expression_columns(held)

    def values(self) -> list[Row]:
        return [
            (id, self._labels[id], kind, *self._places.file_and_line(origin))
            for id, (origin, kind, _) in enumerate(self._descriptions)
        ]

    def shown(self, value: int) -> Row:
        """The text, kind, file and line of one of the engine's values."""
        id = self._value_ids.get(value)
        if id is None:
            return None, None, None, None
        origin, kind, _ = self._descriptions[id]
        return self._labels[id], kind, *self._places.file_and_line(origin)

    def set_members(self) -> "tuple[array[int], array[int]]":
        """Two columns, not rows: there can be many millions."""
        numbered = map(mul, map(_CELL.pack, count()), self._sizes())
        return array("i", b"".join(numbered)), array("i", b"".join(self._set_ids))

    def listeners(self) -> list[Row]:
        places = self._places
        found = {
            (site, self._value_ids[target], event, handler)
            for site, target, event, handler in self._solution.rows("listener")
            if target in self._value_ids
        }
        rows = []
        for site, target, event, handler in sorted(found):
            origin = self._descriptions[target][0]
            where = *places.file_and_line(site), places.col[site]
            what = self._labels[target], *places.file_and_line(origin), unescape(event)
            rows.append((*where, *what, places.function_names[handler], handler, *places.file_and_line(handler)))
        return rows

    def metrics(self) -> dict[str, float]:
        return {"points_to_size": sum(pick(self._sizes(), self.variables[-1]))}

    def _sizes(self) -> list[int]:
        return [len(members) // _CELL.size for members in self._set_ids]

    def _label(self, origin: int, kind: str, text: str) -> str:
        """The rules know no names and no source, so where they give no text it is found here."""
        places = self._places
        if text:
            return unescape(text)
        if origin < 0:
            return f"<any {kind}>" if kind in ("string", "number") else f"<{kind}>"
        name = places.function_names.get(origin)
        if name is None:
            return excerpt(places.file[origin].text, *places.span(origin)) or f"<{kind}>"
        return {"function": name, "prototype": f"{name}.prototype"}.get(kind, f"<{kind} of {name}>")

    @staticmethod
    def _named_sets(program: Program, held: dict[int, AbstractBitMap]) -> dict[Row, AbstractBitMap]:
        """What each name holds at each place, where it can have several ids."""
        named: dict[Row, AbstractBitMap] = {}
        counted = refined_variables(program) & held.keys() or held
        for file in program.files:
            base = file.base
            for id, name, function, line, col in file.facts.variables if file.facts else ():
                if base + id in counted:
                    place, values = (base + function, line, col, name), held[base + id]
                    if named.setdefault(place, values) is not values:
                        named[place] = named[place] | values
        return named

    def _variable_columns(self, named: dict[Row, AbstractBitMap]) -> Columns:
        places = sorted(named)
        places, set_ids = self._with_values(places, pick(named, places))
        return [*(tuple(map(itemgetter(column), places)) for column in (3, 0, 1, 2)), set_ids]

    def _expression_columns(self, held: dict[int, AbstractBitMap]) -> Columns:
        ids = sorted(held)
        ids, set_ids = self._with_values(ids, pick(held, ids))
        return [self._places.owners_of(ids), *self._places.spans_of(ids), set_ids]

    def _with_values(self, keys: list[Key], sets: Sequence[AbstractBitMap]) -> tuple[list[Key], Sequence[int]]:
        """The keys whose set has something to show, and the ids of those sets. Equal sets are often one object."""
        objects = list(map(id, sets))
        known = {object: self._set_id(values) for object, values in dict(zip(objects, sets, strict=True)).items()}
        set_ids = pick(known, objects)
        if None not in known.values():
            return keys, set_ids
        shown = [set_id is not None for set_id in set_ids]
        return list(compress(keys, shown)), tuple(compress(set_ids, shown))

    def _set_id(self, values: AbstractBitMap) -> int | None:
        """None if there is nothing to show. Only the first of many large equal sets is walked."""
        if len(values) <= _FEW_VALUES:
            return self._numbered(values)
        engine_form = values.serialize()
        if engine_form not in self._set_ids_by_engine_form:
            self._set_ids_by_engine_form[engine_form] = self._numbered(values)
        return self._set_ids_by_engine_form[engine_form]

    def _numbered(self, values: AbstractBitMap) -> int | None:
        found = set(map(self._value_ids.get, values.to_array(), repeat(-1)))
        found.discard(-1)
        if not found:
            return None
        return self._set_ids.setdefault(array("i", sorted(found)).tobytes(), len(self._set_ids))

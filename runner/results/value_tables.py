"""The tables of values: what variables hold, with each distinct set stored once, and who listens to what."""

from array import array
from collections import defaultdict

from pyroaring import AbstractBitMap, BitMap

from jscfa.engines.interface import Row, Solution
from jscfa.extractor.facts import Program
from jscfa.extractor.symbols import unescape
from jscfa.results.places import Places, excerpt

Description = tuple[int, str, str]
"""Origin, kind and text."""


def refined_variables(program: Program) -> set[int]:
    """The ids that names have in the layers. Where these have values, the core's ids for the names do not count."""
    return {row[1] for relation in ("copy", "implicit") for row in program.relations.get(relation, ())}


class ValueTables:
    """Numbers values by their descriptions and sets by their first use, so no engine's numbering shows."""

    def __init__(self, program: Program, places: Places, solution: Solution) -> None:
        self._places = places
        self._solution = solution
        described: dict[int, Description] = {}
        for value, kind, origin, text in solution.rows("value_description"):
            # What a library model makes has no place in the source.
            description = origin if origin < program.id_count else -1, kind, text
            described[value] = min(description, described.get(value, description))
        self._descriptions = sorted(set(described.values()))
        numbers = {description: number for number, description in enumerate(self._descriptions)}
        self._value_ids = {value: numbers[description] for value, description in described.items()}
        self._labels = [self._label(*description) for description in self._descriptions]
        self._described = BitMap(described)

        self._sets: list[bytes] = []
        self._set_ids: dict[bytes, int] = {}
        self._set_ids_by_engine_form: dict[bytes, int | None] = {}
        held = dict(solution.sets("points_to"))
        named = self._named_variables(program, held)
        self.variables = self._variable_rows(named, held)
        self.expressions = self._expression_rows(held)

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
        set_ids, value_ids = array("i"), array("i")
        for set_id, members in enumerate(self._sets):
            value_ids.frombytes(members)
            set_ids.extend(array("i", [set_id]) * (len(members) // value_ids.itemsize))
        return set_ids, value_ids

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
        return {"points_to_size": sum(len(self._sets[row[-1]]) for row in self.variables) // array("i").itemsize}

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
    def _named_variables(program: Program, held: dict[int, AbstractBitMap]) -> dict[Row, list[int]]:
        """The ids of each name at each place."""
        named = defaultdict(list)
        refined = refined_variables(program) & held.keys()
        for file in program.files:
            for id, name, function, line, col in file.facts.variables if file.facts else ():
                if file.base + id in (refined or held):
                    named[file.base + function, line, col, name].append(file.base + id)
        return named

    def _variable_rows(self, named: dict[Row, list[int]], held: dict[int, AbstractBitMap]) -> list[Row]:
        rows = []
        for (function, line, col, name), ids in sorted(named.items()):
            set_id = self._set_id(held[ids[0]] if len(ids) == 1 else BitMap().union(*(held[id] for id in ids)))
            if set_id is not None:
                rows.append((name, function, line, col, set_id))
        return rows

    def _expression_rows(self, held: dict[int, AbstractBitMap]) -> list[Row]:
        places = self._places
        return [
            (places.owner(id), *places.span(id), set_id)
            for id in sorted(held)
            if (set_id := self._set_id(held[id])) is not None
        ]

    def _set_id(self, values: AbstractBitMap) -> int | None:
        """None if there is nothing to show. Only the first of many equal sets is walked."""
        engine_form = values.serialize()
        if engine_form in self._set_ids_by_engine_form:
            return self._set_ids_by_engine_form[engine_form]
        members = BitMap(map(self._value_ids.__getitem__, values & self._described)).to_array().tobytes()
        set_id = self._set_ids.setdefault(members, len(self._sets)) if members else None
        if set_id == len(self._sets):
            self._sets.append(members)
        self._set_ids_by_engine_form[engine_form] = set_id
        return set_id

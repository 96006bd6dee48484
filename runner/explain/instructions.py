"""The facts of a program, indexed by their columns on first use."""

from collections import defaultdict
from functools import cached_property

from jscfa.engines.interface import Facts, Row
from jscfa.extractor.facts import Program


class Instructions:
    def __init__(self, program: Program, facts: Facts) -> None:
        self._program, self._facts = program, facts
        self._indexes: dict[tuple[str, int], dict[object, list[Row]]] = {}

    def where(self, relation: str, column: int, value: object) -> list[Row]:
        """The rows of `relation` that have `value` in `column`."""
        index = self._indexes.get((relation, column))
        if index is None:
            index = self._indexes[relation, column] = defaultdict(list)
            for row in self._facts.get(relation, ()):
                index[row[column]].append(row)
        return index.get(value, [])

    def all(self, relation: str) -> list[Row]:
        return list(self._facts.get(relation, ()))

    def name(self, var: int) -> str | None:
        """The first name that the source has for `var`."""
        return self._names.get(var)

    @cached_property
    def _names(self) -> dict[int, str]:
        names: dict[int, str] = {}
        for file in self._program.files:
            for variable in file.facts.variables if file.facts else ():
                names.setdefault(file.base + variable.id, variable.name)
        return names

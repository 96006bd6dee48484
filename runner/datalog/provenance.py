"""Finds how a row was derived: a rule instance whose premises were all committed before it."""

import struct
from collections.abc import Callable

from jscfa.datalog.database import Database, Row
from jscfa.datalog.later import Search

Derivation = tuple[str, list[tuple[str, Row]]]


class Explainer:
    def __init__(self, database: Database, searches: Callable[[str], list[Search]]) -> None:
        self._database, self._kernel, self._searches = database, database.kernel, searches
        self._routines: dict[str, list[tuple[Search, int]]] = {}

    def derivation(self, relation: str, row: Row) -> Derivation | None:
        """None for an absent row, and for one that no rule derives from older rows, which is a given one."""
        database = self._database
        try:
            head = database.to_words(database.roots(relation), row)
        except (struct.error, TypeError, ValueError):
            return None
        age = self._age(relation, head)
        if age is None:
            return None
        if relation not in self._routines:
            self._routines[relation] = [(search, self._kernel.define(search[2])) for search in self._searches(relation)]
        for (where, atoms, _, operands), routine in self._routines[relation]:
            found = self._kernel.search(routine, head)
            places = [[4 * operands.index(operand) for operand in atom.operands] for atom in atoms]
            for start in range(0, len(found), 4 * len(operands)):
                rows = [b"".join(found[start + at : start + at + 4] for at in offsets) for offsets in places]
                premises = [(atom.name, premise) for atom, premise in zip(atoms, rows, strict=True)]
                if all((self._age(*premise) or age) < age for premise in premises):
                    return where, [(name, database.from_words(database.roots(name), cells)) for name, cells in premises]
        return None

    def _age(self, relation: str, row: bytes) -> int | None:
        return self._kernel.age(self._database.numbers[relation], row)

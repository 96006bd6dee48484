"""Ids that survive edits, for an engine that updates its solution.

A `Program` numbers its ids without gaps, in order of path, so an edit shifts most of them. Here each thing keeps the
*lasting* id that it got when it first appeared. For the first program the two are the same.
"""

from collections.abc import Mapping, Sequence
from itertools import chain, count
from typing import NamedTuple

from jscfa.extractor.facts import FileFacts, Program, Relations, Row
from jscfa.extractor.linking import relocated, relocator
from jscfa.extractor.matching import earlier_ids

GONE = -(2**31)
"""In place of the program's id, for what is no longer there."""
_SPARE_IDS = 100_000


class _NumberedFile(NamedTuple):
    facts: FileFacts
    text: str
    ids: list[int]
    """The lasting id for each local one."""
    rows: Relations


class Numbering:
    """`columns` has the types of each relation, as `schema.py` writes them."""

    def __init__(self, columns: Mapping[str, str]) -> None:
        self._columns = columns
        self._files: dict[str, _NumberedFile] = {}
        self._models = range(0)
        self._lasting: list[int] = []
        """By the program's id. Those of the models follow."""
        self._issued = 0
        self._pieces: dict[str, list[list[Row]]] = {}
        self._facts: Relations = {}

    @property
    def is_sparse(self) -> bool:
        """No id is given out twice, so it pays to start again once most are gone."""
        return self._issued > 2 * len(self._lasting) + _SPARE_IDS

    def renumber(self, program: Program, others: Mapping[str, Sequence[Row]], model_ids: int) -> Relations:
        """The rows of the program's files, and then `others`, over lasting ids.

        `others` names every relation, and is over the program's ids and the `model_ids` that follow them. A relation
        that has not changed is the same list as last time.
        """
        self._files = self._numbered_files(program)
        if len(self._models) != model_ids:
            self._models = range(self._issued, self._issued + model_ids)
            self._issued += model_ids
        self._lasting = [*chain.from_iterable(file.ids for file in self._files.values()), *self._models]
        pieces: dict[str, list[list[Row]]] = {name: [] for name in others}
        for file in self._files.values():
            for name, rows in file.rows.items():
                pieces[name].append(rows)
        for name, more in others.items():
            if more and name in self._columns:
                pieces[name].append(relocator(self._columns[name])(list(more), self._lasting))
        self._facts = {
            name: self._facts[name] if each == self._pieces.get(name) else list(chain.from_iterable(each))
            for name, each in pieces.items()
        }
        self._pieces = pieces
        return self._facts

    def program_ids(self) -> list[int] | None:
        """For each lasting id, that of the latest program. None if they are the same."""
        if self._lasting == list(range(self._issued)):
            return None
        ids = [GONE] * self._issued
        for id, lasting in enumerate(self._lasting):
            ids[lasting] = id
        return ids

    def _numbered_files(self, program: Program) -> dict[str, _NumberedFile]:
        present = {file.path for file in program.files if file.facts}
        moved = {file.text: file for path, file in self._files.items() if path not in present}
        numbered = {}
        for file in program.files:
            if file.facts is None:
                continue
            before = self._files.get(file.path) or moved.pop(file.text, None)
            if before and before.facts is file.facts:
                numbered[file.path] = before
                continue
            new = count(self._issued)
            if before:
                earlier = earlier_ids(before.facts, before.text, file.facts, file.text)
                ids = [before.ids[earlier[id]] if id in earlier else next(new) for id in range(len(file.facts.owners))]
            else:
                ids = [next(new) for _ in file.facts.owners]
            self._issued = next(new)
            numbered[file.path] = _NumberedFile(file.facts, file.text, ids, relocated(file.facts.relations, ids))
        return numbered

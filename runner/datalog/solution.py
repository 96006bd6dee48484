"""Reads the relations of a run, while it goes on or after it."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from pyroaring import FrozenBitMap

from jscfa.datalog.run import Row, Run
from jscfa.datalog.schema import NIL, RECORD

Derivation = tuple[str, list[tuple[str, Row]]]


class RuleProfile(NamedTuple):
    """`rule` is `file:line`, and `rows` what it offered to `relation`, repeats included.

    `(commit)` stands for storing the relation and running its copy rules; its `rows` is the relation's size.
    """

    rule: str
    relation: str
    seconds: float
    rows: int


class State:
    """The relations so far. An unknown relation or type is a KeyError."""

    def __init__(self, run: Run) -> None:
        self._run = run

    @property
    def steps(self) -> int:
        """How many batches of rows have been committed."""
        return self._run.steps

    def size(self, relation: str) -> int:
        return self._run.size(relation)

    def rows(self, relation: str) -> Iterator[Row]:
        """Records and ADT values are numbers, which `decode` explains."""
        if relation in self._run.stores:
            return ((*key, value) for key, values in self.sets(relation) for value in values)
        rows = self._run.rows[relation]
        return zip(rows) if len(self._run.schema.relations[relation].columns) == 1 else iter(rows)

    def sets(self, relation: str) -> Iterator[tuple[Row, FrozenBitMap]]:
        """Each key with the set of its last column, which must be a record or an ADT."""
        columns = self._run.schema.relations[relation].columns
        if not columns or columns[-1].kind not in ("record", "adt"):
            raise ValueError(f"the last column of {relation} is neither a record nor an ADT")
        if relation in self._run.stores:
            sets = self._run.stores[relation].sets
            return zip(zip(sets), sets.values(), strict=True) if len(columns) == 2 else iter(sets.items())
        groups = defaultdict(list)
        for row in self.rows(relation):
            groups[row[:-1]].append(row[-1])
        return ((key, self._run.sets.share(FrozenBitMap(values))) for key, values in groups.items())

    def decode(self, type_name: str, value: Any) -> Any:
        """A record is a tuple of its fields, and nil is None. An ADT value is a tuple that starts with its branch."""
        root = self._run.schema.roots[type_name]
        table = self._run.tables.get(root)
        if table is None:
            return value
        fields = table.fields[value]
        branch = next(name for name, branch in table.branches.items() if value in branch.ids)
        if branch == NIL:
            return None
        types = self._run.schema.branches[root][branch]
        decoded = tuple(map(self.decode, types, (fields,) if len(types) == 1 else fields))
        return decoded if branch == RECORD else (branch, *decoded)


class Solution(State):
    def __init__(self, run: Run, explain: Callable[[str, Row], Derivation | None] | None) -> None:
        super().__init__(run)
        self._explain = explain

    @property
    def partial(self) -> bool:
        """Whether the observer stopped a stratum."""
        return self._run.partial

    @property
    def profile(self) -> list[RuleProfile]:
        """Slowest first. Empty unless the program was compiled with `profile`."""
        entries = [RuleProfile(rule, relation, *cost) for (rule, relation), cost in self._run.profile.items()]
        return sorted(entries, key=lambda entry: -entry.seconds)

    def derivation(self, relation: str, row: Row) -> Derivation | None:
        """A rule and its positive premises, all older than `row`. None for an input fact and for an absent row."""
        if self._explain is None:
            raise ValueError("derivations need solve(..., provenance=True)")
        return self._explain(relation, row)

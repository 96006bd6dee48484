"""Writes a routine in the format of `kernel/plan.h`."""

from array import array
from collections.abc import Hashable, Iterable, Sequence
from types import SimpleNamespace
from typing import NamedTuple

from jscfa.datalog import _kernel
from jscfa.datalog.flat import Literal, is_variable
from jscfa.datalog.layout import Layout
from jscfa.datalog.plans import ROWS, SETS

Code = list[int]

NONE = 0xFFFFFFFF
Op = SimpleNamespace(**{name: number for number, name in enumerate(_kernel.OPERATIONS.split())})
By = SimpleNamespace(**{name: number for number, name in enumerate(_kernel.ESTIMATES.split())})
FUNCTORS = {name: number for number, name in enumerate(_kernel.FUNCTORS.split())}


def counted(words: Sequence[int]) -> Code:
    return [len(words), *words]


def paired(pairs: Sequence[tuple[int, int]]) -> Code:
    return [len(pairs), *(word for pair in pairs for word in pair)]


class Index(NamedTuple):
    """On the columns `key`. With `projected`, it has one row for each combination of those further columns."""

    relation: str
    key: tuple[int, ...]
    expanded: bool = False
    projected: tuple[int, ...] = ()


class Routine:
    """Numbers what the code refers to. `stages` run in order, then `last_stages`; each is known by a key."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.optimisations = layout.optimisations
        self.stages: dict[Hashable, Code] = {}
        self.last_stages: dict[Hashable, Code] = {}
        self.feeds: dict[Hashable, list[Literal]] = {}
        self.choices = 0
        self._temporaries: dict[str, tuple[bool, int]] = {}
        self._registers: list[tuple[int, int]] = []
        self._named: dict[str, int] = {}
        self._relations: dict[str, int] = {}
        self._indexes: dict[Index, int] = {}
        self._memos: list[int] = []

    def fresh(self) -> int:
        self._registers.append((0, 0))
        return len(self._registers) - 1

    def register(self, operand: str) -> int:
        number = self._named.get(operand)
        if number is None:
            number = self._named[operand] = self.fresh()
            if operand in self.layout.constants:
                self._registers[number] = 1, self.layout.constants[operand]
            elif not is_variable(operand):
                self._registers[number] = 0, int(operand) & NONE
        return number

    def alias(self, variable: str, register: int) -> None:
        self._named[variable] = register

    def registers(self, operands: Iterable[str]) -> Code:
        return [self.register(operand) for operand in operands]

    def relation(self, name: str) -> int:
        return self._relations.setdefault(name, len(self._relations))

    def temporary(self, operands: list[str], has_sets: bool) -> Literal:
        """An atom of a new relation that lasts for one firing."""
        name = f"@{len(self._temporaries)}"
        self._temporaries[name] = has_sets, len(operands)
        self.relation(name)
        return Literal("atom", name, operands)

    def has_sets(self, name: str) -> bool:
        return name in self.layout.bitmaps or (name in self._temporaries and self._temporaries[name][0])

    def index(self, index: Index) -> int:
        self.relation(index.relation)
        return self._indexes.setdefault(index, len(self._indexes))

    def memo(self, key: Code) -> Code:
        """The operands that name a new memo and its key."""
        self._memos.append(len(key))
        return [len(self._memos) - 1, *key]

    def assemble(self, first: Code, needed: Iterable[str]) -> bytes:
        needs = [self.relation(name) for name in dict.fromkeys(needed)]
        words = [*paired(self._registers), len(self._relations)]
        for name in self._relations:
            if name in self._temporaries:
                has_sets, width = self._temporaries[name]
                words += [NONE, SETS if has_sets else ROWS, width]
            else:
                words.append(self.layout.numbers[name])
        words += [*counted(needs), len(self._indexes)]
        for index in self._indexes:
            columns = counted(index.key + index.projected)
            words += [self._relations[index.relation], index.expanded, len(index.key), *columns]
        code: Code = []
        starts = []
        for stage in (first, *self.stages.values(), *self.last_stages.values()):
            starts.append(len(code))
            code += stage
        return array("I", [*words, *counted(self._memos), *counted(starts), *counted(code)]).tobytes()

"""Chooses which literal of a rule comes next, and in which way it is evaluated."""

from enum import IntEnum, auto

from jscfa.datalog.flat import Literal, is_variable, variables
from jscfa.datalog.layout import Layout
from jscfa.datalog.schema import RECORD


class Move(IntEnum):
    """The ways to evaluate a literal, cheapest first."""

    CHECK = auto()  # everything that matters is known
    UNPACK = auto()  # a known record gives its fields
    FIND = auto()  # known fields give a record, if it exists
    FETCH = auto()  # a known key gives a set
    NARROW = auto()  # a set loses the values that fail the literal
    BRANCH = auto()  # a set keeps the values of one branch
    COMPUTE = auto()  # a value that the body needs
    TAIL = auto()  # the records that extend a known one of their own type, as a list does its tail
    LOOP = auto()  # the rows that match a known variable
    INVERT = auto()  # the keys of a light relation that hold a known value
    AGGREGATE = auto()
    GATHER = auto()  # the union of the sets under a set of keys
    ENUMERATE = auto()  # a set is taken apart, because the literal needs its values one by one
    RANGE = auto()
    LATE_LOOP = auto()  # a loop that would guess a field, where taking a set apart tells it
    RECORDS = auto()  # the records that have a known field
    SEARCH = auto()  # the keys of a heavy relation that hold a known value
    SELECT = auto()  # the rows that match constants
    CLASS = auto()  # the set under a constant key
    SCAN = auto()
    HEAVY_SCAN = auto()
    FINISH = auto()  # a value that only the head needs


class Planner:
    """A variable is free, `bound` to one value, or stands for each value of a bitmap, which `sets` names."""

    def __init__(self, layout: Layout, body: list[Literal], wanted: list[str]) -> None:
        self.layout = layout
        self.todo = list(body)
        self.wanted = wanted
        self.bound: set[str] = set()
        self.sets: dict[str, str] = {}
        self.branched: set[Literal] = set()
        # A search is prepared for a whole batch, and pays only where that has many keys.
        self.searches = True

    def known(self, operand: str) -> bool:
        return not is_variable(operand) or operand in self.bound

    def users(self, operand: str, literal: Literal) -> list[Literal]:
        return [other for other in self.todo if other is not literal and operand in other.operands]

    def last_use(self, operand: str, literal: Literal) -> bool:
        return operand not in self.wanted and literal.operands.count(operand) == 1 and not self.users(operand, literal)

    def ignored(self, operand: str, literal: Literal) -> bool:
        """Whether the operand is in effect a wildcard."""
        return not self.known(operand) and operand not in self.sets and self.last_use(operand, literal)

    def columns(self, literal: Literal) -> tuple[list[int], list[int], list[int]]:
        """The positions of the known operands, of the sets, and of the free variables that matter."""
        known, sets, free = [], [], []
        for column, operand in enumerate(literal.operands):
            if self.known(operand):
                known.append(column)
            elif operand in self.sets:
                sets.append(column)
            elif not self.ignored(operand, literal):
                free.append(column)
        return known, sets, free

    def choose(self) -> tuple[Move, Literal]:
        options = []
        for position, literal in enumerate(self.todo):
            if move := self._move(literal):
                options.append((move, -self._selectivity(literal) if move == Move.LOOP else 0, position))
        move, _, position = min(options)
        return move, self.todo[position]

    def _selectivity(self, atom: Literal) -> int:
        """A guess: more rows share a symbol than a number or a record."""
        columns = zip(self.layout.schema.relations[atom.name].columns, atom.operands, strict=True)
        return sum(1 if column.kind == "symbol" else 2 for column, operand in columns if operand in self.bound)

    def _move(self, literal: Literal) -> Move | None:
        if literal.kind == "atom":
            return self._atom_move(literal)
        if literal.kind == "pack":
            return self._pack_move(literal)
        if literal.kind == "not":
            known, sets, free = self.columns(literal)
            if free or any(o[:2] != "vw" and self.ignored(o, literal) for o in literal.operands):
                return None
            if not sets:
                return Move.CHECK
            return Move.NARROW if len(sets) == 1 and self._projectable(literal, known) else Move.ENUMERATE
        inputs = variables(literal.operands if literal.kind == "test" else literal.operands[1:])
        waiting = [operand for operand in inputs if operand not in self.bound]
        if any(operand not in self.sets for operand in waiting):
            return None
        if len(waiting) == 1 and literal.name == "!=":
            return Move.NARROW
        if waiting:
            return Move.ENUMERATE
        if literal.kind == "test":
            return Move.CHECK
        if literal.kind == "aggregate":
            return Move.AGGREGATE
        result = literal.operands[0]
        if literal.name == "range" and not self.known(result):
            return Move.RANGE
        return Move.COMPUTE if self.known(result) or self.users(result, literal) else Move.FINISH

    def _projectable(self, atom: Literal, known: list[int]) -> bool:
        """Whether an index on the `known` columns can be had without inverting a heavy relation."""
        return atom.name not in self.layout.heavy or len(atom.operands) - 1 not in known

    def _atom_move(self, atom: Literal) -> Move:
        known, sets, free = self.columns(atom)
        last = len(atom.operands) - 1
        is_bitmap = atom.name in self.layout.bitmaps
        if not free and not sets:
            return Move.CHECK
        if not free and len(sets) == 1 and self._projectable(atom, known):
            return Move.NARROW
        linked = [column for column in known if is_variable(atom.operands[column])]
        if is_bitmap and free == [last] and not sets:
            return Move.FETCH if linked else Move.CLASS
        key_sets = [column for column in sets if not is_bitmap or column != last]
        if key_sets:
            gathers = is_bitmap and len(key_sets) == 1 and last not in known and len(known) == last - 1
            if gathers and self.last_use(atom.operands[key_sets[0]], atom) and "gather" in self.layout.optimisations:
                return Move.GATHER
            return Move.ENUMERATE
        if is_bitmap and linked in ([], [last]) and (linked or sets):
            if atom.name in self.layout.heavy:
                return Move.SEARCH if self.searches else Move.HEAVY_SCAN
            return Move.ENUMERATE if sets else Move.INVERT
        if not linked:
            return Move.HEAVY_SCAN if atom.name in self.layout.heavy else Move.SELECT if known else Move.SCAN
        fields = [
            o for pack in self.todo if pack.kind == "pack" and pack.operands[0] in self.sets for o in pack.operands
        ]
        return Move.LATE_LOOP if any(atom.operands[column] in fields for column in free) else Move.LOOP

    def _pack_move(self, pack: Literal) -> Move | None:
        record, *fields = pack.operands
        if self.known(record):
            return Move.UNPACK
        users = self.users(record, pack)
        stored = record in self.sets or any(user.kind == "atom" for user in users)
        if all(map(self.known, fields)):
            return Move.FIND if stored else Move.COMPUTE if users else Move.FINISH
        if record in self.sets:
            return Move.ENUMERATE if pack in self.branched or pack.name == RECORD else Move.BRANCH
        if all(self.known(field) or field in self.sets for field in fields):
            return Move.ENUMERATE if users else Move.FINISH
        if not stored or not any(field in self.bound for field in fields):
            return None
        types = self.layout.schema.branches[pack.type][pack.name]
        extends = any(field in self.bound and type == pack.type for field, type in zip(fields, types, strict=True))
        return Move.TAIL if extends and not any(map(self._has_bound_record, users)) else Move.RECORDS

    def _has_bound_record(self, literal: Literal) -> bool:
        if literal.kind != "atom":
            return False
        columns = zip(self.layout.schema.relations[literal.name].columns, literal.operands, strict=True)
        return any(column.kind in ("record", "adt") and operand in self.bound for column, operand in columns)

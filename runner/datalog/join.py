"""A join that is partly planned, and the code for each move that takes it further."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from copy import copy

from jscfa.datalog.assembly import Code, Op, Routine, counted, paired
from jscfa.datalog.flat import Literal, variables
from jscfa.datalog.functors import call_code, test_code


class Join:
    """A variable is free, or `bound` to one value, or stands for each value of the set in the register `sets` gives.

    `goal` writes the code for a complete match, and needs the variables `wanted`.
    """

    def __init__(self, routine: Routine, body: Iterable[Literal], wanted: Iterable[str], goal: Goal) -> None:
        self.routine = routine
        self.todo = list(body)
        self.wanted = set(wanted)
        self.goal = goal
        self.code: Code = []
        self.bound: set[str] = set()
        self.sets: dict[str, int] = {}
        # Literals that have already narrowed a set or value as far as they can without being evaluated.
        self.applied: set[Literal] = set()
        # Literals that wait until `gate` has been evaluated.
        self.waiting: list[Literal] = []
        self.gate: Literal | None = None
        # Whether the code so far holds a loop, and whether the rest may be put off to a later stage.
        self.repeats = False
        self.may_defer = False
        # Inner code must start with a loop, or it would only hand its task to inner code again.
        self.must_loop = False

    def branch(self) -> Join:
        other = copy(self)
        other.code, other.todo, other.bound = [], list(self.todo), set(self.bound)
        other.sets, other.applied = dict(self.sets), set(self.applied)
        return other

    def inner(self, body: list[Literal], wanted: Iterable[str], goal: Goal) -> Join:
        other = Join(self.routine, body, wanted, goal)
        other.bound, other.applied = set(self.bound), set(self.applied)
        other.sets = {name: self.sets[name] for part in body for name in part.operands if name in self.sets}
        return other

    def known(self, operand: str) -> bool:
        return operand[0] != "v" or operand in self.bound

    def users(self, operand: str, literal: Literal | None) -> list[Literal]:
        return [other for other in self.todo + self.waiting if other is not literal and operand in other.operands]

    def last_use(self, operand: str, literal: Literal) -> bool:
        return operand not in self.wanted and literal.operands.count(operand) == 1 and not self.users(operand, literal)

    def ignored(self, operand: str, literal: Literal) -> bool:
        """Whether the operand is in effect a wildcard."""
        return not self.known(operand) and operand not in self.sets and self.last_use(operand, literal)

    def live(self) -> list[str]:
        """The variables with values that are still needed."""
        needed = self.wanted.union(*(literal.operands for literal in self.todo + self.waiting))
        return sorted(needed & (self.bound | self.sets.keys()))

    def done(self, *literals: Literal) -> None:
        for literal in literals:
            self.todo.remove(literal)
            if literal is self.gate:
                self.todo += self.waiting
                self.waiting, self.gate = [], None

    def emit(self, *words: int) -> None:
        self.code += words

    def looped(self) -> None:
        self.repeats, self.must_loop = True, False

    def receive(self, operand: str) -> tuple[int, Code]:
        """A register for a value that the operand is to have, and the code to follow once the value is there."""
        if self.known(operand):
            register = self.routine.fresh()
            return register, [Op.EQUAL, register, self.routine.register(operand)]
        register = self.routine.register(operand)
        self.bound.add(operand)
        return register, [Op.MEMBER, self.sets.pop(operand), register] if operand in self.sets else []

    def receive_row(self, literal: Literal, columns: Iterable[tuple[int, str]]) -> Code:
        """The pairs that bind these columns of a row, and the code to follow."""
        pairs, after = [], []
        for column, operand in columns:
            if not self.ignored(operand, literal):
                register, check = self.receive(operand)
                pairs.append((column, register))
                after += check
        return paired(pairs) + after

    def match_row(self, literal: Literal, columns: list[tuple[int, str]]) -> Code:
        """Like `receive_row`, but the pairs for the known operands come first, to be compared."""
        pairs = [(column, self.routine.register(operand)) for column, operand in columns if self.known(operand)]
        return paired(pairs) + self.receive_row(literal, [pair for pair in columns if not self.known(pair[1])])

    def meet(self, operand: str, values: int) -> None:
        """The operand is among the set in the register `values`."""
        if self.known(operand):
            self.emit(Op.MEMBER, values, self.routine.register(operand))
        elif operand in self.sets:
            self.narrow(Op.INTERSECT, operand, values)
        else:
            self.sets[operand] = values

    def narrow(self, operation: int, variable: str, *operands: int) -> None:
        result = self.routine.fresh()
        self.emit(operation, result, self.sets[variable], *operands)
        self.sets[variable] = result

    def as_set(self, operand: str) -> int:
        if operand in self.sets:
            return self.sets[operand]
        result = self.routine.fresh()
        self.emit(Op.ONLY, result, self.routine.register(operand))
        return result

    def enumerate(self, *operands: str) -> None:
        for operand in operands:
            if operand in self.sets:
                self.emit(Op.EACH, self.routine.register(operand), self.sets.pop(operand))
                self.bound.add(operand)
                self.looped()

    def key(self, atom: Literal) -> list[str]:
        return atom.operands[:-1] if self.routine.has_sets(atom.name) else atom.operands

    def find(self, atom: Literal) -> None:
        """The atom's key is known."""
        routine, values = self.routine, self.routine.fresh()
        self.emit(Op.FIND, routine.relation(atom.name), values, *routine.registers(self.key(atom)))
        if routine.has_sets(atom.name) and not self.ignored(atom.operands[-1], atom):
            self.meet(atom.operands[-1], values)
        self.done(atom)

    def meet_held(self, atom: Literal) -> None:
        values = self.routine.fresh()
        self.emit(Op.HELD, values, self.routine.relation(atom.name))
        self.meet(atom.operands[-1], values)
        self.applied.add(atom)

    def subtract(self, negation: Literal) -> None:
        routine, values = self.routine, self.routine.fresh()
        self.emit(Op.PEEK, routine.relation(negation.name), values, *routine.registers(self.key(negation)))
        self.narrow(Op.SUBTRACT, negation.operands[-1], values)
        self.done(negation)

    def unpack(self, pack: Literal) -> None:
        routine = self.routine
        row = routine.layout.record_row(pack)[: len(pack.operands)]
        self.emit(Op.UNPACK, routine.relation(routine.layout.table(pack.type)), routine.register(pack.operands[0]))
        self.emit(*self.match_row(pack, list(enumerate(row))))
        self.done(pack)

    def construct(self, pack: Literal, operation: int) -> None:
        routine = self.routine
        result, after = self.receive(pack.operands[0])
        table = routine.relation(routine.layout.table(pack.type))
        self.emit(operation, table, result, *routine.registers(routine.layout.record_row(pack)), *after)
        self.done(pack)

    def keep_branch(self, pack: Literal) -> None:
        layout = self.routine.layout
        table = self.routine.relation(layout.table(pack.type))
        self.narrow(Op.BRANCH, pack.operands[0], table, int(layout.record_row(pack)[0]))
        self.applied.add(pack)
        if all(self.ignored(field, pack) for field in pack.operands[1:]):
            self.done(pack)

    def call(self, call: Literal) -> None:
        arguments = self.routine.registers(call.operands[1:])
        result, after = self.receive(call.operands[0])
        self.emit(*call_code(self.routine, call, result, arguments), *after)
        if call.name == "range":
            self.looped()
        self.done(call)

    def test(self, test: Literal) -> None:
        self.emit(*test_code(self.routine, test))
        self.done(test)

    def store(self, atom: Literal) -> None:
        """Derives the atom."""
        routine, key = self.routine, self.key(atom)
        self.enumerate(*key)
        if routine.has_sets(atom.name):
            values = self.as_set(atom.operands[-1])
            self.emit(Op.OFFER, routine.relation(atom.name), values, *routine.registers(key))
        else:
            self.emit(Op.INSERT, routine.relation(atom.name), *routine.registers(key))

    def inputs(self, literals: list[Literal]) -> Code:
        """The registers of the bound variables that the literals use."""
        used = dict.fromkeys(operand for literal in literals for operand in variables(literal.operands))
        return self.routine.registers(operand for operand in used if operand in self.bound)

    def exists(self, literal: Literal, inner: Code) -> None:
        self.emit(Op.EXISTS, literal.kind == "atom", *counted(inner))
        self.done(literal)


Goal = Callable[[Join], None]

"""The loops with which a join can go on, most promising first. The kernel takes the one that is shortest."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from jscfa.datalog.assembly import By, Code, Index, Op
from jscfa.datalog.flat import Literal, is_variable
from jscfa.datalog.join import Join

# In rows of a loop: the cost of indexing one row, and one member of a set of a relation that is heavy or not.
_ROW_PRICE, _LIGHT_PRICE, _HEAVY_PRICE = 1, 1, 8
# Beside a loop that keeps the set whole, taking it apart counts so many rows for each member, and so many more.
_MEMBER_COST, _SPLIT_COST = 3, 4


class Option(NamedTuple):
    estimate: Callable[[], Code]
    take: Callable[[Join], None]


class Loop(NamedTuple):
    """Over the rows of `access` for the `operands` of a literal, which are a record's row in the case of a pack."""

    literal: Literal
    access: Index
    operands: list[str]

    def key(self, join: Join) -> Code:
        return join.routine.registers(self.operands[column] for column in self.access.key)

    def price(self, join: Join) -> int:
        if not self.access.expanded:
            # An index over every record of a type is rarely worth as much as it costs.
            return _ROW_PRICE if self.literal.kind == "atom" else 2 * _ROW_PRICE
        return _HEAVY_PRICE if self.literal.name in join.routine.layout.heavy else _LIGHT_PRICE

    def estimate(self, join: Join) -> Code:
        if self.access == Index(self.access.relation, ()):
            return [By.ENTRIES, join.routine.relation(self.access.relation)]
        return [By.MATCHES, join.routine.index(self.access), self.price(join), *self.key(join)]

    def take(self, join: Join) -> None:
        routine, literal, index = join.routine, self.literal, self.access
        values = routine.fresh()
        if index == Index(index.relation, ()):
            join.emit(Op.SCAN, routine.relation(index.relation), values)
        else:
            join.emit(Op.LOOP, routine.index(index), values, *self.key(join))
        by_key = routine.has_sets(index.relation) and not index.expanded
        columns = self.operands[:-1] if by_key else self.operands
        join.emit(*join.receive_row(literal, [pair for pair in enumerate(columns) if pair[0] not in index.key]))
        if by_key and not join.ignored(self.operands[-1], literal):
            join.meet(self.operands[-1], values)
        join.looped()
        join.done(literal)

    def option(self, join: Join) -> Option:
        return Option(partial(self.estimate, join), self.take)


def _by_key(join: Join, atom: Literal) -> Loop:
    key = join.key(atom)
    known = tuple(column for column, operand in enumerate(key) if join.known(operand))
    used = tuple(
        column for column, operand in enumerate(key) if column not in known and not join.ignored(operand, atom)
    )
    layout = join.routine.layout
    projects = (
        len(known) + len(used) < len(key)
        and "projections" in layout.optimisations
        and atom.name in layout.derived
        and atom.name not in layout.bitmaps
    )
    return Loop(atom, Index(atom.name, known, False, used if projects and known else ()), atom.operands)


def _by_member(join: Join, atom: Literal) -> Loop:
    last = len(atom.operands) - 1
    known = tuple(column for column, operand in enumerate(atom.operands) if column == last or join.known(operand))
    return Loop(atom, Index(atom.name, known, True), atom.operands)


def _spread(join: Join, atom: Literal) -> Option:
    """Takes apart the set in the atom's last column, and finds the keys that hold each value."""
    loop, variable = _by_member(join, atom), atom.operands[-1]

    def estimate() -> Code:
        _, index, price, *key = loop.estimate(join)
        return [By.SPREAD, index, price, join.routine.register(variable), join.sets[variable], *key]

    def take(branch: Join) -> None:
        branch.enumerate(variable)
        loop.take(branch)

    return Option(estimate, take)


def _strength(join: Join, loop: Loop) -> int:
    """A guess: more rows share a symbol than a number or a record."""
    relation = join.routine.layout.schema.relations.get(loop.access.relation)
    linked = [column for column in loop.access.key if is_variable(loop.operands[column])]
    return sum(1 if relation and relation.columns[column].kind == "symbol" else 2 for column in linked)


def linked_loops(join: Join) -> list[Loop]:
    """The loops that a bound variable narrows."""
    layout = join.routine.layout
    loops, records = [], []
    for literal in join.todo:
        if literal.kind == "atom":
            if not all(map(join.known, join.key(literal))):
                loops.append(_by_key(join, literal))
                inverts = join.routine.has_sets(literal.name) and literal.name not in layout.heavy
                if inverts and literal.operands[-1] in join.bound:
                    loops.append(_by_member(join, literal))
        elif literal.kind == "pack" and not join.known(literal.operands[0]) and is_stored(join, literal):
            fields = literal.operands[1:]
            if any(field in join.bound for field in fields) and not all(map(join.known, fields)):
                row = layout.record_row(literal)[: len(literal.operands)]
                key = tuple(column for column, operand in enumerate(row) if join.known(operand))
                records.append(RecordLoop(literal, Index(layout.table(literal.type), key), row))
    strengths = [(_strength(join, loop), loop) for loop in loops]
    return [loop for strength, loop in sorted(strengths, key=lambda pair: -pair[0]) if strength] + [*records]


class RecordLoop(Loop):
    """Over the records made so far that have some known fields. The kernel gives each one's number too."""

    def take(self, join: Join) -> None:
        record, after = join.receive(self.literal.operands[0])
        join.emit(Op.LOOP, join.routine.index(self.access), record, *self.key(join))
        columns = [pair for pair in enumerate(self.operands) if pair[0] not in self.access.key]
        join.emit(*join.receive_row(self.literal, columns), *after)
        join.looped()
        join.done(self.literal)


def is_stored(join: Join, pack: Literal, depth: int = 0) -> bool:
    """Whether the record has to be in some relation already, and so need not be made."""
    record = pack.operands[0]
    if record in join.sets or (depth and record in join.bound):
        return True
    return any(
        user.kind == "atom"
        or (user.kind == "pack" and record in user.operands[1:] and depth < 8 and is_stored(join, user, depth + 1))
        for user in join.users(record, pack)
    )


def _needs_values(join: Join, literal: Literal) -> list[str]:
    """The sets that stand in the way of evaluating the literal."""
    operands = literal.operands
    if literal.kind == "atom":
        operands = join.key(literal)
    elif literal.kind == "pack" and operands[0] in join.sets:
        operands = operands[:1]
    else:
        operands = operands if literal.kind in ("test", "not") else operands[1:]
        wildcards = literal.kind == "not"
        if not all(join.known(o) or o in join.sets or (wildcards and o[:2] == "vw") for o in operands):
            return []
    return [operand for operand in operands if operand in join.sets]


def _split(join: Join, variable: str, weighted: bool) -> Option:
    cost = (_MEMBER_COST, _SPLIT_COST) if weighted else (1, 0)
    return Option(lambda: [By.SIZE, join.sets[variable], *cost], lambda branch: branch.enumerate(variable))


def options(join: Join, linked: list[Loop], limit: int) -> list[Option]:
    heavy = join.routine.layout.heavy
    atoms = [literal for literal in join.todo if literal.kind == "atom"]
    blocked = [(variable, literal) for literal in join.todo for variable in _needs_values(join, literal)]
    weighted = any(variable not in loop.literal.operands for variable, _ in blocked for loop in linked)
    splits = [_split(join, variable, weighted) for variable in dict.fromkeys(variable for variable, _ in blocked)][:1]
    searched = [atom for atom in atoms if join.routine.has_sets(atom.name) and not all(map(join.known, join.key(atom)))]
    inverses = [_by_member(join, a).option(join) for a in searched if a.name in heavy and a.operands[-1] in join.bound]
    inverses += [
        _spread(join, a) for a in searched if a.operands[-1] in join.sets and a.operands.count(a.operands[-1]) == 1
    ]
    if linked:
        loops = [loop.option(join) for loop in linked[: max(1, limit - len(splits))]]
        if join.must_loop and not weighted:
            return [*splits, *loops][:limit]
        return [*loops, *splits, *inverses][:limit]
    ranges = [
        literal
        for literal in join.todo
        if (literal.kind, literal.name) == ("call", "range") and all(map(join.known, literal.operands[1:]))
    ]
    if ranges and not splits:
        return [Option(list, lambda branch: branch.call(ranges[0]))]
    if splits:
        atoms = [literal for _, literal in blocked if literal.kind == "atom"]
    scans = sorted((_by_key(join, atom) for atom in atoms), key=lambda s: (s.literal.name in heavy, not s.access.key))
    kept = max(1, limit - len(splits) - len(inverses[:1]))
    return [*splits, *(scan.option(join) for scan in scans[:kept]), *inverses][:limit]

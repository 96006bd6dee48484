"""Plans a join: first whatever yields at most one match, cheapest first, and then a choice among loops."""

from collections.abc import Callable
from enum import IntEnum, auto
from functools import partial

from jscfa.datalog.assembly import NONE, By, Code, Index, Op, counted
from jscfa.datalog.flat import Literal, variables
from jscfa.datalog.functors import combining_functor
from jscfa.datalog.join import Join
from jscfa.datalog.loops import Loop, Option, is_stored, linked_loops, options
from jscfa.datalog.schema import RECORD

# Each option of a choice has its own copy of the code that follows.
_MAX_OPTIONS = 3
_MAX_CHOICES = 8
# A loop that is shorter than this runs at once, even if it could be shared with other matches in a later stage.
_DEFERRAL_COST = 12
# As in `kernel/plan.h`.
_TOTALS = {"sum": 1, "mean": 2}


class Move(IntEnum):
    TEST = auto()
    UNPACK = auto()
    CHECK = auto()  # a row is looked up
    FIND = auto()  # known fields give a record, if it exists
    FETCH = auto()  # a known key gives a set
    NARROW = auto()  # a set loses values, by one operation on the whole of it
    COMPUTE = auto()
    PROBE = auto()  # whether any row matches
    HELD = auto()  # a value is among all that a relation holds
    FILTER = auto()  # a set loses values, tested one by one
    GATHER = auto()  # a set gives way to the union of what its values lead to
    AGGREGATE = auto()
    CLASS = auto()  # a constant key gives a set; only where no loop is linked to what is bound


Step = tuple[Move, Callable[[], None]]


def plan(join: Join) -> Code:
    while join.todo:
        step = min(filter(None, (_step(join, literal) for literal in join.todo)), key=lambda s: s[0], default=None)
        if step and step[0] != Move.CLASS:
            step[1]()
            continue
        linked = linked_loops(join)
        deferral = _deferral(join, linked)
        if step and not linked and not deferral:
            step[1]()
            continue
        free = "choices" in join.routine.optimisations and join.routine.choices < _MAX_CHOICES
        found = options(join, linked, _MAX_OPTIONS if free else 1)
        if deferral:
            found = [*found, deferral] if linked else [deferral]
        if len(found) > 1:
            return join.code + _choice(join, found)
        found[0].take(join)
    join.goal(join)
    return join.code


def _choice(join: Join, found: list[Option]) -> Code:
    join.routine.choices += 1
    estimates = [counted(option.estimate()) for option in found]
    offset = 1 + sum(1 + len(estimate) for estimate in estimates)
    header = [Op.CHOOSE, len(found)]
    code: Code = []
    for option, estimate in zip(found, estimates, strict=True):
        header += [offset + len(code), *estimate]
        branch = join.branch()
        option.take(branch)
        code += plan(branch)
    return header + code


def _step(join: Join, literal: Literal) -> Step | None:
    operands = literal.operands
    if literal.kind == "atom":
        step = _atom_step(join, literal)
    elif literal.kind == "not":
        step = _negation_step(join, literal)
    elif literal.kind == "pack":
        step = _pack_step(join, literal)
    elif literal.kind == "test":
        step = _test_step(join, literal)
    elif not all(map(join.known, operands[1:])) or literal.name == "range":
        step = None
    elif literal.kind == "call":
        step = Move.COMPUTE, partial(join.call, literal)
    else:
        step = Move.AGGREGATE, partial(_aggregate, join, literal)
    return step or (_collection_step(join, literal) if join.sets else None)


def _atom_step(join: Join, atom: Literal) -> Step | None:
    routine, key = join.routine, join.key(atom)
    has_sets = routine.has_sets(atom.name)
    valued = has_sets and (join.known(atom.operands[-1]) or atom.operands[-1] in join.sets)
    if all(map(join.known, key)):
        if not has_sets or join.known(atom.operands[-1]) or join.ignored(atom.operands[-1], atom):
            return Move.CHECK, partial(join.find, atom)
        return Move.FETCH if valued or variables(key) else Move.CLASS, partial(join.find, atom)
    if has_sets and "held" in routine.optimisations and not join.ignored(atom.operands[-1], atom):
        if all(join.ignored(operand, atom) for operand in key):
            return Move.NARROW if valued else Move.CLASS, partial(_take_held, join, atom)
        if valued and atom.name in routine.layout.heavy and atom not in join.applied and not join.must_loop:
            return Move.HELD, partial(join.meet_held, atom)
    if not join.must_loop and all(join.known(operand) or join.ignored(operand, atom) for operand in atom.operands):
        return Move.PROBE, partial(_probe, join, atom)
    return None


def _take_held(join: Join, atom: Literal) -> None:
    join.meet_held(atom)
    join.done(atom)


def _negation_step(join: Join, negation: Literal) -> Step | None:
    routine, key = join.routine, join.key(negation)
    unknown = [operand for operand in negation.operands if not join.known(operand)]
    if all(operand[:2] == "vw" and join.ignored(operand, negation) for operand in unknown):
        if all(map(join.known, key)) and len(unknown) == routine.has_sets(negation.name):
            return Move.CHECK, partial(_lack, join, negation)
        return Move.PROBE if unknown else Move.CHECK, partial(_probe, join, negation)
    if routine.has_sets(negation.name) and all(map(join.known, key)) and unknown[0] in join.sets:
        return Move.NARROW, partial(join.subtract, negation)
    return None


def _lack(join: Join, negation: Literal) -> None:
    join.emit(Op.LACKS, join.routine.relation(negation.name), *join.routine.registers(join.key(negation)))
    join.done(negation)


def _probe(join: Join, literal: Literal) -> None:
    inner = join.inner([Literal("atom", literal.name, literal.operands)], [], lambda end: end.emit(Op.FOUND))
    inner.must_loop = True
    join.exists(literal, plan(inner))


def _pack_step(join: Join, pack: Literal) -> Step | None:
    record, *fields = pack.operands
    if join.known(record):
        return Move.UNPACK, partial(join.unpack, pack)
    if all(map(join.known, fields)):
        if is_stored(join, pack):
            return Move.FIND, partial(join.construct, pack, Op.FIND)
        return Move.COMPUTE, partial(join.construct, pack, Op.MAKE)
    if record in join.sets and pack not in join.applied and pack.name != RECORD:
        return Move.NARROW, partial(join.keep_branch, pack)
    return None


def _test_step(join: Join, test: Literal) -> Step | None:
    unknown = [operand for operand in test.operands if not join.known(operand)]
    if not unknown:
        return Move.TEST, partial(join.test, test)
    if test.name == "!=" and test.type != "float" and len(unknown) == 1 and unknown[0] in join.sets:
        return Move.NARROW, partial(_exclude, join, test, unknown[0])
    return None


def _exclude(join: Join, test: Literal, variable: str) -> None:
    (value,) = (operand for operand in test.operands if operand != variable)
    join.narrow(Op.SUBTRACT, variable, join.as_set(value))
    join.done(test)


def _connected(join: Join, start: Literal, through: Callable[[Literal], bool]) -> tuple[list[Literal], list[str]]:
    """The literals that free variables join to `start`, and those variables."""
    group, free = [start], []
    for literal in group:
        for operand in variables(literal.operands):
            if operand not in join.bound and operand not in join.sets and operand not in free:
                free.append(operand)
                group += [user for user in join.users(operand, literal) if user not in group and through(user)]
    return group, free


def _collection_step(join: Join, literal: Literal) -> Step | None:
    """Inner code takes a set apart, and puts together the set that comes of it. Equal sets share that work."""
    if join.must_loop or "collecting" not in join.routine.optimisations:
        return None
    is_atom = literal.kind == "atom"
    needed = join.key(literal) if is_atom else literal.operands
    source = next((operand for operand in needed if operand in join.sets), None)
    if source is None:
        return None
    group, free = _connected(join, literal, lambda _: True)
    others = {operand for part in group for operand in part.operands if operand in join.sets} - {source}
    if not others and not join.wanted.intersection(free) and all(part in join.todo for part in group):
        return Move.FILTER, partial(_collect, join, group, source, source)
    if is_atom and join.last_use(source, literal):
        results = [o for o in literal.operands if o != source and not join.known(o) and not join.ignored(o, literal)]
        if len(results) == 1 and join.routine.layout.has_dense_column(literal, results[0]):
            return Move.GATHER, partial(_collect, join, [literal], source, results[0])
    return None


def _collect(join: Join, group: list[Literal], source: str, result: str) -> None:
    routine = join.routine
    inner = join.inner(group, [result], lambda end: end.emit(Op.YIELD, end.as_set(result)))
    inner.sets, inner.must_loop = {source: join.sets[source]}, True
    values = routine.fresh()
    join.emit(Op.COLLECT, values, *routine.memo([join.sets.pop(source), *join.inputs(group)]), *counted(plan(inner)))
    join.meet(result, values)
    join.done(*group)


def _aggregate(join: Join, aggregate: Literal) -> None:
    routine, target = join.routine, aggregate.target
    adds = aggregate.name in _TOTALS
    parts = [part for part in aggregate.body if part.kind != "not"]
    every = list(dict.fromkeys(operand for part in parts for operand in variables(part.operands)))
    counted_ones = [v for v in every if "_" in v or not _is_join(aggregate)] if adds else []
    repeats = adds and counted_ones != every
    key = join.inputs([Literal("atom", "", aggregate.operands[1:])])
    seen = routine.memo([*key, *routine.registers(counted_ones)]) if repeats else []

    def accumulate(end: Join) -> None:
        sets = [variable for variable in counted_ones if variable in end.sets and variable != target]
        whole = sets.pop() if sets and not repeats and aggregate.type != "float" else None
        end.enumerate(target, *sets)
        if repeats:
            end.emit(Op.UNIQUE, *seen)
        end.emit(Op.ACCUMULATE, combining_functor(aggregate), routine.register(target))
        end.emit(end.sets[whole] if whole else NONE)

    inner = Join(routine, aggregate.body, [target, *counted_ones], accumulate)
    inner.bound = set(variables(aggregate.operands[1:]))
    code = plan(inner)
    result, after = join.receive(aggregate.operands[0])
    join.emit(Op.AGGREGATE, result, _TOTALS.get(aggregate.name, 0), *routine.memo(key), *counted(code), *after)
    join.done(aggregate)


def _is_join(aggregate: Literal) -> bool:
    """Whether Soufflé makes a relation of the body's named variables, so that wildcards no longer multiply rows."""
    atoms = [part for part in aggregate.body if part.kind == "atom"]
    repeats = any(len(set(variables(atom.operands))) < len(variables(atom.operands)) for atom in atoms)
    nested = any(part.kind == "aggregate" or (part.kind, part.name) == ("call", "range") for part in aggregate.body)
    return len(atoms) > 1 or repeats or nested


def _deferral(join: Join, linked: list[Loop]) -> Option | None:
    """To find the keys that hold a value takes a long loop. Matches are put aside, so that many values share it."""
    if not (join.may_defer and join.repeats):
        return None
    for atom in join.todo:
        if atom.kind != "atom" or atom.name not in join.routine.layout.heavy:
            continue
        value = atom.operands[-1]
        if (value not in join.bound and value not in join.sets) or value in atom.operands[:-1]:
            continue
        group, free = _connected(join, atom, lambda user: user.kind in ("atom", "pack"))
        shared = sorted({operand for part in group for operand in part.operands if operand in join.bound} - {value})
        elsewhere = linked and all(loop.literal not in group for loop in linked)
        if free and not elsewhere and (value in join.bound or len(shared) < len(join.bound)):
            return Option(lambda: [By.FIXED, _DEFERRAL_COST], partial(_defer, atom=atom, group=group, shared=shared))
    return None


def _defer(join: Join, atom: Literal, group: list[Literal], shared: list[str]) -> None:
    routine, value = join.routine, atom.operands[-1]
    live = join.live()
    others = [variable for variable in live if variable != value and variable not in shared]
    last = next((variable for variable in [*others, value] if variable in join.sets), None)
    state = (atom, *join.todo), tuple(live), last
    if state not in routine.feeds:
        feeds = routine.feeds[state] = [routine.temporary([*shared, value], True)]
        later = Join(routine, join.todo, join.wanted, join.goal)
        if others:
            columns = sorted([*shared, value, *others], key=lambda variable: variable == last)
            feeds.append(routine.temporary(columns, last is not None))
        later.waiting = [part for part in join.todo if part.kind == "atom" and part not in group] + feeds[1:]
        later.todo = [feeds[0], *(part for part in join.todo if part not in later.waiting)]
        later.gate, later.applied = atom, {atom}
        scan(later, feeds[0])
        routine.stages[state] = plan(later)
    feeds = routine.feeds[state]

    def put_aside(end: Join) -> None:
        for feed in feeds:
            end.store(feed)
        end.emit(Op.DONE)

    join.todo, join.goal = [], put_aside


def scan(join: Join, atom: Literal) -> None:
    Loop(atom, Index(atom.name, ()), atom.operands).take(join)

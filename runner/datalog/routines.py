"""The routines for one rule: over whole relations, from one atom's new rows, and back from a given head."""

from collections.abc import Collection
from functools import partial
from itertools import chain

from jscfa.datalog.assembly import NONE, By, Code, Op, Routine, counted
from jscfa.datalog.flat import Literal, Rule, variables
from jscfa.datalog.join import Goal, Join
from jscfa.datalog.layout import Copy, Layout
from jscfa.datalog.planner import plan, scan

_MAX_SIEVES = 3
# A set of no more members is taken apart at once, rather than united with others first.
_FEW_MEMBERS = 3


def firing(layout: Layout, rule: Rule, delta: Literal | None, once: bool = False) -> bytes:
    """Derives the rule's head. For a copy rule it lays edges, or cuts them if `delta` is one of its negations.

    With `once`, the new rows only say where to look: any counts, and those that bind the same values count once.
    """
    body, copy = rule.body, layout.copies.get(rule)
    finish: Goal = partial(_derive, head=rule.head)
    needed = rule.head.operands
    if copy:
        body = [literal for literal in body if literal is not copy.carrier]
        needed = copy.carrier.operands[:-1] + rule.head.operands[:-1]
        finish = partial(_connect, copy=copy, keys=needed, operation=Op.LINK)
        if delta and delta.kind == "not":
            delta = Literal("atom", delta.name, delta.operands)
            body = [delta, *(literal for literal in body if literal.kind != "not")]
            finish = partial(_connect, copy=copy, keys=needed, operation=Op.CUT)
    # One set can go to the head whole.
    whole = needed[-1] if not copy and rule.head.name in layout.bitmaps else None
    return _forward(layout, body, delta, once, needed, whole, finish)


def cutting(layout: Layout, body: list[Literal], copy: Copy, edge: Literal, noted: bool) -> bytes:
    """Cuts the edges that the new rows of the first atom lead to. If `noted`, it also derives `edge`."""

    def finish(join: Join) -> None:
        if noted:
            join.store(edge)
        _connect(join, copy, edge.operands[1:], Op.CUT)

    return _forward(layout, body, body[0], False, edge.operands[1:], None, finish)


def _forward(
    layout: Layout,
    body: list[Literal],
    delta: Literal | None,
    once: bool,
    needed: list[str],
    whole: str | None,
    finish: Goal,
) -> bytes:
    routine = Routine(layout)
    body, tail = _peel(body)
    made = {literal.operands[0] for literal in tail}
    wanted = {o for o in variables([*needed, *(o for literal in tail for o in literal.operands)]) if o not in made}
    apart = sorted(v for v in wanted if v != whole or v in needed[:-1] or any(v in part.operands for part in tail))
    join = Join(routine, body, wanted, partial(_conclude, apart=apart, tail=tail, finish=finish))
    join.may_defer = "grouping" in layout.optimisations
    if delta:
        _start(join, delta, once)
    return routine.assemble(plan(join), (literal.name for literal in body if literal.kind == "atom"))


def instances(layout: Layout, rule: Rule) -> tuple[bytes, list[str]]:
    """A search, given a row of the head. Each row that it finds has the value of each of the operands returned."""
    routine = Routine(layout)
    given = [routine.fresh() for _ in rule.head.operands]
    atoms = [literal for literal in rule.body if literal.kind == "atom"]
    operands = list(dict.fromkeys(["0", *(operand for atom in atoms for operand in atom.operands)]))
    found = routine.temporary(operands, False)
    join = Join(routine, rule.body, variables(operands), partial(_derive, head=found))
    _bind(join, given, rule.head.operands)
    return routine.assemble(plan(join), ()), operands


def check(layout: Layout, rule: Rule, stratum: Collection[str]) -> bytes:
    """Given a row of the head, or a key and a set, finds matches whose premises in `stratum` are older."""
    routine = Routine(layout)
    given = [routine.fresh() for _ in rule.head.operands]
    atoms = [literal for literal in rule.body if literal.kind == "atom"]
    premises = [atom for atom in atoms if atom.name in stratum]

    member = rule.head.operands[-1:] if routine.has_sets(rule.head.name) else []

    def support(join: Join) -> None:
        for operand in member:
            join.enumerate(operand)
            join.emit(Op.TRIAL, routine.register(operand))
        ages = join.branch()
        for premise in premises:
            ages.enumerate(*premise.operands)
            ages.emit(Op.OLDER, routine.relation(premise.name), *routine.registers(premise.operands))
        join.emit(Op.EXISTS, True, *counted([*ages.code, Op.FOUND]), Op.SUPPORT)

    join = Join(routine, rule.body, variables([*member, *(o for atom in premises for o in atom.operands)]), support)
    _bind(join, given, join.key(rule.head))
    for operand in member:
        join.meet(operand, given[-1])
    return routine.assemble(plan(join), (atom.name for atom in atoms))


def _bind(join: Join, registers: list[int], operands: list[str]) -> None:
    for register, operand in zip(registers, operands, strict=False):
        if not join.known(operand):
            join.routine.alias(operand, register)
            join.bound.add(operand)
        else:
            join.emit(Op.EQUAL, register, join.routine.register(operand))


def _peel(body: list[Literal]) -> tuple[list[Literal], list[Literal]]:
    """Sets apart, in the order in which they can run, the terms that only the head needs."""
    body, tail = list(body), []
    while term := next((literal for literal in body if _is_unused_term(literal, body)), None):
        body.remove(term)
        tail.append(term)
    return body, tail[::-1]


def _is_unused_term(literal: Literal, body: list[Literal]) -> bool:
    if literal.kind not in ("pack", "call") or literal.name == "range" or not variables(literal.operands[:1]):
        return False
    return sum(other.operands.count(literal.operands[0]) for other in body) == 1


def _start(join: Join, delta: Literal, once: bool) -> None:
    routine = join.routine
    _evaluate_constants(join, delta)
    guards = _guards(join, delta) if "guards" in routine.optimisations else []
    has_sets, values = routine.has_sets(delta.name), routine.fresh()
    # A rule that asks only whether a key has any value learns nothing when the key gains more.
    keys_only = has_sets and join.ignored(delta.operands[-1], delta)
    row = join.match_row(delta, list(enumerate(join.key(delta))))
    join.emit(
        Op.DELTA, routine.relation(delta.name), keys_only and not once, values, len(guards), *chain(*guards), *row
    )
    if has_sets and not keys_only:
        join.meet(delta.operands[-1], values)
    join.repeats = bool(variables(join.key(delta)))
    join.done(delta)
    if once and not join.sets:
        join.emit(Op.UNIQUE, *routine.memo(routine.registers(join.live())))


def _evaluate_constants(join: Join, delta: Literal) -> None:
    """What is the same for each new row comes before their loop."""
    for literal in list(join.todo):
        if literal.kind == "call" and literal.name != "range" and all(map(join.known, literal.operands[1:])):
            join.call(literal)
    constant = [literal for literal in join.todo if literal is not delta and all(map(join.known, literal.operands))]
    constant = [literal for literal in constant if literal.kind in ("atom", "not", "test")]
    join.emit(*plan(join.inner(constant, [], lambda _: None)))
    join.done(*constant)


def _guards(join: Join, delta: Literal) -> list[Code]:
    """Columns and sets that must have a value of the new row. Most new rows concern few rules."""
    routine, row = join.routine, join.key(delta)
    free = {operand: column for column, operand in enumerate(row) if not join.known(operand)}
    atoms = [atom for atom in join.todo if atom.kind == "atom" and atom is not delta]
    columns = dict.fromkeys(
        (atom.name, column, free[operand])
        for atom in atoms
        if atom.name not in routine.layout.heavy
        for column, operand in enumerate(join.key(atom))
        if operand in free
    )
    guards = [[routine.relation(name), *places] for name, *places in list(columns)[:_MAX_SIEVES]]
    for atom in atoms:
        if routine.has_sets(atom.name) and all(map(join.known, join.key(atom))) and atom.operands[-1] in free:
            values = routine.fresh()
            join.emit(Op.FIND, routine.relation(atom.name), values, *routine.registers(join.key(atom)))
            join.done(atom)
            guards.append([NONE, values, free[atom.operands[-1]]])
    return guards


def _conclude(join: Join, apart: list[str], tail: list[Literal], finish: Goal) -> None:
    sets = [variable for variable in apart if variable in join.sets]
    live = join.live()
    kept = [variable for variable in live if variable in join.sets and variable not in sets]
    merges = len(sets) == 1 and join.repeats and (kept or len(live) - 1 < len(join.bound))
    if not merges or "scatter" not in join.routine.optimisations:
        _finish(join, apart, tail, finish)
        return
    now, later = join.branch(), join.branch()
    _finish(now, apart, tail, finish)
    _put_off(later, sets[0], kept, partial(_finish, apart=apart, tail=tail, finish=finish))
    first, second = counted([By.SIZE, join.sets[sets[0]], 1, 0]), counted([By.FIXED, _FEW_MEMBERS])
    offset = 3 + len(first) + len(second)
    join.emit(Op.CHOOSE, 2, offset, *first, offset + len(now.code), *second, *now.code, *later.code)


def _put_off(join: Join, variable: str, kept: list[str], finish: Goal) -> None:
    """The set `variable` has to be taken apart. What leads to the same rows is united first, in a last stage."""
    routine = join.routine
    scalars = [name for name in join.live() if name in join.bound]
    # Beside another set, the set's own number is part of the key.
    number = f"vset{variable}"
    columns = [*scalars, number, *kept] if kept else [*scalars, variable]
    state = "last", *columns
    if state not in routine.feeds:
        feed = routine.temporary(columns, True)
        routine.feeds[state] = [feed]
        later = Join(routine, [feed], columns, finish)
        scan(later, feed)
        if kept:
            later.sets[variable] = routine.register(number)
        routine.last_stages[state] = plan(later)
    (feed,) = routine.feeds[state]
    key = routine.registers(scalars) + ([join.sets[variable]] if kept else [])
    join.emit(Op.OFFER, routine.relation(feed.name), join.sets[columns[-1]], *key, Op.DONE)


def _finish(join: Join, apart: list[str], tail: list[Literal], finish: Goal) -> None:
    join.todo = list(tail)
    for literal in tail:
        join.enumerate(*literal.operands[1:])
        if literal.kind == "pack":
            join.construct(literal, Op.MAKE)
        else:
            join.call(literal)
    join.enumerate(*apart)
    finish(join)


def _derive(join: Join, head: Literal) -> None:
    join.store(head)
    join.emit(Op.DONE)


def _connect(join: Join, copy: Copy, keys: list[str], operation: int) -> None:
    join.emit(operation, join.routine.relation(copy.carrier.name), copy.label, *join.routine.registers(keys))

"""Decides the order in which relations are computed, and how each is stored."""

from collections import defaultdict
from typing import NamedTuple

from jscfa.datalog.flat import Literal, Rule, grounded, is_variable, variables, walk
from jscfa.datalog.graphs import components
from jscfa.datalog.schema import Schema, record_width
from jscfa.datalog.source import DatalogError

# The kernel tells the edges of so many guarded copy rules of one relation apart.
_MAX_LABEL = 15


class Copy(NamedTuple):
    """A rule `r(to, x) :- edge(.., from, .., to, ..), r(from, x)`. Each key may be several columns.

    It may also hold records, tests and negations. If any of those is of an input, its edges have a `label`.
    """

    carrier: Literal
    label: int


class Layout:
    """`bitmaps` are the relations stored as a map from key to set. `heavy` ones pass their sets round a cycle.

    `numbers` has the kernel's number for each relation and each table of records, and `constants` for each operand
    that is a symbol or a constant record.
    """

    def __init__(
        self,
        schema: Schema,
        qualifiers: dict[str, list[str]],
        rules: list[Rule],
        constants: list[str],
        optimisations: frozenset[str],
    ) -> None:
        self.schema = schema
        self.optimisations = optimisations
        self.constants = {operand: number for number, operand in enumerate(constants)}
        names = [*schema.relations, *map(self.table, schema.branches)]
        self.numbers = {name: number for number, name in enumerate(names)}
        self.derived = {rule.head.name for rule in rules}
        self.strata = _stratify(list(schema.relations), rules)
        self.bitmaps = {n for n, relation in schema.relations.items() if relation.columns and "brie" in qualifiers[n]}
        self.heavy: set[str] = set()
        if "bitmaps" in optimisations:
            self._choose_bitmaps(rules, qualifiers)
        self.copies: dict[Rule, Copy] = {}
        if "copies" in optimisations:
            self._choose_copies(rules)

    @staticmethod
    def table(type_name: str) -> str:
        return f"[{type_name}]"

    def record_row(self, pack: Literal) -> list[str]:
        """How a record stands in its table: the number of its branch, its fields, and zeroes."""
        branches = self.schema.branches[pack.type]
        row = [str(list(branches).index(pack.name)), *pack.operands[1:]]
        return row + ["0"] * (record_width(branches) - len(row))

    def has_dense_column(self, atom: Literal, variable: str) -> bool:
        """Whether the values that the variable takes in the atom make good sets."""
        column, relation = atom.operands.index(variable), self.schema.relations.get(atom.name)
        if relation is None or (atom.name in self.bitmaps and column == len(atom.operands) - 1):
            return True
        return relation.columns[column].kind in ("record", "adt")

    def is_given(self, relation: str) -> bool:
        """Whether it is an input without rules."""
        return self.schema.relations[relation].is_input and relation not in self.derived

    def arity(self, relation: str) -> int:
        return len(self.schema.relations[relation].columns)

    def _choose_bitmaps(self, rules: list[Rule], qualifiers: dict[str, list[str]]) -> None:
        kinds = {name: r.columns[-1].kind for name, r in self.schema.relations.items() if r.columns}
        forced = set(self.bitmaps)
        forced_types = {self._root(name, -1) for name in forced if kinds[name] in ("record", "adt")}
        # A bitmap of one value costs more than it saves. That is the usual lot of records, and of the places between
        # which sets are copied.
        places = {
            self._root(rule.head.name, 0)
            for rule in rules
            if kinds.get(rule.head.name) == "adt" and self._copies_other_type(rule)
        }
        able = {
            name
            for name, kind in kinds.items()
            if "btree" not in qualifiers[name]
            and ((kind == "adt" and self._root(name, -1) not in places) or self._root(name, -1) in forced_types)
        }
        carries: dict[str, list[str]] = defaultdict(list)
        meets: dict[str, list[str]] = defaultdict(list)
        for rule in rules:
            atoms = [a for a in (rule.head, *rule.body) if a.kind in ("atom", "not") and a.name in able]
            for one in atoms:
                for other in atoms:
                    last = one.operands[-1]
                    if one is not other and is_variable(last) and last == other.operands[-1]:
                        meets[one.name].append(other.name)
                        if other is rule.head and one.kind == "atom" and other.operands.count(last) == 1:
                            carries[one.name].append(other.name)
        cycles = [c for c in components(list(carries), carries) if len(c) > 1 or c[0] in carries[c[0]]]
        cyclic = {name for cycle in cycles for name in cycle}
        self.bitmaps = {name for members in components(cyclic | forced, meets) for name in members}
        # Without a key, or with symbols for keys, a relation has few sets: it is a class of values.
        self.heavy = {n for n in cyclic if any(c.kind != "symbol" for c in self.schema.relations[n].columns[:-1])}

    def _root(self, relation: str, column: int) -> str:
        return self.schema.roots[self.schema.relations[relation].columns[column].type]

    def _copies_other_type(self, rule: Rule) -> bool:
        name = rule.head.name
        return self.arity(name) == 2 and bool(self._carrier(rule)) and self._root(name, 0) != self._root(name, -1)

    def _choose_copies(self, rules: list[Rule]) -> None:
        labels: dict[str, int] = defaultdict(int)
        for rule in rules:
            if rule.head.name in self.bitmaps and (carrier := self._carrier(rule)):
                guards = [part for part in rule.body if part.kind == "not" and self.is_given(part.name)]
                keys = {*carrier.operands, *rule.head.operands}
                # A guard that gains a row must cut exactly the edges that it would have prevented.
                if all(v in keys or v[:2] == "vw" for guard in guards for v in variables(guard.operands)):
                    labels[carrier.name] += bool(guards)
                    if not guards or labels[carrier.name] <= _MAX_LABEL:
                        self.copies[rule] = Copy(carrier, labels[carrier.name] if guards else 0)

    def _carrier(self, rule: Rule) -> Literal | None:
        """The atom whose sets the rule copies, if it is a copy rule."""
        head = rule.head
        atoms = [part for part in rule.body if part.kind == "atom"]
        if len(head.operands) < 2 or len(atoms) != 2 or any(part.kind in ("call", "aggregate") for part in rule.body):
            return None
        value = head.operands[-1]
        if not is_variable(value) or sum(part.operands.count(value) for part in (head, *rule.body)) != 2:
            return None
        for carrier, edge in (atoms, atoms[::-1]):
            if carrier.name == head.name and carrier.operands[-1] == value and edge.name not in self.heavy:
                rest = [part for part in rule.body if part is not carrier]
                needed = [o for part in (head, *rule.body) if part.kind != "not" for o in variables(part.operands)]
                needed += [o for part in rest for o in variables(part.operands) if o[:2] != "vw"]
                if grounded(rest, []) >= set(needed) - {value}:
                    return carrier
        return None


def _stratify(relations: list[str], rules: list[Rule]) -> list[list[str]]:
    users: dict[str, list[str]] = defaultdict(list)
    for rule in rules:
        for literal in walk(rule.body):
            if literal.kind in ("atom", "not"):
                users[literal.name].append(rule.head.name)
    strata = components(relations, users)
    level = {name: number for number, members in enumerate(strata) for name in members}
    for rule in rules:
        for outer in rule.body:
            for literal in walk([outer]) if outer.kind != "atom" else ():
                if literal.kind in ("atom", "not") and level[literal.name] == level[rule.head.name]:
                    through = "the negation of" if outer.kind == "not" else "an aggregate over"
                    cause = f"cannot stratify: {rule.head.name} depends on itself through {through} {literal.name}"
                    raise DatalogError(rule.where, cause)
    return _shallowest_first(strata, users, level)


def _shallowest_first(strata: list[list[str]], users: dict[str, list[str]], level: dict[str, int]) -> list[list[str]]:
    """What needs little is computed early, so that an observer of a long stratum can read it."""
    depths = [0] * len(strata)
    for number, members in enumerate(strata):
        for later in {level[user] for name in members for user in users[name]} - {number}:
            depths[later] = max(depths[later], depths[number] + 1)
    return [strata[number] for number in sorted(range(len(strata)), key=depths.__getitem__)]

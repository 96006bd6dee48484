"""Decides the order in which relations are computed, and how each is stored."""

from collections import defaultdict
from typing import NamedTuple

from jscfa.datalog.components import Expansion
from jscfa.datalog.flat import Literal, Rule, is_variable, variables, walk
from jscfa.datalog.graphs import components
from jscfa.datalog.source import DatalogError


class Copy(NamedTuple):
    """A rule `r(to, x) :- edge(.., from, .., to, ..), r(from, x)`. Each key may be several columns of `edge`."""

    carrier: Literal
    edge: Literal
    target: list[str]


class Layout:
    """`bitmaps` are the relations stored as a map from key to set. `heavy` ones pass their sets round a cycle."""

    def __init__(self, expansion: Expansion, rules: list[Rule], optimisations: frozenset[str], profile: bool) -> None:
        self.profile = profile
        self.schema = expansion.schema
        self.optimisations = optimisations
        self.numbers = {name: number for number, name in enumerate(self.schema.relations)}
        self.strata = _stratify(list(self.schema.relations), rules)
        self.bitmaps: set[str] = set()
        self.heavy: set[str] = set()
        if "bitmaps" in optimisations:
            self._choose_bitmaps(rules, expansion.qualifiers)
        copying = [rule for rule in rules if rule.head.name in self.bitmaps and "copies" in optimisations]
        self.copies = {rule: copy for rule in copying if (copy := self._as_copy(rule))}

    def symbol(self, prefix: str, relation: str) -> str:
        """A name in the generated code for something that belongs to `relation`."""
        return f"{prefix}{self.numbers[relation]}_{relation.replace('.', '_').replace('?', '_')}"

    def arity(self, relation: str) -> int:
        return len(self.schema.relations[relation].columns)

    def _choose_bitmaps(self, rules: list[Rule], qualifiers: dict[str, list[str]]) -> None:
        kinds = {name: r.columns[-1].kind for name, r in self.schema.relations.items() if r.columns}
        forced = {name for name, kind in kinds.items() if kind in ("record", "adt") and "brie" in qualifiers[name]}
        forced_types = {self._root(name, -1) for name in forced}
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
        return self.arity(name) == 2 and bool(self._as_copy(rule)) and self._root(name, 0) != self._root(name, -1)

    def _as_copy(self, rule: Rule) -> Copy | None:
        head = rule.head
        if len(head.operands) < 2 or len(rule.body) != 2:
            return None
        *target, value = head.operands
        for carrier, edge in (rule.body, rule.body[::-1]):
            if (carrier.kind, edge.kind, carrier.name) != ("atom", "atom", head.name) or edge.name in self.bitmaps:
                continue
            *source, carried = carrier.operands
            plain = len(set(variables([*edge.operands, value]))) == len(edge.operands) + 1
            if plain and carried == value and {*source, *target} <= set(edge.operands):
                return Copy(carrier, edge, target)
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

"""Plans the routines that update a solution. Most are those of a rule that is rewritten to read or fill a shadow."""

import pickle
from collections import defaultdict
from collections.abc import Iterator, Mapping

from jscfa.datalog.flat import Literal, Rule, grounded, is_variable, variables, walk
from jscfa.datalog.layout import Layout
from jscfa.datalog.plans import Firing, Plans
from jscfa.datalog.routines import check, cutting, firing
from jscfa.datalog.shadows import CUT, DEMAND, DOUBTED, GIVEN, LOST, SUSPECTS, shadow, shadow_numbers

Trigger = list[Literal]
"""An atom whose new rows start a routine, and the records that link it to the rule."""


class ChangePlans:
    """`guards` has, for each limited relation, the input of the keys that met the limit. Such a key keeps what it has
    for as long as it would get it but for that.
    """

    def __init__(self, plans: Plans, guards: Mapping[str, str]) -> None:
        self._plans, self._guards = plans, guards
        self._layout: Layout
        self._layout, rules = pickle.loads(plans.rules)
        self._layout.numbers |= shadow_numbers(plans)
        self._layout.bitmaps |= {shadow(kind, name) for name in plans.bitmaps for kind in (SUSPECTS, DEMAND)}
        self._rules: dict[str, list[Rule]] = defaultdict(list)
        self._readers: dict[str, list[tuple[Rule, Literal]]] = defaultdict(list)
        self._stratum = {name: stratum.members for stratum in plans.strata for name in stratum.members}
        for rule in rules:
            self._rules[rule.head.name].append(rule)
            for literal in rule.body:
                if literal.kind == "atom":
                    self._readers[literal.name].append((rule, literal))

    def checks(self, name: str) -> list[Firing]:
        """Each finds whether one rule supports a row."""
        rules = [Rule(rule.head, self._unguarded(rule), rule.where) for rule in self._rules[name]]
        if self._plans.schema.relations[name].is_input and rules:
            row = self._any_row(name)
            rules.insert(0, Rule(Literal("atom", name, row), [Literal("atom", shadow(GIVEN, name), row)], "(given)"))
        return [Firing(rule.where, name, "", check(self._layout, rule, self._stratum[name])) for rule in rules]

    def consequences(self, name: str) -> list[Firing]:
        """They suspect, in any stratum, what the rows that `name` is about to lose have led to."""
        return [
            found
            for rule, atom in self._readers[name]
            for found in self._suspicions(rule, [Literal("atom", shadow(LOST, name), atom.operands)], atom)
        ]

    def suspicions(self, stratum: int, changed: str, lost: bool) -> list[Firing]:
        """They suspect what a negation or an aggregate allowed before `changed` gained, or `lost`, rows."""
        found = []
        for rule, literal, trigger in self._triggers(stratum, changed, lost):
            if literal.kind == "aggregate" or (not lost and not self._is_guard(rule, literal)):
                found += self._suspicions(rule, trigger, literal)
            elif not lost and rule in self._layout.copies:
                found.append(self._cutting(rule, trigger, literal))
        members = self._plans.strata[stratum].members
        return found + [self._release(name) for name in members if lost and self._guards.get(name) == changed]

    def derivations(self, stratum: int, changed: str, lost: bool) -> list[Firing]:
        """They derive what follows now that `changed` has gained, or `lost`, rows."""
        found = []
        for rule in self._rules_of(stratum) if not lost else ():
            atoms = [atom for atom in rule.body if atom.kind == "atom" and atom.name == changed]
            found += [Firing(rule.where, rule.head.name, changed, firing(self._layout, rule, atom)) for atom in atoms]
        for rule, literal, trigger in self._triggers(stratum, changed, lost):
            if lost or literal.kind == "aggregate":
                found.append(self._triggered(rule, trigger))
        return found

    def relinks(self, name: str) -> list[Firing]:
        """They lay those of the cut edges again that still have a derivation."""
        copied = [rule for rule in self._rules[name] if rule in self._layout.copies]
        return [self._triggered(rule, [self._edge(rule)]) for rule in copied]

    def demands(self, name: str) -> list[Firing]:
        """They note the decided keys of a limited relation that have suspects, and find what these would get."""
        row = self._any_row(name)
        body = [Literal("atom", shadow(SUSPECTS, name), row), Literal("atom", self._guards[name], row[:-1])]
        rules = [Rule(Literal("atom", shadow(DOUBTED, name), row[:-1]), body, "(limit)")]
        for rule in self._rules[name]:
            if (body := self._unguarded(rule)) != rule.body:
                head, key = Literal("atom", shadow(DEMAND, name), rule.head.operands), rule.head.operands[:-1]
                rules.append(Rule(head, [Literal("atom", shadow(DOUBTED, name), key), *body], rule.where))
        return [self._firing(rule) for rule in rules]

    def _release(self, name: str) -> Firing:
        """Suspects all that a key had kept at its limit. In a cycle, some of that came past a key that refused it."""
        row = self._any_row(name)
        body = [Literal("atom", shadow(LOST, self._guards[name]), row[:-1]), Literal("atom", name, row)]
        return self._firing(Rule(Literal("atom", shadow(SUSPECTS, name), row), body, "(limit)"))

    def _any_row(self, name: str) -> list[str]:
        return [f"v{column}" for column in range(self._layout.arity(name))]

    def _rules_of(self, stratum: int) -> list[Rule]:
        return [rule for name in self._plans.strata[stratum].members for rule in self._rules[name]]

    def _is_guard(self, rule: Rule, literal: Literal) -> bool:
        is_decision = literal.kind == "not" and literal.name == self._guards.get(rule.head.name)
        return is_decision and literal.operands == rule.head.operands[:-1]

    def _unguarded(self, rule: Rule) -> list[Literal]:
        return [literal for literal in rule.body if not self._is_guard(rule, literal)]

    def _triggers(self, stratum: int, changed: str, lost: bool) -> Iterator[tuple[Rule, Literal, Trigger]]:
        """For each mention of `changed` in a negation or an aggregate."""
        for rule in self._rules_of(stratum):
            for literal in rule.body:
                for part in walk([literal]) if literal.kind != "atom" else ():
                    if part.kind in ("atom", "not") and part.name == changed:
                        shared = grounded(rule.body, []) if literal is part else set(literal.operands[1:])
                        atom = Literal("atom", shadow(LOST, changed) if lost else changed, part.operands)
                        yield rule, literal, _apart(_with_records(atom, literal.body), shared)

    def _firing(self, rule: Rule, once: bool = False) -> Firing:
        """From the new rows of its first atom."""
        return Firing(rule.where, rule.head.name, rule.body[0].name, firing(self._layout, rule, rule.body[0], once))

    def _triggered(self, rule: Rule, trigger: Trigger) -> Firing:
        triggered = Rule(rule.head, [*trigger, *rule.body], rule.where)
        if rule in self._layout.copies:
            self._layout.copies[triggered] = self._layout.copies[rule]
        return self._firing(triggered, once=True)

    def _suspicions(self, rule: Rule, trigger: Trigger, replaced: Literal) -> list[Firing]:
        body = _widened([*trigger, *(literal for literal in rule.body if literal is not replaced)], rule.head)
        head = Literal("atom", shadow(SUSPECTS, rule.head.name), rule.head.operands)
        found = [self._firing(Rule(head, body, rule.where), once=replaced.kind != "atom")]
        if rule in self._layout.copies and replaced is not self._layout.copies[rule].carrier:
            found.append(self._cutting(rule, trigger, replaced))
        return found

    def _edge(self, rule: Rule) -> Literal:
        carrier, label = self._layout.copies[rule]
        return Literal(
            "atom", shadow(CUT, carrier.name), [str(label), *carrier.operands[:-1], *rule.head.operands[:-1]]
        )

    def _cutting(self, rule: Rule, trigger: Trigger, replaced: Literal) -> Firing:
        """What a guard cuts stays cut, so it need not be noted."""
        copy, edge = self._layout.copies[rule], self._edge(rule)
        rest = [literal for literal in rule.body if literal not in (replaced, copy.carrier) and literal.kind != "not"]
        plan = cutting(self._layout, [*trigger, *rest], copy, edge, noted=not self._is_guard(rule, replaced))
        return Firing(rule.where, edge.name, trigger[0].name, plan)


def _with_records(atom: Literal, body: list[Literal]) -> Trigger:
    """With the packs of `body` that take its cells apart."""
    trigger = [atom]
    for known in trigger:
        cells = known.operands if known is atom else known.operands[1:]
        trigger += [part for part in body if part.kind == "pack" and part.operands[0] in cells and part not in trigger]
    return trigger


def _apart(trigger: Trigger, shared: set[str]) -> Trigger:
    """With new names for the variables that are not `shared` with the rule."""

    def renamed(operand: str) -> str:
        return f"{operand}'" if is_variable(operand) and operand not in shared else operand

    return [Literal(part.kind, part.name, list(map(renamed, part.operands)), part.type) for part in trigger]


def _widened(body: list[Literal], head: Literal) -> list[Literal]:
    """Without negations and aggregates, whose earlier answers are not known. The head's rows stand in for those."""
    body = [literal for literal in body if literal.kind not in ("not", "aggregate")]
    if not grounded(body, []).issuperset(variables(head.operands)):
        body.append(Literal("atom", head.name, head.operands))
    known = grounded(body, [])
    return [literal for literal in body if known.issuperset(variables(literal.operands))]

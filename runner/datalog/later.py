"""Plans the routines that only some runs need: those that resume a stratum, and those that explain a row."""

import pickle
from collections import defaultdict
from collections.abc import Collection

from jscfa.datalog.flat import Literal, Rule
from jscfa.datalog.layout import Layout
from jscfa.datalog.plans import Firing, Plans
from jscfa.datalog.routines import firing, instances

Search = tuple[str, list[Literal], bytes, list[str]]
"""Where a rule stands, its atoms, and what `instances` gives for it."""


class LaterPlans:
    def __init__(self, plans: Plans) -> None:
        self._plans = plans
        self._layout: Layout
        self._layout, rules = pickle.loads(plans.rules)
        self._rules: dict[str, list[Rule]] = defaultdict(list)
        for rule in rules:
            self._rules[rule.head.name].append(rule)

    def resumptions(self, stratum: int, changed: str) -> list[Firing]:
        """What the stratum does about new rows of a lower relation."""
        return [
            Firing(rule.where, name, changed, firing(self._layout, rule, literal))
            for name in self._plans.strata[stratum].members
            for rule in self._rules[name]
            for literal in rule.body
            if literal.name == changed
            and (literal.kind == "atom" or (literal.kind == "not" and rule in self._layout.copies))
        ]

    def searches(self, relation: str, grown: Collection[str] = ()) -> list[Search]:
        """A row may be older than the row of a `grown` input that forbids it, so the last searches overlook those."""
        rules = list(self._rules[relation])
        for rule in self._rules[relation]:
            body = [part for part in rule.body if part.kind != "not" or part.name not in grown]
            if len(body) < len(rule.body):
                rules.append(Rule(rule.head, body, rule.where))
        return [
            (rule.where, [atom for atom in rule.body if atom.kind == "atom"], *instances(self._layout, rule))
            for rule in rules
        ]

"""A program's text to its plans."""

import pickle
from array import array
from ast import literal_eval
from collections import defaultdict
from pathlib import Path
from typing import Any

from jscfa.datalog._kernel import MAX_WIDTH
from jscfa.datalog.components import Expansion
from jscfa.datalog.flat import Rule, is_variable, variables, walk
from jscfa.datalog.flatten import Constants, flatten
from jscfa.datalog.layout import Layout
from jscfa.datalog.parser import parse
from jscfa.datalog.patterns import UnsupportedPatternError, translated
from jscfa.datalog.plans import COPIED, HEAVY, HEAVY_UNTIL_SETTLED, LIGHT, RECORDS, ROWS, SETS, Firing, Plans, Stratum
from jscfa.datalog.reuse import Routines
from jscfa.datalog.schema import record_width
from jscfa.datalog.source import DatalogError, Text

_MANY_RULES = 200


def compile_text(text: Text, optimisations: frozenset[str], kept_routines: Path) -> Plans:
    """`kept_routines` is a cache entry for this compiler and these optimisations."""
    expansion = Expansion(parse(text))
    rules, records = flatten(expansion)
    for rule in rules:
        _check_size(rule)
        _check_patterns(rule)
    constants = _constants(rules, records)
    # A choice is made row by row.
    qualifiers = expansion.qualifiers | {name: ["btree"] for name in expansion.domains}
    layout = Layout(expansion.schema, qualifiers, rules, list(constants), optimisations)
    rules_of: dict[str, list[Rule]] = defaultdict(list)
    for rule in rules:
        rules_of[rule.head.name].append(rule)
    routines = Routines(layout, kept_routines if len(rules) >= _MANY_RULES else None)
    strata = [
        _stratum(layout, routines, members, [rule for name in members for rule in rules_of[name]])
        for members in layout.strata
    ]
    routines.save()
    pickled = pickle.dumps((layout, rules))
    return Plans(
        layout.schema,
        _storage(layout),
        frozenset(layout.bitmaps),
        expansion.domains,
        list(constants.values()),
        strata,
        pickled,
    )


def _check_size(rule: Rule) -> None:
    literals = [rule.head, *walk(rule.body)]
    named = {operand for literal in literals if literal.kind == "atom" for operand in literal.operands}
    if len(named) >= MAX_WIDTH or any(len(variables(literal.operands)) >= MAX_WIDTH for literal in literals):
        raise DatalogError(rule.where, f"the rule has {MAX_WIDTH} or more terms; split it")


def _check_patterns(rule: Rule) -> None:
    for test in walk(rule.body):
        if test.kind == "test" and test.name in ("match", "!match") and not is_variable(test.operands[0]):
            try:
                translated(literal_eval(test.operands[0]).encode(errors="surrogatepass"))
            except UnsupportedPatternError as error:
                raise DatalogError(rule.where, str(error)) from None


def _constants(rules: list[Rule], records: Constants) -> dict[str, Any]:
    used = [o for rule in rules for part in (rule.head, *walk(rule.body)) for o in (*part.operands, part.target or "0")]
    used += [field for _, _, fields in records for field in fields]
    constants: dict[str, Any] = {
        operand: literal_eval(operand) for operand in dict.fromkeys(used) if operand[0] in "'\""
    }
    numbers = {operand: number for number, operand in enumerate([*constants, *records.values()])}
    for (type_name, branch, fields), name in records.items():
        constants[name] = type_name, branch, [(numbers[f],) if f in numbers else int(f) for f in fields]
    return constants


def _storage(layout: Layout) -> bytes:
    copied = {rule.head.name for rule in layout.copies}
    words = []
    for name in layout.schema.relations:
        words += [COPIED if name in copied else SETS if name in layout.bitmaps else ROWS, layout.arity(name), 0]
    for branches in layout.schema.branches.values():
        words += [RECORDS, record_width(branches), len(branches)]
    return array("I", words).tobytes()


def _stratum(layout: Layout, routines: Routines, members: list[str], rules: list[Rule]) -> Stratum:
    firings, positive, negated, aggregated = [], [], [], []
    inside, recursive = set(members), False
    for rule in rules:
        copy = layout.copies.get(rule)
        atoms = [atom for atom in rule.body if atom.kind == "atom"]
        recursive = recursive or any(atom.name in inside for atom in atoms)
        deltas = [atom for atom in atoms if atom.name in inside and not (copy and atom is copy.carrier)]
        firings += [Firing(rule.where, rule.head.name, atom.name, routines.firing(rule, atom)) for atom in deltas]
        if not deltas:
            firings.append(Firing(rule.where, rule.head.name, "", routines.firing(rule, None)))
        positive += [atom.name for atom in atoms if atom.name not in inside]
        negated += [literal.name for literal in rule.body if literal.kind == "not"]
        aggregated += [p.name for literal in rule.body for p in walk(literal.body) if p.kind in ("atom", "not")]
    tolerated = {name for name in negated if recursive and layout.is_given(name)} - set(aggregated)
    negative = {*negated, *aggregated} - tolerated
    copied = {rule.head.name for rule in rules if rule in layout.copies}
    heavy = layout.heavy if "priority" in layout.optimisations else set()
    turns = {name: LIGHT if name not in heavy else HEAVY_UNTIL_SETTLED if name in copied else HEAVY for name in members}
    return Stratum(turns, firings, sorted(set(positive) - negative), sorted(negative), sorted(tolerated))

"""Clauses to flat, checked rules."""

from collections.abc import Iterable
from itertools import count

from jscfa.datalog import syntax as s
from jscfa.datalog.components import Expansion, Scope
from jscfa.datalog.flat import Literal, Rule, grounded, is_variable, variables, walk
from jscfa.datalog.schema import NIL, RECORD
from jscfa.datalog.source import DatalogError
from jscfa.datalog.typecheck import Types, check_grounded, numeral

# (type, branch, fields) to the name of a constant record. A record comes after those that it holds.
Constants = dict[tuple[str, str, tuple[str, ...]], str]

_OPPOSITES = {"=": "!=", "!=": "=", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}


def flatten(expansion: Expansion) -> tuple[list[Rule], Constants]:
    constants: Constants = {}
    rules = [
        _Flattener(expansion, scope, head.where, constants).rule(head, clause.heads, body)
        for clause, scope in expansion.clauses
        for head in clause.heads
        for body in clause.body
    ]
    return rules, constants


def _names(parts: Iterable[s.Term | s.Literal]) -> set[str]:
    """The variables that are named, outside further aggregates."""
    found = set()
    for part in parts:
        if isinstance(part, s.Variable):
            found.add(part.name)
        elif isinstance(part, s.Atom | s.Call | s.Construct):
            found |= _names(part.arguments)
        elif isinstance(part, s.Comparison | s.Cast):
            found |= _names([part.term] if isinstance(part, s.Cast) else [part.left, part.right])
    return found - {"_"}


def _is_positive(literal: s.Literal) -> bool:
    return not literal.negated and (isinstance(literal, s.Atom) or literal.operator == "=")


class _Flattener:
    """Variables are named `v3_name` where the user named them, `vw3` for a wildcard and `v3` for a nested term."""

    def __init__(self, expansion: Expansion, scope: Scope, where: str, constants: Constants) -> None:
        self._expansion, self._scope, self._where, self._constants = expansion, scope, where, constants
        self._numbers = count()
        self._casts: dict[str, str] = {}
        self._names: dict[str, str] = {}
        self._aggregates: list[tuple[Literal, s.Aggregate]] = []

    def rule(self, head: s.Atom, heads: list[s.Atom], literals: list[s.Literal]) -> Rule:
        body: list[Literal] = []
        for literal in literals:
            body.append(self._literal(literal, body))
        rule = Rule(self._literal(head, body), body, self._where)
        self._fill_aggregates(body, [])
        # The type of a record may follow only from another head of the clause.
        hints = list(body)
        for other in heads:
            if other is not head:
                hints.append(self._literal(other, hints))
        self._fill_aggregates(hints, [])
        Types(Rule(rule.head, hints, self._where), self._expansion.schema, self._casts)
        self._simplify(body, rule.head, [])
        check_grounded(body, rule.head.operands, [], self._where)
        return rule

    def _fill_aggregates(self, body: list[Literal], given: list[str]) -> None:
        """Runs after the enclosing `body`, so that it is known which names that gives values, and which it needs."""
        if not self._aggregates:
            return
        outer, aggregates, self._aggregates = self._names, self._aggregates, []
        bound = grounded(body, given, equalities=True)
        for literal, aggregate in aggregates:
            known = grounded([part for part in body if part is not literal], given, equalities=True)
            self._fill(literal, aggregate, {name: variable for name, variable in outer.items() if variable in known})
        for literal, aggregate in aggregates:
            witnesses = {name for name in _names(aggregate.body) if name in outer and outer[name] not in bound}
            if witnesses and aggregate.function not in ("min", "max"):
                cause = f"the variable {min(witnesses)} is not grounded: only min and max have witnesses"
                raise DatalogError(self._where, cause)
            if witnesses:
                self._add_witnesses(body, literal, aggregate, outer, witnesses)
        self._names = outer

    def _fill(self, literal: Literal, aggregate: s.Aggregate, inherited: dict[str, str]) -> None:
        """As in Soufflé, a name in the target is the aggregate's own, unless nothing in there gives it a value."""
        own = _names([aggregate.target]) & _names(part for part in aggregate.body if _is_positive(part))
        self._names = {name: variable for name, variable in inherited.items() if name not in own}
        given = list(self._names.values())
        for part in aggregate.body:
            literal.body.append(self._literal(part, literal.body))
        literal.target = self._term(aggregate.target, literal.body)
        self._fill_aggregates(literal.body, given)
        used = {literal.target, *(operand for part in literal.body for operand in part.operands)}
        literal.operands += [variable for variable in given if variable in used]

    def _add_witnesses(
        self, body: list[Literal], literal: Literal, aggregate: s.Aggregate, outer: dict[str, str], witnesses: set[str]
    ) -> None:
        """The names that only the aggregate gives values get those of the rows at which it has its extreme."""
        self._names = {name: v for name, v in outer.items() if name in witnesses or v in literal.operands[1:]}
        given = [variable for name, variable in self._names.items() if name not in witnesses]
        copy: list[Literal] = []
        for part in aggregate.body:
            copy.append(self._literal(part, copy))
        copy.append(Literal("test", "=", [self._term(aggregate.target, copy), literal.operands[0]]))
        self._fill_aggregates(copy, given)
        body += copy

    def _literal(self, literal: s.Literal, body: list[Literal]) -> Literal:
        if isinstance(literal, s.Atom):
            name = self._scope.find(literal.relation, self._expansion.schema.relations, "relation", literal.where)
            return Literal("not" if literal.negated else "atom", name, [self._term(t, body) for t in literal.arguments])
        operator = _OPPOSITES.get(literal.operator, f"!{literal.operator}") if literal.negated else literal.operator
        return Literal("test", operator, [self._term(literal.left, body), self._term(literal.right, body)])

    def _term(self, term: s.Term, body: list[Literal]) -> str:
        if isinstance(term, s.Constant):
            return (
                repr(term.value) if isinstance(term.value, str) else numeral(next(self._numbers), term.value, term.type)
            )
        number = next(self._numbers)
        if isinstance(term, s.Variable):
            if term.name == "_":
                return f"vw{number}"
            return self._names.setdefault(term.name, f"v{number}_{term.name.replace('?', '_').replace('.', '_')}")
        result = f"v{number}"
        if isinstance(term, s.Cast):
            self._casts[result] = self._expansion.schema.roots[
                self._expansion.type_name(term.type, self._scope, self._where)
            ]
            body.append(Literal("test", "=", [result, self._term(term.term, body)]))
        elif isinstance(term, s.Aggregate):
            body.append(Literal("aggregate", term.function, [result]))
            self._aggregates.append((body[-1], term))
        else:
            operands = [result, *(self._term(argument, body) for argument in term.arguments)]
            if isinstance(term, s.Call):
                body.append(Literal("call", term.functor, operands))
            elif term.branch in (NIL, RECORD):
                body.append(Literal("pack", term.branch, operands))
            else:
                branch = self._scope.find(term.branch, self._expansion.branch_types, "branch", self._where)
                body.append(Literal("pack", branch, operands, self._expansion.branch_types[branch]))
        return result

    def _simplify(self, body: list[Literal], owner: Literal, outer: list[str]) -> None:
        """Replaces equal operands by one of them, and constant records by their names."""
        while found := self._equality(body, outer):
            literal, left, right = found
            body.remove(literal)
            options = [operand for operand in variables((left, right)) if operand not in outer]
            if not options:
                body.append(Literal("test", "=", [left, right]))
                continue
            old = min(options, key=lambda operand: ("_" in operand, operand[:2] != "vw"))
            new = right if old == left else left
            for user in (owner, *walk(body)):
                user.operands = [new if operand == old else operand for operand in user.operands]
                user.target = new if user.target == old else user.target
        for literal in body:
            if literal.kind == "aggregate":
                self._simplify(literal.body, literal, literal.operands[1:])

    def _equality(self, body: list[Literal], outer: list[str]) -> tuple[Literal, str, str] | None:
        packs: dict[tuple[str, str, tuple[str, ...]], str] = {}
        for literal in body:
            operands = literal.operands
            if literal.kind == "test" and literal.name == "=":
                # Equal floats may differ in their bits, so two that both have values are compared.
                if literal.type == "float" and grounded(body, outer).issuperset(variables(operands)):
                    continue
                if (
                    any(is_variable(operand) and operand not in outer for operand in operands)
                    and len(set(operands)) > 1
                ):
                    return literal, operands[0], operands[1]
            elif literal.kind == "pack":
                key = literal.type, literal.name, tuple(operands[1:])
                if not variables(operands[1:]):
                    return literal, operands[0], self._constants.setdefault(key, f"K{len(self._constants)}")
                if key in packs:
                    return literal, operands[0], packs[key]
                packs[key] = operands[0]
        return None

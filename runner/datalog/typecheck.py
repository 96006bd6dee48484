"""Checks a flat rule: that its types agree, and that every variable gets a value."""

from jscfa.datalog.flat import Literal, Rule, grounded, is_variable, variables, walk
from jscfa.datalog.schema import NIL, RECORD, Schema
from jscfa.datalog.source import DatalogError

_N, _S = "number", "symbol"
# The result comes first.
_SIGNATURES: dict[str, list[tuple[str, ...]]] = {
    **{operator: [(_N, _N, _N)] for operator in "+-*/%"},
    "strlen": [(_N, _S)],
    "substr": [(_S, _S, _N, _N)],
    "to_string": [(_S, _N)],
    "to_number": [(_N, _S)],
    "range": [(_N, _N, _N), (_N, _N, _N, _N)],
}


def _describe(operand: str) -> str:
    if not is_variable(operand):
        return f"the constant {operand}"
    name = operand.partition("_")[2]
    return f"the variable {name}" if name else "a term"


class Types:
    """Finds the root type of each operand, and writes it into each `pack`."""

    def __init__(self, rule: Rule, schema: Schema, casts: dict[str, str]) -> None:
        self._where, self._schema, self._roots = rule.where, schema, dict(casts)
        literals = [*walk(rule.body), rule.head]
        known = -1
        while known < len(self._roots):
            known = len(self._roots)
            for literal in literals:
                self._visit(literal)
        for literal in literals:
            if literal.kind == "pack" and not literal.type:
                raise DatalogError(rule.where, "the type of a record cannot be inferred")
            ordered = literal.kind in ("test", "call") and literal.name.lstrip("!") in (
                "<",
                "<=",
                ">",
                ">=",
                "min",
                "max",
            )
            if ordered and self._root(literal.operands[0]) in schema.branches:
                raise DatalogError(rule.where, "records and ADT values have no order")
            if literal.kind in ("test", "call", "aggregate"):
                literal.type = self._root(literal.target or literal.operands[-1]) or ""

    def _root(self, operand: str) -> str | None:
        if is_variable(operand):
            return self._roots.get(operand)
        return _S if operand[0] in "'\"" else _N

    def _expect(self, operands: list[str], roots: tuple[str, ...], user: str) -> None:
        if len(operands) != len(roots):
            raise DatalogError(self._where, f"{user} takes {len(roots)} arguments, not {len(operands)}")
        for operand, root in zip(operands, roots, strict=True):
            found = self._root(operand)
            if found is None:
                self._roots[operand] = root
            elif found != root:
                raise DatalogError(self._where, f"{_describe(operand)} has type {found}, but {user} needs {root}")

    def _visit(self, literal: Literal) -> None:
        name, operands = literal.name, literal.operands
        if literal.kind in ("atom", "not"):
            columns = self._schema.relations[name].columns
            self._expect(operands, tuple(self._schema.roots[column.type] for column in columns), name)
        elif literal.kind == "pack":
            self._visit_pack(literal)
        elif literal.kind == "aggregate":
            self._expect([operands[0], literal.target], (_N, _N), name)
        elif name.lstrip("!") in ("cat", "match", "contains"):
            self._expect(operands, (_S,) * len(operands), name)
        elif name in _SIGNATURES:
            signature = min(_SIGNATURES[name], key=lambda roots: abs(len(roots) - len(operands)))
            self._expect(operands[1:], signature[1:], name)
            self._expect(operands[:1], signature[:1], name)
        elif root := next(filter(None, map(self._root, operands)), None):
            self._expect(operands, (root,) * len(operands), f"'{name}'")

    def _visit_pack(self, literal: Literal) -> None:
        is_record = literal.name in (NIL, RECORD)
        if is_record:
            literal.type = self._root(literal.operands[0]) or ""
            if not literal.type:
                return
            if NIL not in self._schema.branches.get(literal.type, ()):
                raise DatalogError(self._where, f"a record stands where {literal.type} is needed")
        user = f"the record {literal.type}" if is_record else f"${literal.name}"
        self._expect(literal.operands[:1], (literal.type,), user)
        self._expect(literal.operands[1:], self._schema.branches[literal.type][literal.name], user)


def check_grounded(body: list[Literal], needed: list[str], given: list[str], where: str) -> None:
    bound = grounded(body, given)
    used = needed + [o for literal in body for o in literal.operands if literal.kind != "not" or o[:2] != "vw"]
    if missing := [operand for operand in variables(used) if operand not in bound]:
        culprit = min(missing, key=lambda operand: ("_" not in operand, operand[:2] != "vw"))
        raise DatalogError(where, f"{'a wildcard' if culprit[:2] == 'vw' else _describe(culprit)} is not grounded")
    for literal in body:
        if literal.kind == "aggregate":
            check_grounded(literal.body, [literal.target], literal.operands[1:], where)

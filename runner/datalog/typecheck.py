"""Checks a flat rule: that its types agree, and that every variable gets a value."""

import struct

from jscfa.datalog.flat import Literal, Rule, grounded, is_variable, variables, walk
from jscfa.datalog.schema import NIL, PRIMITIVES, RECORD, Schema
from jscfa.datalog.source import DatalogError

_N, _U, _F, _S = "number", "unsigned", "float", "symbol"
_INTEGERS, _NUMBERS = (_N, _U), (_N, _U, _F)
# The result comes first.
_SIGNATURES = {"strlen": (_N, _S), "substr": (_S, _S, _N, _N)}
_CONVERSIONS = {"to_string": _S, "to_number": _N, "to_unsigned": _U, "to_float": _F}
# All operands of these have one type, which must be among those given.
_UNIFORM: dict[str, tuple[str, ...]] = {
    name: roots
    for names, roots in {
        "- * / ^ neg range sum": _NUMBERS,
        "% band bor bxor bnot bshl bshr bshru land lor lxor lnot": _INTEGERS,
        "+ min max < <= > >=": PRIMITIVES,
        "cat match contains !match !contains": (_S,),
        "mean": (_F,),
    }.items()
    for name in names.split()
}
_LIMITS = {_N: (-(2**31), 2**31 - 1), _U: (0, 2**32 - 1)}


def numeral(number: int, value: int | float, root: str) -> str:
    """An operand for a number in the text, until its type is known. `root` is empty if its form does not tell."""
    return f"#{number}:{root}:{value!r}"


def _describe(operand: str) -> str:
    if not is_variable(operand):
        return f"the constant {operand.rpartition(':')[2] if operand[0] == '#' else operand}"
    name = operand.partition("_")[2]
    return f"the variable {name}" if name else "a term"


class Types:
    """Finds the root type of each operand. It writes types into the literals, and turns numerals into their bits."""

    def __init__(self, rule: Rule, schema: Schema, casts: dict[str, str]) -> None:
        self._where, self._schema, self._roots = rule.where, schema, dict(casts)
        literals = [*walk(rule.body), rule.head]
        numerals = [o for literal in literals for o in (*literal.operands, literal.target) if o.startswith("#")]
        self._roots |= {operand: root for operand in numerals if (root := operand.split(":")[1])}
        self._infer(literals)
        for operand in numerals:
            if operand not in self._roots:
                self._roots[operand] = _N
                self._infer(literals)
        for literal in literals:
            self._finish(literal)

    def _infer(self, literals: list[Literal]) -> None:
        known = -1
        while known < len(self._roots):
            known = len(self._roots)
            for literal in literals:
                self._visit(literal)

    def _finish(self, literal: Literal) -> None:
        if literal.kind == "pack" and not literal.type:
            raise DatalogError(self._where, "the type of a record cannot be inferred")
        if literal.kind in ("test", "call", "aggregate") and (
            root := self._root(literal.target or literal.operands[-1])
        ):
            literal.type = root
            allowed = PRIMITIVES if literal.name in _CONVERSIONS else _UNIFORM.get(literal.name, (root,))
            if root in self._schema.branches and literal.name in ("<", "<=", ">", ">=", "min", "max"):
                raise DatalogError(self._where, "records and ADT values have no order")
            if root not in allowed:
                raise DatalogError(self._where, f"'{literal.name}' does not apply to the type {root}")
        literal.operands = [self._bits(operand) for operand in literal.operands]
        literal.target = self._bits(literal.target)

    def _bits(self, operand: str) -> str:
        if not operand.startswith("#"):
            return operand
        text, root = operand.rpartition(":")[2], self._roots[operand]
        try:
            if root == _F:
                return str(struct.unpack("i", struct.pack("f", float(text)))[0])
            if _LIMITS[root][0] <= int(text) <= _LIMITS[root][1]:
                return text
        except OverflowError:
            pass
        raise DatalogError(
            self._where, f"{text} does not fit in {'an unsigned' if text[0] == '-' and root == _U else '32 bits'}"
        )

    def _root(self, operand: str) -> str | None:
        return _S if operand[0] in "'\"" else self._roots.get(operand)

    def _expect(self, operands: list[str], roots: tuple[str, ...], user: str) -> None:
        if len(operands) != len(roots):
            raise DatalogError(self._where, f"{user} takes {len(roots)} arguments, not {len(operands)}")
        for operand, root in zip(operands, roots, strict=True):
            found = self._root(operand) or (_N if operand[0] == "#" and root not in _NUMBERS else None)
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
        elif name in _SIGNATURES:
            self._expect(operands[1:], _SIGNATURES[name][1:], name)
            self._expect(operands[:1], _SIGNATURES[name][:1], name)
        elif name in _CONVERSIONS:
            if len(operands) != 2:
                raise DatalogError(self._where, f"{name} takes 1 argument, not {len(operands) - 1}")
            self._expect(operands[:1], (_CONVERSIONS[name],), name)
        else:
            self._visit_uniform(name, [operands[0], literal.target] if literal.kind == "aggregate" else operands)

    def _visit_uniform(self, name: str, operands: list[str]) -> None:
        if name == "range" and len(operands) not in (3, 4):
            raise DatalogError(self._where, f"range takes 2 or 3 arguments, not {len(operands) - 1}")
        if name == "cat" and len(operands) < 2:
            raise DatalogError(self._where, "cat needs arguments")
        allowed = _UNIFORM.get(name, ())
        if root := allowed[0] if len(allowed) == 1 else next(filter(None, map(self._root, operands)), None):
            self._expect(operands, (root,) * len(operands), name if len(allowed) == 1 else f"'{name}'")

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

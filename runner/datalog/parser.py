"""Text to syntax."""

import re
from dataclasses import replace
from functools import cache, lru_cache
from itertools import groupby, product
from pathlib import Path
from typing import Any

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedToken

from jscfa.datalog import syntax as s
from jscfa.datalog.schema import NIL, RECORD
from jscfa.datalog.source import DatalogError, Text

Alternatives = list[list[s.Literal]]

_ESCAPES = dict(zip("\"'\\abfnrtv", "\"'\\\a\b\f\n\r\t\v", strict=True))
_MAX_DIGITS = 100
_FILES_KEPT = 128
_LOOSEST_FIRST = ("lor", "lxor", "land", "bor", "bxor", "band", "bshl bshr bshru", "+ -", "* / %")
_PRECEDENCE = {operator: level for level, operators in enumerate(_LOOSEST_FIRST) for operator in operators.split()}
_REFUSED = {
    "@": "'@', which calls a functor written in C++,",
    "btree_delete": "'btree_delete', which is for subsumption,",
    "ord": "'ord', which shows its own numbering of values,",
    "autoinc": "'autoinc', which depends on its order of evaluation,",
}


def parse(text: Text) -> list[s.Item]:
    """Variants share most of their files, so each file is parsed once, unless a construct spans several."""
    files = groupby(zip(text.lines, text.origins, strict=True), key=lambda line: line[1].rpartition(":")[0])
    try:
        return [item for _, lines in files for item in _parse_lines(*zip(*lines, strict=True))]
    except DatalogError:
        return list(_parse_lines(tuple(text.lines), tuple(text.origins)))


@lru_cache(maxsize=_FILES_KEPT)
def _parse_lines(lines: tuple[str, ...], origins: tuple[str, ...]) -> tuple[s.Item, ...]:
    builder = _Builder(origins)
    try:
        return tuple(builder.build(_parser().parse("\n".join(lines))))
    except _Unsupported as error:
        (token,) = error.args
        what = _REFUSED.get(token, repr(str(token)))
        raise DatalogError(builder.where(token), f"Soufflé's {what} is not supported") from None
    except UnexpectedToken as error:
        raise DatalogError(builder.where(error.token), _syntax_error(error)) from None
    except UnexpectedCharacters as error:
        raise DatalogError(origins[error.line - 1], f"syntax error: unexpected {error.char!r}") from None


def _syntax_error(error: UnexpectedToken) -> str:
    stack = error.state.value_stack
    before = stack[-1] if stack else None
    if error.token == "<=" and getattr(before, "data", "") == "atom" and ":-" not in stack:
        return "Soufflé's subsumption is not supported"
    if error.token == "(" and isinstance(before, Token) and before.type == "NAME" and "PLUS" in error.expected:
        return f"undefined functor {before}"
    return f"syntax error: unexpected {'end of file' if error.token.type == '$END' else repr(str(error.token))}"


class _Unsupported(Exception):
    pass


def _refuse(token: Token) -> Token:
    raise _Unsupported(token)


@cache
def _parser() -> Lark:
    grammar = Path(__file__).with_name("grammar.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", lexer="basic", lexer_callbacks={"UNSUPPORTED": _refuse})


class _Builder:
    """One method for each rule of the grammar. Lark's own transformer takes several times as long to call them."""

    def __init__(self, origins: tuple[str, ...]) -> None:
        self._origins = origins
        self._last_atom = origins[0]

    def build(self, tree: Tree[Token]) -> Any:
        return getattr(self, tree.data)(
            *[self.build(part) if isinstance(part, Tree) else part for part in tree.children]
        )

    def where(self, token: Token) -> str:
        return self._origins[(token.line or 1) - 1]

    def start(self, *parts: Any) -> list[Any]:
        return [part for part in parts if part is not None]

    fields = heads = bases = terms = names = qualifiers = domains = start

    def qualifier(self, token: Token) -> str:
        return str(token)

    comparator = predicate = truth = operator = complement = caret = functor = extreme = total = qualifier

    def pragma(self, *_: Any) -> None:
        return None

    plan = order = pragma

    def union(self, name: Token, *bases: Token) -> s.TypeDeclaration:
        return s.TypeDeclaration(str(name), [str(base) for base in bases], {}, self.where(name))

    subtype = union

    def record_type(self, name: Token, fields: s.Fields) -> s.TypeDeclaration:
        return s.TypeDeclaration(str(name), [], {NIL: [], RECORD: fields}, self.where(name))

    def adt(self, name: Token, *branches: tuple[str, s.Fields]) -> s.TypeDeclaration:
        if len(dict(branches)) < len(branches):
            raise DatalogError(self.where(name), f"two branches of {name} have the same name")
        return s.TypeDeclaration(str(name), [], dict(branches), self.where(name))

    def branch(self, name: Token, fields: s.Fields) -> tuple[str, s.Fields]:
        return str(name), fields

    def field(self, name: Token, type_name: Token) -> tuple[str, str]:
        return str(name), str(type_name)

    def declaration(
        self, names: list[Token], fields: s.Fields, qualifiers: list[str], domains: list[list[str]]
    ) -> s.Declaration:
        return s.Declaration([str(name) for name in names], fields, qualifiers, domains, self.where(names[0]))

    def domain(self, *columns: Token) -> list[str]:
        return [str(column) for column in columns]

    def io(self, kind: Token, names: list[Token], *_: Any) -> s.Directive:
        return s.Directive(str(kind), [str(name) for name in names], self.where(kind))

    def override(self, name: Token) -> s.Directive:
        return s.Directive(".override", [str(name)], self.where(name))

    def component(self, header: s.Reference, bases: list[s.Reference], items: list[s.Item]) -> s.Component:
        return s.Component(header, bases, items)

    def reference(self, name: Token, *arguments: Token) -> s.Reference:
        return s.Reference(str(name), [str(argument) for argument in arguments], self.where(name))

    def init(self, name: Token, component: s.Reference) -> s.Init:
        return s.Init(str(name), component)

    def clause(self, heads: list[s.Atom], body: Alternatives | None, _plan: None = None) -> s.Clause:
        return s.Clause(heads, [[]] if body is None else body)

    def disjunction(self, *parts: Alternatives) -> Alternatives:
        return [alternative for part in parts for alternative in part]

    def conjunction(self, *parts: Alternatives) -> Alternatives:
        return [[literal for part in choice for literal in part] for choice in product(*parts)]

    def positive(self, atom: s.Atom) -> Alternatives:
        return [[atom]]

    def negation(self, body: Alternatives) -> Alternatives:
        return [[replace(literal, negated=not literal.negated) for literal in choice] for choice in product(*body)]

    def comparison(self, left: s.Term, operator: str, right: s.Term) -> Alternatives:
        return [[s.Comparison(operator, left, right)]]

    def string_test(self, predicate: str, left: s.Term, right: s.Term) -> Alternatives:
        return [[s.Comparison(predicate, left, right)]]

    def constant_test(self, truth: str) -> Alternatives:
        return [[s.Comparison("=", s.Constant(1), s.Constant(int(truth == "true")))]]

    def atom(self, name: Token, arguments: list[s.Term]) -> s.Atom:
        self._last_atom = self.where(name)
        return s.Atom(str(name), arguments, self._last_atom)

    def term(self, *parts: Any) -> s.Term:
        """Operands with operators between them, all of which group to the left."""
        chain = list(parts)
        while len(chain) > 1:
            at = max(range(1, len(chain), 2), key=lambda place: _PRECEDENCE[chain[place]])
            chain[at - 1 : at + 2] = [self.binary(*chain[at - 1 : at + 2])]
        result: s.Term = chain[0]
        return result

    def binary(self, left: s.Term, operator: str, right: s.Term) -> s.Term:
        return s.Call(operator, [left, right])

    def minus(self, term: s.Term) -> s.Term:
        if isinstance(term, s.Constant) and not isinstance(term.value, str) and term.type != "unsigned":
            return s.Constant(-term.value, term.type)
        return s.Call("neg", [term])

    def prefixed(self, operator: str, term: s.Term) -> s.Term:
        return s.Call(operator, [term])

    def variable(self, name: Token) -> s.Term:
        return s.Variable(str(name))

    def wildcard(self) -> s.Term:
        return s.Variable("_")

    def number(self, token: Token) -> s.Term:
        return s.Constant(self._integer(token, token))

    def unsigned(self, token: Token) -> s.Term:
        return s.Constant(self._integer(token, token[:-1]), "unsigned")

    def _integer(self, token: Token, digits: str) -> int:
        if len(digits) > _MAX_DIGITS:
            raise DatalogError(self.where(token), f"{token} does not fit in 32 bits")
        return int(digits, 0 if digits[1:2] in ("x", "b") else 10)

    def real(self, token: Token) -> s.Term:
        return s.Constant(float(token), "float")

    def string(self, token: Token) -> s.Term:
        try:
            return s.Constant(re.sub(r"\\(.)", lambda found: _ESCAPES[found[1]], token[1:-1]))
        except KeyError as error:
            raise DatalogError(self.where(token), f"unknown escape sequence \\{error.args[0]}") from None

    def nil(self) -> s.Term:
        return s.Construct(NIL, [])

    def record(self, arguments: list[s.Term]) -> s.Term:
        return s.Construct(RECORD, arguments)

    def construct(self, name: Token, arguments: list[s.Term] | None) -> s.Term:
        return s.Construct(str(name), arguments or [])

    def cast(self, term: s.Term, type_name: Token) -> s.Term:
        return s.Cast(term, str(type_name))

    def call(self, functor: str, arguments: list[s.Term]) -> s.Term:
        return s.Call(functor, arguments)

    def extreme_call(self, functor: str, first: s.Term, others: list[s.Term]) -> s.Term:
        return s.Call(functor, [first, *others])

    def count(self, body: Alternatives) -> s.Term:
        return self.aggregate("sum", s.Constant(1, "number"), body)

    def aggregate(self, function: str, target: s.Term, body: Alternatives) -> s.Term:
        if len(body) != 1:
            raise DatalogError(self._last_atom, "an aggregate cannot hold a disjunction")
        return s.Aggregate(function, target, body[0])

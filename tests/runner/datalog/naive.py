"""A naive Datalog evaluator that shares nothing with the engine, and a printer for its programs.

A term is a variable ("x"), the wildcard "_", or a tuple: ("const", value), ("nil",), ("[]", *terms),
("$", branch, *terms) or ("call", functor, *terms). A literal is ("atom" | "not", relation, *terms),
("test", operator, left, right) or ("aggregate", function, variable, target, literals).
Literals are evaluated as written, so each must follow those that bind its variables.
"""

import math
import operator

FUNCTORS = {
    "step": lambda a, b: int(math.fmod(a + b, 4)),
    "min": min,
    "strlen": len,
    "head": lambda a, b: (a + b)[:1],
}
SPELLINGS = {
    "step": "(({} + {}) % 4)",
    "min": "min({}, {})",
    "strlen": "strlen({})",
    "head": "substr(cat({}, {}), 0, 1)",
}
TESTS = {"=": operator.eq, "!=": operator.ne, "<": operator.lt, ">=": operator.ge}


def evaluate(term, bindings):
    if isinstance(term, str):
        return bindings[term]
    kind, *rest = term
    if kind == "const":
        return rest[0]
    if kind == "nil":
        return None
    if kind == "[]":
        return tuple(evaluate(part, bindings) for part in rest)
    values = [evaluate(part, bindings) for part in rest[1:]]
    return (rest[0], *values) if kind == "$" else FUNCTORS[rest[0]](*values)


def match(term, value, bindings):
    if term == "_":
        return True
    if isinstance(term, str):
        return bindings.setdefault(term, value) == value
    if term[0] == "[]":
        return value is not None and match_all(term[1:], value, bindings)
    if term[0] == "$":
        return value[0] == term[1] and match_all(term[2:], value[1:], bindings)
    return evaluate(term, bindings) == value


def match_all(terms, values, bindings):
    return all(match(term, value, bindings) for term, value in zip(terms, values, strict=True))


def satisfy(body, bindings, database):
    if not body:
        yield bindings
        return
    kind, name, *terms = body[0]
    options = []
    if kind in ("atom", "not"):
        options = [found for row in database[name] if match_all(terms, row, found := dict(bindings))]
        if kind == "not":
            options = [] if options else [bindings]
    elif kind == "aggregate":
        instances = list(satisfy(terms[2], bindings, database))
        atoms = [[t for t in part[2:] if isinstance(t, str) and t != "_"] for part in terms[2] if part[0] == "atom"]
        if len(atoms) > 1 or len(set(atoms[0])) < len(atoms[0]):
            instances = {frozenset(found.items()): found for found in instances}.values()
        values = [evaluate(terms[1], found) for found in instances]
        if values or name in ("count", "sum"):
            options = [{**bindings, terms[0]: {"count": len, "sum": sum, "min": min, "max": max}[name](values)}]
    elif name == "=":
        options = [found] if match(terms[1], evaluate(terms[0], bindings), found := dict(bindings)) else []
    elif TESTS[name](evaluate(terms[0], bindings), evaluate(terms[1], bindings)):
        options = [bindings]
    for found in options:
        yield from satisfy(body[1:], found, database)


def solve(relations, strata, facts):
    """`strata` is a list of lists of rules (head, body)."""
    database = {name: set(facts.get(name, ())) for name in relations}
    for rules in strata:
        size = -1
        while size < (size := sum(map(len, database.values()))):
            for (_, name, *terms), body in rules:
                database[name] |= {tuple(evaluate(t, found) for t in terms) for found in satisfy(body, {}, database)}
    return database


def show_term(term):
    if isinstance(term, str):
        return term
    kind, *rest = term
    if kind == "const":
        return f'"{rest[0]}"' if isinstance(rest[0], str) else str(rest[0])
    if kind == "nil":
        return "nil"
    if kind == "[]":
        return f"[{', '.join(map(show_term, rest))}]"
    parts = [show_term(part) for part in rest[1:]]
    return f"${rest[0]}({', '.join(parts)})" if kind == "$" else SPELLINGS[rest[0]].format(*parts)


def show_literal(literal):
    kind, name, *terms = literal
    if kind == "test":
        return f"{show_term(terms[0])} {name} {show_term(terms[1])}"
    if kind == "aggregate":
        target = "" if name == "count" else show_term(terms[1])
        return f"{terms[0]} = {name} {target} : {{ {', '.join(map(show_literal, terms[2]))} }}"
    return f"{'!' * (kind == 'not')}{name}({', '.join(map(show_term, terms))})"

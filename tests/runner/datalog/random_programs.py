"""Seeded random programs, rich in the shapes that the engine treats specially."""

import random

from . import naive

TYPES = """.type N = [a: number, b: number]
.type V = A {n: number} | B {n: N, s: symbol} | C {}
"""
INPUTS = {"e": "nn", "f": "nsn", "g": "n", "h": "ns"}
LAYERS = [
    {"seed": "nV", "edge": "NN", "low": "sV"},
    {"p": "NV", "q": "VsV", "link": "NN", "t": "nNV", "u": "VV", "w": "V", "z": "NsN", "y": "Vn", "on": ""},
    {"r": "nV", "s": "NV", "m": "nn", "k": "s"},
]
TYPE_NAMES = {"n": "number", "s": "symbol", "N": "N", "V": "V"}


def atom(name, terms):
    return ("atom", name, *terms.split())


def node(a, b):
    return ("[]", a, b)


ZERO = ("const", 0)
STOCK = [
    [
        (("atom", "seed", "a", ("$", "A", "b")), [atom("e", "a b")]),
        (("atom", "seed", "a", ("$", "B", node(ZERO, "b"), "s")), [atom("f", "a s b"), atom("g", "a")]),
        (("atom", "edge", node(ZERO, "a"), node(ZERO, "b")), [atom("e", "a b")]),
        (("atom", "low", "s", "v"), [atom("h", "a s"), atom("seed", "a v")]),
    ],
    [
        (("atom", "p", node(ZERO, "a"), "v"), [atom("seed", "a v")]),
        (("atom", "z", node(ZERO, "a"), "s", node(ZERO, "b")), [atom("f", "a s b")]),
        (atom("p", "b x"), [atom("edge", "a b"), atom("p", "a x")]),
        (atom("p", "b x"), [atom("p", "a x"), atom("link", "a b")]),
        (atom("p", "c x"), [atom("z", "b k c"), atom("p", "b o"), atom("q", "o k x")]),
        (atom("q", "o k x"), [atom("z", "c k b"), atom("p", "b o"), atom("p", "c x")]),
        (atom("q", "o k x"), [atom("u", "o v"), atom("q", "v k x"), ("not", "low", "k", "o")]),
    ],
    [],
]


class RandomProgram:
    def __init__(self, seed):
        self.random = rng = random.Random(seed)
        self.relations = dict(INPUTS)
        self.strata = []
        for layer, stock in zip(LAYERS, STOCK, strict=True):
            self.lower = dict(self.relations)
            self.relations.update(layer)
            rules = [rule for rule in stock if rng.random() < 0.85]
            self.strata.append(rules + [self.rule(rng.choice(list(layer))) for _ in range(len(layer) + 2)])
        self.facts = {
            name: sorted({tuple(self.constant(kind)[1] for kind in kinds) for _ in range(rng.randint(2, 5))})
            for name, kinds in INPUTS.items()
        }
        lines = []
        for name, kinds in self.relations.items():
            columns = ", ".join(f"c{i}: {TYPE_NAMES[kind]}" for i, kind in enumerate(kinds))
            qualifier = rng.choice(["", "", "", "", "", "", "", "", "brie", "btree"]) if kinds else ""
            lines.append(f".decl {name}({columns}) {qualifier} .{'input' if name in INPUTS else 'output'} {name}")
        for head, body in (rule for rules in self.strata for rule in rules):
            shuffled = rng.sample(body, len(body))
            lines.append(f"{naive.show_literal(head)} :- {', '.join(map(naive.show_literal, shuffled))}.")
        self.text = TYPES + "\n".join(lines) + "\n"

    def many_facts(self, numbers=14, rows=24):
        """Enough for long loops and large sets, and too much for the naive evaluator."""
        rng = self.random
        cell = {"n": lambda: rng.randrange(numbers), "s": lambda: rng.choice("aab")}
        return {name: sorted({tuple(cell[k]() for k in kinds) for _ in range(rows)}) for name, kinds in INPUTS.items()}

    def expected(self):
        return naive.solve(self.relations, self.strata, self.facts)

    def constant(self, kind):
        if kind in "ns":
            return ("const", self.random.randrange(3) if kind == "n" else self.random.choice("ab"))
        return self.random.choice([("nil",), node(ZERO, ZERO)] if kind == "N" else [("$", "C"), ("$", "A", ZERO)])

    def compound(self, kind, part):
        if kind == "N":
            return node(ZERO if self.random.random() < 0.6 else part("n"), part("n"))
        return ("$", "A", part("n")) if self.random.random() < 0.7 else ("$", "B", part("N"), part("s"))

    def pattern(self, kind):
        """A term that may bind variables."""
        roll = self.random.random()
        if roll < 0.1:
            return "_"
        if roll < 0.15:
            return self.constant(kind)
        if roll < 0.27 and kind in "NV":
            return self.compound(kind, self.pattern)
        known = [name for name in self.variables if name[0] == kind]
        return self.random.choice(known) if known and roll < 0.7 else self.fresh(kind)

    def fresh(self, kind):
        self.count += 1
        self.variables.append(f"{kind}{self.count}")
        return self.variables[-1]

    def value(self, kind):
        """A term whose variables are bound."""
        roll = self.random.random()
        known = [name for name in self.variables if name[0] == kind]
        if known and roll < 0.8:
            return self.random.choice(known)
        if kind in "NV" and roll < 0.9:
            return self.compound(kind, self.value)
        if known and kind in "ns" and roll < 0.92:
            functor, kinds = self.random.choice([("step", "nn"), ("min", "nn"), ("strlen", "s")])
            return ("call", functor, *map(self.value, kinds)) if kind == "n" else ("call", "head", known[0], known[-1])
        return self.constant(kind)

    def positive(self, relations):
        name = self.random.choice([*relations, *(["p", "p", "p", "q", "q"] if "p" in relations else [])])
        return ("atom", name, *map(self.pattern, relations[name]))

    def condition(self, aggregates):
        roll = self.random.random()
        if roll < 0.35:
            name = self.random.choice(list(self.lower))
            return ("not", name, *("_" if self.random.random() < 0.25 else self.value(k) for k in self.lower[name]))
        if roll < 0.75 and self.variables:
            variable = self.random.choice(self.variables)
            kind = variable[0]
            if kind in "NV" and self.random.random() < 0.5:
                return ("test", "=", variable, self.compound(kind, self.pattern))
            return (
                "test",
                self.random.choice(list(naive.TESTS)[: 2 if kind in "NV" else 4]),
                variable,
                self.value(kind),
            )
        if not aggregates:
            return self.positive(self.lower)
        outer = list(self.variables)
        body = [self.positive(self.lower), *(self.condition(False) for _ in range(self.random.randrange(2)))]
        target = self.random.choice(
            [name for name in self.variables if name[0] == "n" and name not in outer] or [("const", 2)]
        )
        self.variables = outer
        return ("aggregate", self.random.choice(["count", "sum", "min", "max"]), self.fresh("n"), target, body)

    def rule(self, name):
        self.variables, self.count = [], 0
        # Aggregates stay out of recursion, where they would make ever larger numbers.
        aggregates = name in ("m", "k")
        body = [self.positive(self.lower if aggregates else self.relations) for _ in range(self.random.randint(1, 3))]
        body += [self.condition(aggregates) for _ in range(self.random.randrange(3))]
        return ("atom", name, *map(self.value, self.relations[name])), body

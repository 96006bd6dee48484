"""Random JavaScript programs that use computed keys, prototypes, closures and generic helpers.

Every statement defines a variable and may throw. Node says what such a program does.
"""

import random
import re

NAMES = ("p", "q", "r", "@s")
PRELUDE = """\
"use strict";
let fuel = 150;
const symbol = Symbol();
function get(object, key) { return object[key]; }
function set(object, key, value) { object[key] = value; return object; }
function mix(to, from) { for (const key in from) to[key] = from[key]; return to; }
function wrapAll(from) { const to = {}; Object.keys(from).forEach((key) => { to[key] = wrap(from[key]); }); return to; }
function wrap(inner) { return function wrapper(...given) { return inner.apply(this, given); }; }
function clone(value, depth) {
  if (typeof value !== "object" || !value || !depth) return value;
  const copy = {};
  for (const [key, part] of Object.entries(value)) copy[key] = clone(part, depth - 1);
  return copy;
}
function same(value) { return value; }
function first() {}
const start = { p: first };"""

# F is likely a function, O likely an object, V any value and K a key. N and M are the names of properties.
OBJECTS = (
    "({ N: F, M: V })",
    "({ [K]: F, N: F })",
    "({ ...O, N: F })",
    "[F, V]",
    "Object.create(O)",
    "Object.assign({}, O, O)",
    "Object.setPrototypeOf({ N: F }, O)",
    "Object.defineProperty(O, K, { value: F, enumerable: true, writable: true, configurable: true })",
    "Object.fromEntries(Object.entries(O))",
    "mix(O, O)",
    "mix({}, O)",
    "wrapAll(O)",
    "clone(O, 2)",
    "set(O, K, F)",
    "same(O)",
    "new F(V)",
)
FUNCTIONS = (
    "wrap(F)",
    "F.bind(O, V)",
    "same(F)",
    "get(O, K)",
    "O[K]",
    "O[N]",
    "Object.values(O)[0]",
    "(O[K] = F)",
    "(O[N] = F)",
    "(F.prototype[K] = F)",
    "new Map([[K, F], [K, F]]).get(K)",
)
CALLS = (
    "F(V, V)",
    "F(F, O)",
    "O[K](V, F)",
    "O[N](F, V)",
    "O[M](V)",
    "F.call(O, V)",
    "F.apply(O, [F, V])",
    "Object.values(O).map((each) => each(V))[0]",
    "Object.keys(O).map((key) => O[key](V))[0]",
)


class Writer:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.lines, self.count = [PRELUDE], 0

    def block(self, scope, depth, length):
        for position in range(length):
            self.count += 1
            name = f"v{self.count}"
            if (depth == 0 and position < 4) or (depth == 1 and self.random.random() < 0.15):
                self.function(name, scope, depth)
                sorts = "F"
            else:
                templates = OBJECTS[:3] if depth == 0 and position < 7 else None
                templates = templates or self.random.choice([OBJECTS, OBJECTS, FUNCTIONS, CALLS, CALLS])
                expression = self.fill(self.random.choice(templates), scope)
                self.lines.append(f"let {name}; try {{ {name} = {expression}; }} catch (error) {{ {name} = error; }}")
                sorts = "FO" if templates is CALLS else "F" if templates is FUNCTIONS else "O"
            for sort in (*sorts, "V"):
                scope[sort].append(name)

    def function(self, name, scope, depth):
        first, second = f"a{name}", f"b{name}"
        self.lines.append(f"const {name} = function f{name}({first}, {second}) {{ if (fuel-- < 0) return {first};")
        added = {"F": [first], "O": ["this", second], "V": [first, second]}
        inner = {sort: [*names, *added[sort]] for sort, names in scope.items()}
        self.block(inner, depth + 1, self.random.randint(0, 2))
        self.lines.append(f"{self.random.choice(['return'] * 6 + ['throw'])} {self.pick(inner['V'])}; }};")

    def pick(self, names):
        return self.random.choice(names[-3:] if self.random.random() < 0.5 else names)

    def key(self):
        name = self.random.choice(NAMES)
        spellings = [f'"{name}"', f'same("{name}")', f"JSON.parse('\"{name}\"')", f'"{name.upper()}".toLowerCase()']
        return self.random.choice([*spellings, f'"x{name}".slice(1)', "symbol", "fuel % 2"])

    def fill(self, template, scope):
        def spelled(match):
            letter = match[0]
            if letter == "K":
                return self.key()
            return f'"{self.random.choice(NAMES)}"' if letter in "NM" else self.pick(scope[letter])

        return re.sub(r"\b[FOVKNM]\b", spelled, template)


def reflective_program(seed):
    writer = Writer(seed)
    writer.block({"F": ["first"], "O": ["start"], "V": ["first", "start"]}, 0, 45)
    return "\n".join(writer.lines) + "\n"

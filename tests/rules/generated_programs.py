"""Random JavaScript programs, each with the call edges of its run.

A statement is built twice over: as a line of JavaScript and as a Python function that does the same. The JavaScript
also logs its own edges, so that Node can check this interpreter.
"""

import random
from dataclasses import dataclass, field

FUEL = 60
KEYS = ("p", "q")
INNER_CALLS = 3
"""Calls inside functions. Some policies are exponential in their number."""


@dataclass(eq=False)
class Object:
    fields: dict = field(default_factory=dict)
    name: str | None = None
    """Set for a function."""
    run: object = None


class Thrown(Exception):
    pass


def is_function(value):
    return value is not None and value.name is not None


class Program:
    """`source` is the text, and `edges` the (line of the call, callee) pairs of a run."""

    def __init__(self, seed):
        self._random = random.Random(seed)
        self._lines = ['"use strict";', f"let fuel = {FUEL}, site = 0;"]
        self._fuel, self._count, self._inner_calls = FUEL, 0, 0
        self._likely_functions, self._objects = set(), set()
        self.edges = set()
        body = self._block([], 0, self._random.randint(14, 18))
        self.source = "\n".join(self._lines) + "\n"
        body({})

    def _block(self, names, depth, length):
        """Adds its variables to `names`. A variable is never assigned again, so an environment is a plain copy."""
        steps = []
        for position in range(length):
            self._count += 1
            name = f"v{self._count}"
            calls = [self._call] * 4 + [self._method_call] * 3 + [self._new, self._explicit_call]
            kinds = calls * (depth == 0 or self._inner_calls < INNER_CALLS) + [self._function] * (depth == 1)
            kinds += [self._object, self._object, self._load, self._store, self._choice]
            kind = self._function if depth == 0 and position < 4 else self._random.choice(kinds)
            self._inner_calls += depth > 0 and kind in calls
            steps.append((name, kind(name, names, depth)))
            names.append(name)

        def run(environment):
            for name, step in steps:
                environment[name] = step(environment)

        return run

    def _pick(self, names, count):
        """Mostly recent variables, so that parameters and results get used."""
        return [self._random.choice(names[-4:] if self._random.random() < 0.6 else names) for _ in range(count)]

    def _prefer(self, names, preferred):
        """Often one of `preferred`, so that most calls find a function."""
        candidates = [name for name in names if name in preferred]
        return self._pick(candidates if candidates and self._random.random() < 0.6 else names, 1)[0]

    def _value(self, names):
        return self._prefer(names, self._likely_functions)

    def _function(self, name, names, depth):
        callee, first, second = (f"{prefix}{name}" for prefix in "fab")
        self._lines.append(f"const {name} = function {callee}({first}, {second}) {{")
        self._lines.append(f'console.log(site + " {callee}"); if (fuel-- <= 0) return {first}; const t{name} = this;')
        inner = [*names, callee, f"t{name}", second, first]
        self._likely_functions |= {name, first}
        self._objects.add(f"t{name}")
        body = self._block(inner, depth + 1, self._random.randint(0, 2))
        (result,) = self._pick(inner, 1)
        throws = self._random.random() < 0.15
        self._lines.append(f"{'throw' if throws else 'return'} {result}; }};")

        def make(environment):
            def run(this, arguments):
                self._fuel -= 1
                local = environment | {callee: function, f"t{name}": this}
                local |= zip((first, second), (*arguments, None, None), strict=False)
                if self._fuel < 0:
                    return local[first]
                body(local)
                if throws:
                    raise Thrown(local[result])
                return local[result]

            function = Object(name=callee, run=run)
            return function

        return make

    def _invocation(self, name, names, callee, spelling, target, constructs=False):
        """`target` gives the function and its receiver. The result, or what is thrown, lands in `name`."""
        arguments = [self._value(names) for _ in range(self._random.choice((0, 1, 2, 2, 2)))]
        line = len(self._lines) + 1
        call = f"site = {line}; {name} = {spelling}{', '.join(arguments)});"
        self._lines.append(
            f'let {name}; if (typeof {callee} === "function") try {{ {call} }} catch (e) {{ {name} = e; }}'
        )

        def run(environment):
            function, this = target(environment)
            if not is_function(function):
                return None
            self.edges.add((line, function.name))
            try:
                result = function.run(this, [environment[argument] for argument in arguments])
            except Thrown as thrown:
                return thrown.args[0]
            return this if constructs and result is None else result

        return run

    def _call(self, name, names, _):
        f = self._value(names)
        return self._invocation(name, names, f, f"{f}(", lambda values: (values[f], None))

    def _new(self, name, names, _):
        f = self._value(names)
        return self._invocation(name, names, f, f"new {f}(", lambda values: (values[f], Object()), constructs=True)

    def _explicit_call(self, name, names, _):
        f, this = self._value(names), self._prefer(names, self._objects)
        return self._invocation(name, names, f, f"{f}.call({this}, ", lambda values: (values[f], values[this]))

    def _method_call(self, name, names, _):
        base, key = self._prefer(names, self._objects), self._random.choice(KEYS)

        def target(values):
            return values[base] and values[base].fields.get(key), values[base]

        return self._invocation(name, names, f"{base}?.{key}", f"{base}.{key}(", target)

    def _object(self, name, names, _):
        p, q = self._value(names), self._value(names)
        self._objects.add(name)
        self._lines.append(f"const {name} = {{ p: {p}, q: {q} }};")
        return lambda values: Object({"p": values[p], "q": values[q]})

    def _load(self, name, names, _):
        base, key = self._prefer(names, self._objects), self._random.choice(KEYS)
        self._lines.append(f"const {name} = {base}?.{key};")
        return lambda values: values[base] and values[base].fields.get(key)

    def _store(self, name, names, _):
        base, value, key = self._prefer(names, self._objects), self._value(names), self._random.choice(KEYS)
        self._lines.append(f"const {name} = {base}; if ({base}) {base}.{key} = {value};")

        def run(values):
            if values[base]:
                values[base].fields[key] = values[value]
            return values[base]

        return run

    def _choice(self, name, names, _):
        odd, even = self._pick(names, 2)
        self._lines.append(f"const {name} = fuel % 2 ? {odd} : {even};")
        return lambda values: values[odd if self._fuel % 2 else even]

"""Random programs that compute with primitives, objects and closures, and always end."""

import random
import re

NUMBERS = ["0", "1", "2", "3", "7", "-1", "255", "1073741823", "2147483648", "0.5", "1e21", "1e-7", "0x10", "NaN"]
STRINGS = ['""', '"a"', '"b"', '"0"', '"12"', '"x"', '"é\\n"']
LITERALS = [*NUMBERS, "Infinity", "-0", *STRINGS, "true", "false", "null", "undefined"]
ARITHMETIC = ["+", "+", "+", "-", "*", "/", "%", "**", "&", "|", "^", "<<", ">>", ">>>"]
BINARY = [*ARITHMETIC, "===", "!==", "==", "!=", "<", "<=", ">", ">=", "&&", "||", "??"]
KEYS = ["x", "y", "z"]
CALLERS = [
    "'ab'.replace('b', ", "'ab'.replace(/(x)?b/, ", "Array.from({ length: 1 }, ", "Array.from('a', ", "list.some(",
    "[1, 2].reduce(", "new Map([[1, null]]).forEach(", "Object.entries(box).map(", "JSON.parse('[1]', ",
]  # fmt: skip
OBSERVER = """
const seen = new Set();
globalThis.see = (file, line, name, value) => {
  const type = value === null ? "null" : typeof value;
  const text = ["object", "function", "symbol"].includes(type)
    ? null : Object.is(value, -0) ? "-0" : String(value);
  seen.add(JSON.stringify([file, line, name, type, text]));
};
process.on("uncaughtException", () => {}).on("unhandledRejection", () => {});
process.on("exit", () => require("fs").writeFileSync(process.argv[2], [...seen].join("\\n")));
for (const file of process.argv.slice(3)) try { require(file); } catch {}
"""


def observed(source, name):
    """The same lines, with a report after each observed declaration."""
    lines = source.split("\n")
    for number, line in enumerate(lines, 1):
        if found := re.fullmatch(r"const (v\d+) = .*;", line):
            lines[number - 1] += f" see({name!r}, {number}, '{found[1]}', {found[1]});"
    return "\n".join(lines)


class ValueProgram:
    """Each observed variable is declared on a line of its own, as `const v1 = ...;`."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.count = 0
        self.lines = [
            f"let a = {self.literal()}, b;",
            "const box = { x: 1, y: 'b' }, bare = {}, list = [1, 'a', true];",
            "function make(x) { return { x }; }",
            "class Base { constructor(x) { this.x = x; } set(y) { this.y = y; return this.x; } }",
            "class Derived extends Base { x = 'field'; constructor(z) { super(z); this.z = z; } }",
            f"const made = make({self.literal()}), other = make(2), base = new Base(3), derived = new Derived(4);",
            "function fail(c) { if (c) throw c; }",
            f"function fresh(y) {{ const o = {{ x: {self.literal()} }}; o.x = y; return o; }}",
            "let kept = { x: 0 }; function change(o, x) { o.x = x; }",
            """const data = JSON.parse('{"x": null, "y": 5}');""",
        ]
        self.objects = ["box", "bare", "made", "other", "base", "derived"]
        self.functions = []
        for number in range(self.random.randint(1, 4)):
            self.function(f"f{number}")
        self.block(["a", "b"], ["a", "b"], 0, self.random.randint(8, 16), in_function=False)
        self.source = "\n".join(self.lines) + "\n"

    def fresh(self, prefix):
        self.count += 1
        return f"{prefix}{self.count}"

    def literal(self):
        return f"({self.random.choice(LITERALS)})"

    def function(self, name):
        kind = self.random.choice(["function"] * 5 + ["async function", "function*"])
        self.lines.append(f"{kind} {name}(p, q = {self.literal()}) {{")
        names = ["a", "b", "p", "q"]
        self.block(names, names, 1, self.random.randint(1, 4), in_function=kind)
        if self.random.random() < 0.8:
            self.lines.append(f"return {self.expression(names, 2)};")
        self.lines.append("}")
        self.functions.append((name, kind))

    def member(self):
        return f"{self.random.choice(self.objects)}.{self.random.choice(KEYS)}"

    def call(self, names, depth):
        name, kind = self.random.choice(self.functions)
        call = f"{name}({', '.join(self.expression(names, depth) for _ in range(self.random.randint(0, 2)))})"
        return f"{call}.next().value" if kind == "function*" else f"typeof {call}" if kind != "function" else call

    def expression(self, names, depth):
        pick = self.random.choice

        def inner():
            return self.expression(names, depth - 1)

        leaves = [self.literal, lambda: pick(names), lambda: pick(names), self.member]
        if depth == 0:
            return pick(leaves)()
        forms = [
            *leaves,
            *[lambda: f"({inner()} {pick(BINARY)} {inner()})"] * 5,
            lambda: f"({pick(['!', '-', '+', '~', 'typeof ', 'void '])}{inner()})",
            lambda: f"({inner()} ? {inner()} : {inner()})",
            lambda: f"`<${{{inner()}}}>`",
            lambda: f"list[{pick(['0', '1', '2', '3', '1 + 1'])}]",
            lambda: f"({inner()})?.length",
            lambda: f"[{inner()}, {inner()}][{pick('012')}]",
            lambda: f"({{ ...{pick(self.objects)} }}).{pick(KEYS)}",
            lambda: (
                pick(["Math.max(%s)", "String(%s)", "list.includes(%s)", "[%s].map(e => e)[0]", "[%s].pop()"]) % inner()
            ),
            lambda: f"({{ {pick(KEYS)}: {inner()}, ...{pick(['data', 'process.env'])} }}).{pick(KEYS)}",
            lambda: f"fresh({inner()}).{pick('xy')}",
            *[lambda: f"({self.call(names, depth - 1)})"] * (2 if self.functions else 0),
        ]
        return pick(forms)()

    def block(self, names, writable, depth, length, in_function):
        names, writable = list(names), list(writable)
        for _ in range(length):
            self.statement(names, writable, depth, in_function)

    def statement(self, names, writable, depth, in_function):
        pick, add = self.random.choice, self.lines.append

        def value(size=2):
            return self.expression(names, self.random.randint(0, size))

        def nested(opening, closing="}", inside=in_function, more=()):
            add(opening)
            self.block([*names, *more], writable, depth + 1, self.random.randint(1, 3), inside)
            add(closing)

        def observe(expression):
            add(f"const {(name := self.fresh('v'))} = {expression};")
            names.append(name)

        kinds = ["observe"] * 4 + ["read"] * 4 + ["assign", "store"] * 3 + ["update", "local", "call", "odd", "leave"]
        kind = pick(kinds + ["if", "if", "loop", "try", "finally", "switch", "later", "each"] * (depth < 3))
        kind = pick([kind] * 7 + ["fresh", "callback"]) if depth < 3 else kind
        target = pick([pick(writable), self.member()])
        if kind == "observe":
            observe(value(3))
        elif kind == "read":
            observe(target)
        elif kind in ("assign", "store"):
            operator = pick(["=", "=", "=", "+=", "||=", "&&=", "??="])
            add(f"{pick(writable) if kind == 'assign' else self.member()} {operator} {value(1)};")
        elif kind == "update":
            observe(pick([f"{target}++", f"--{target}"]))
        elif kind == "local":
            add(f"{pick(['let', 'var'])} {(name := self.fresh('w'))}{pick(['', f' = {value()}'])};")
            names.append(name)
            writable.append(name)
        elif kind == "call":
            add(f"{self.call(names, 1) if self.functions else 'base.set(1)'};")
        elif kind == "odd":
            holder = pick(self.objects)
            add(pick([
                f"delete {self.member()};", f"{holder}[{value(0)} ? 'x' : 'y'] = {value(0)};", f"base.set({value(0)});",
                f"Object.assign({holder}, {{ x: {value(0)} }});", f"list[{pick('012')}] = {value(0)};",
                "list.shift();",
                f"list.push({value(0)});", f"[a, b = {self.literal()}] = [{value(0)}];",
                f"({{ x: a, z: b }} = {holder});",
                f"({value(0)} ? box : bare).x = {value(0)};", f"Object.freeze({holder});",
                f"Object.assign({holder}, data);", f"Reflect.deleteProperty({holder}, '{pick(KEYS)}');",
                f"for (const k in data) {holder}[k] = data[k];", f"Reflect.set({holder}, 'z', {value(0)});",
            ]))  # fmt: skip
        elif kind == "leave" and in_function:
            pause = {"async function": "await 0;", "function*": f"yield {value(0)};"}.get(
                in_function, f"fail({value(0)});"
            )
            add(pick([f"if ({value(1)}) return {value(0)};", pause, pause]))
        elif kind == "if":
            nested(f"if ({value()}) {{")
            if self.random.random() < 0.5:
                nested("else {")
        elif kind == "loop":
            i, endings = self.fresh("i"), ["}", f"if ({value(0)}) break; }}", f"if ({value(0)}) continue; a = 1; }}"]
            nested(f"for (let {i} = 0; {i} < {pick('123')}; {i}++) {{", pick(endings), more=[i])
        elif kind in ("try", "finally"):
            nested("try {", f"fail({value(0)}); {target} = {value(0)}; }}")
            error = self.fresh("e")
            nested(f"catch ({error}) {{\nconst {self.fresh('v')} = {error};", more=[error])
            if kind == "finally":
                nested("finally {")
        elif kind == "switch":
            nested(f"switch ({value(1)}) {{ case {self.literal()}: {{", pick(["}", "break; }"]))
            nested("default: {", "} }")
        elif kind == "later":
            nested(pick(["setTimeout(() => {", "Promise.resolve().then(() => {"]), "});", "function")
        elif kind == "callback":
            given = [self.fresh("e") for _ in range(3)]
            seen = "".join(f"\nconst {self.fresh('v')} = {name};" for name in given)
            nested(f"{pick(CALLERS)}({', '.join(given)}) => {{{seen}", "});", "function", more=given[1:2])
        elif kind == "fresh":
            name, key = self.fresh("o"), pick("xy")
            add(f"const {name} = {pick([f'{{ x: {value(0)} }}', f'fresh({value(0)})', f'make({value(0)})'])};")
            for _ in range(self.random.randint(2, 5)):
                add(pick([
                    *[f"{name}.{key} = {value(0)};"] * 3, f"if ({value(0)}) {name}.{key} = {value(0)};",
                    f"kept = {name};", f"change({pick([name, 'kept'])}, {value(0)});", f"kept.{key} = {value(0)};",
                    f"try {{ fail({value(0)}); {name}.{key} = {value(0)}; }} catch {{}}", f"Object.freeze({name});",
                ]))  # fmt: skip
                observe(f"{pick([name, name, 'kept'])}.{key}")
        elif kind == "each":
            nested("[1, 'a'].forEach((e) => {", "});", "function", more=["e"])

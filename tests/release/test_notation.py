"""Every construct of the release's notation of models, as `data/notation.toml` uses it."""

import re

import pytest

import jscfa

# YES is a function that must be called, by an edge that is neither a guess nor an escape. NO is one that must not.
CASES = {
    "nothing": "m.nothing(NO); m.one(YES)",
    "braces and spaces": "m.one(YES); m.two(YES); m.three(YES)",
    "a specifier with another name": 'require("other/deep").run(YES)',
    "a global": "hostRun(YES)",
    "a helper, bound": "m.helper(YES)()",
    "native": "m.native()({}, { run: YES }).run()",
    "another name for a built-in": "m.later(YES)",
    "a constructor and a method": "new m.Parent(YES).get()(); new m.Parent(NO).get()",
    "a subclass": "class Mine extends m.Parent {} new Mine(YES).get()()",
    "two parents": 'const c = new m.Child(YES); c.get()(); c.on("x", YES); c.emit("x")',
    "an opaque parent": "new m.Open(YES).get()()",
    "a well-known symbol": "new m.Parent(YES)[Symbol.iterator]().next().value()",
    "replacing a shipped model": "[].reverse(YES)()",
    "arg9": "m.last(NO, 1, 2, 3, 4, 5, 6, 7, 8, YES)()",
    "rest": "m.rest(NO, YES, YES).forEach((f) => f())",
    "thrown": "try { m.raise(YES); } catch (f) { f(); }",
    "thrown by a callee": "try { m.one(() => { throw YES; }); } catch (f) { f(); }",
    "locals, in any order": "m.locals(YES)()",
    "two targets": "m.chained({}, YES)(); const o = {}; m.chained(o, YES); o.key()",
    "reading properties": "m.read({ dotted: YES, quoted: YES, other: NO }, [YES, NO])()",
    "writing properties": "const o = {}, a = []; m.write(o, YES, YES, a, YES); o.dotted(); o.quoted(); a[0]()",
    "any element": "m.element([YES, YES])(); m.element(new Set([YES]))(); m.element((function* () { yield YES; })())()",
    "adding an element": "const a = []; m.append(a, YES); for (const f of a) f()",
    "reading by key": 'm.get({ run: YES, stop: NO }, "run")()',
    "writing by key": 'const o = {}; m.set(o, "run", YES); m.set(o, "stop", NO); o.run(); o.stop',
    "a slot": "const o = { slot: NO }; m.hide(o, YES); m.reveal(o)()",
    "making promises": "m.resolved(YES).then((f) => f()); m.rejected(YES).catch((f) => f())",
    "reading promises": "m.valueIn(Promise.resolve(YES))(); m.errorIn(Promise.reject(YES))()",
    "reading maps": 'm.keyIn(new Map().set(YES, 1))(); m.mappedIn(new Map().set("name", YES))()',
    "making maps": 'for (const f of m.map(YES, 1).keys()) f(); m.map("name", YES).get("name")()',
    "a table": 'const o = { run: NO }; m.file(o, "run", YES); m.file(o, "stop", NO); m.find(o, "run")()',
    "listeners": 'const e = new Emitter(); m.listen(e, "a", YES); e.emit("a"); e.on("b", YES); m.fire(e, "b")',
    "accessors": 'const o = {}; m.getter(o, "size", YES); m.setter(o, "size", YES); o.size = o.size',
    "both": "m.either(YES, YES, NO)()",
    "a string and None": "({ run: YES, stop: NO })[m.text()]()",
    "a call": "m.invoke(function (a, b) { a(); b(); this.run(); return YES; }, YES, [YES], { run: YES })()",
    "a method call": "m.method({ held: YES, run(f) { f(); return this.held; } }, YES)()",
    "construct": "m.construct(class { constructor(f) { this.run = f; } }, YES).run()",
    "new": "m.array(YES).forEach((f) => f())",
    "an array": "m.pair(YES, NO)[0](); m.pair(NO, YES)[1]()",
    "items": "m.items({ *[Symbol.iterator]() { yield YES; } })()",
    "awaited": "m.awaited(Promise.resolve(YES))(); m.awaited(YES)()",
    "own keys": "({ run: YES })[m.key({ run: 1 })]()",
    "present": "m.optional({ given: YES, omitted: NO }, 1)()",
    "absent": "m.optional({ given: NO, omitted: YES })()",
    "lower and upper": 'const o = { get: YES, PUT: YES, stop: NO }; o[m.lower("GET")](); o[m.upper("put")]()',
    "split": '"up,down".split(","); ({ up: YES, down: YES, stop: NO })[m.split("up,down", ",")]()',
    "symbol": "const s = m.symbol(), o = { [s]: YES }; o[s]()",
    "copy": "const o = {}; m.copy(o, { run: YES, stop: NO }); o.run()",
    "for each key": "m.clone({ run: YES, stop: NO }).run()",
    "for each record": 'm.gather([["run", YES], ["stop", NO]]).run()',
}
KINDS = {
    "m.number()": {"number"},
    "m.string()": {"string"},
    "m.unknown()": {"unknown"},
    "m.words()": {"number", "string", "unknown"},
    "m.count": {"number"},
    "m.title": {"string"},
    "m.anything": {"unknown"},
    "new m.Open().anything": {"unknown"},
    "m.unlisted": {"external"},
}


@pytest.fixture(scope="module")
def results(data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("notation")
    lines = [re.sub("YES|NO", r"function \g<0>() {}", f"{{ {case}; }}") for case in CASES.values()]
    lines += [f"const value{number} = {expression};" for number, expression in enumerate(KINDS)]
    opening = 'const m = require("absent"), Emitter = require("events"); '
    (folder / "main.js").write_text(opening + "\n".join([*lines, "standardRun(); hostRun();"]))
    (folder / "standard.toml").write_text('version = 1\nstandard = true\n[functions]\nstandardRun = "nothing"\n')
    with jscfa.analyze(folder / "main.js", models=[data / "notation.toml", folder / "standard.toml"]) as opened:
        yield opened


@pytest.mark.parametrize("name", CASES)
def test_flows(results, name):
    line, case = list(CASES).index(name) + 1, CASES[name]
    called = set(results.calls.query("kind not in ('guess', 'escaped')").callee_id.dropna())
    functions = results.sql("FROM functions WHERE line = ? AND name SIMILAR TO '.*(YES|NO)' ORDER BY col", [line])
    assert ["YES" if id in called else "NO" for id in functions.id] == re.findall("YES|NO", case)


@pytest.mark.parametrize("expression", KINDS)
def test_values(results, expression):
    name = f"value{list(KINDS).index(expression)}"
    assert KINDS[expression] <= set(results.sql("FROM points_to WHERE variable = ?", [name]).value_kind)


def test_the_kinds_of_edges(results):
    calls = results.sql("SELECT DISTINCT callee, kind FROM calls WHERE callee LIKE '%Run' ORDER BY ALL")
    assert calls.values.tolist() == [["hostRun", "external"], ["standardRun", "native"]]
    assert set(results.sql("FROM calls WHERE line = 2 AND callee_id NOT NULL").kind) == {"callback"}

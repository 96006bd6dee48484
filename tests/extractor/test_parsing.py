import pytest
from extractor.projects import calls, extracted, file, imports, messages
from hypothesis import given, settings
from hypothesis import strategies as st

from jscfa.extractor.parsing import parse
from jscfa.extractor.repairs.edits import apply
from jscfa.extractor.repairs.flow import flow_types
from jscfa.extractor.repairs.rejected import rejected


def callees(source, language):
    """The text of what each call and `new` invokes, in a tree that must have no error."""
    data = source.encode()
    root = parse(data, language).tree.root_node
    assert not root.has_error
    found, stack = [], [root]
    while stack:
        node = stack.pop()
        stack += reversed(node.named_children)
        if callee := node.child_by_field_name("function") or node.child_by_field_name("constructor"):
            found.append(data[callee.start_byte : callee.end_byte].decode())
    return found


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("async function f() { await load<Row>(id) }", ["load"]),
        ("await api.get<{\n  a: 1\n}>(id)", ["api.get"]),
        ("!check<Row>(id); void a<B<C>>(); x = 1 + b<C>(); y = typeof c<D[]>()", ["check", "a", "b", "c"]),
        ("x = <any>a<B>(c); y = d<e || f>(g())", ["a", "g"]),
        ("!a!.b(); x = 1 + c!<D>(); new E!(1)", ["a!.b", "c", "E"]),
        ("sql<Row>`a`; styled.div<{ a?: 1; b: () => 2 }>`b`", ["sql", "styled.div"]),
        ("x = `a<b>`; y = `${c<d}<e>`; z = g < h > (i())", ["g", "i"]),
        ("mock<typeof import('./a')>()", ["mock"]),
        (
            "const b: import('./b').Box<string> = make(); import('./c').then(f)",
            ["make", "import('./c').then", "import"],
        ),
        ("let b: keyof import('./b').Box[] = make()", ["make"]),
        ("class A<in out T, out U = 1> { m() { f() } }", ["f"]),
        ("abstract class A { static accessor x = f(); protected abstract override readonly y: 1 }", ["f"]),
        ("for (await using x of f()) g(a?.5:1)", ["f", "g"]),
        ("interface A {\n  <T>(a: T): 1\n  /** b */\n  <T, U>(b: U): 2\n  in: 3\n}\nf()\nin2()", ["f", "in2"]),
        ("class A { abstract: 1; accessor() { using(); satisfies() } }", ["using", "satisfies"]),
        ("declare module 'a' { global { var x: 1 } }\nf()", ["f"]),
    ],
)
def test_typescript_that_the_grammar_gets_wrong(source, expected):
    assert callees(source, "typescript") == expected


@pytest.mark.parametrize("language", ["javascript", "tsx"])
@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("x = <Fade in={shown()} />", ["shown"]),
        ('x = <a href="/p?a=1&b=2" onClick={f()}>R&D && more {a && g()}</a>', ["f", "g"]),
        ("import a from './a.json' assert { type: 'json' }; export * from 'b' with { type: 'json' }; f()", ["f"]),
        ("let using = ''; using += (using ? f() : g()); using[h()] > 1", ["f", "g", "h"]),
        ("import defer * as a from 'a'; raw`\\unicode \\xZ`", ["raw"]),
    ],
)
def test_javascript_that_the_grammars_reject(source, expected, language):
    assert callees(source, language) == expected


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("function f<T: A = B>(a?: ?T, ...b: Array<*>): string => void { g(a ? (b) : c) }", ["g"]),
        ("const f = async <T>(a: {| +b: T |} = g()): Promise<{...}> => h((i(): any))", ["g", "h", "i"]),
        ("export type A = {\n  ...B,\n}\n  | C\nf()\nexport opaque type D: E = F;\ninterface G { +h: 1 }", ["f"]),
        ("import typeof A, { type B } from 'a'; import { typeof C } from 'c'; declare var x: 1\nf()", ["f"]),
        ("class A extends B<?C> implements D { static +e: ?F = g(); h<I>(): J %checks { k() } }", ["g", "k"]),
        ("const a: ?A = <p>Don't (sum: {f()}) /</p>, b: B = `${(g(): C)}`; switch (a) { case (b): h() }", list("fgh")),
        ("// @flow\nconst a = useState<Row>(b); c = /[(']/.test(d < e, f > (g))", ["useState", "/[(']/.test"]),
    ],
)
def test_flow_annotations(source, expected):
    assert callees(source, "javascript") == expected


def test_a_keyword_at_the_end_of_a_line_keeps_its_meaning_and_every_line(tmp_path):
    source = "export\nfunction f() {}\nexport // why\nconst a = f()\nexport\ndefault g()\nh(;"
    program = extracted(tmp_path, {"a.js": source})
    assert {key for *_, key, _ in program.relations["store"]} == {"f", "a", "default"}
    assert calls(program.files[0])[:2] == [(4, 11, "f()"), (6, 9, "g()")]
    assert [line for line, _ in messages(program.files[0])] == [7]


def test_a_modifier_at_the_end_of_a_line_is_no_field(tmp_path):
    program = extracted(tmp_path, {"a.ts": "class A { get\nx() {} static\ny() {} }"})
    roles = {key: role for _, _, key, _, role in program.relations["define"]}
    assert (roles["x"], roles["y"]) == ("get", "method")
    assert "static" not in roles


def test_a_type_only_export_loads_nothing(tmp_path):
    files = {"a.ts": "export type * as S from './s'\nexport import T = require('./t')", "s.ts": "", "t.ts": ""}
    program = extracted(tmp_path, files, "a.ts")
    assert (file(program, "a.ts").status, imports(program, "a.ts")) == ("ok", ["t.ts"])


@pytest.mark.parametrize("name", ["a.js", "a.ts"])
@pytest.mark.parametrize(
    "broken", ["let = = 1;", "function g( {", "if (a) {", "}", "x = 'open", "<<<<<<< HEAD", "f(1,,"]
)
def test_a_syntax_error_costs_only_the_broken_part(tmp_path, name, broken):
    source = f"function a() {{ before() }}\n{broken}\nfunction b() {{ after() }}\nlast();\n"
    (only,) = extracted(tmp_path, {name: source}).files
    assert only.status == "partial"
    assert {"before()", "after()", "last()"} <= {text for *_, text in calls(only)}
    assert all("syntax error" in message and line >= 2 for line, message in messages(only))


def test_a_missing_bracket_or_backtick_costs_only_its_block(tmp_path):
    source = """class A {
  a() {
    first()
    log(`open)
    second()
  }
  b() {
    if (x) {
      lost()
  }
  c() { third() }
}
last(`closed`)
"""
    (only,) = extracted(tmp_path, {"a.js": source}).files
    assert [text for *_, text in calls(only)] == ["first()", "second()", "third()", "last(`closed`)"]
    assert [line for line, _ in messages(only)] == [4, 8]
    assert {"A.prototype.a", "A.prototype.c"} <= {name for _, name in only.facts.functions}


PIECES = "export import type class f 'a' <T> in out ( ) { } [ ] < > </a> : ? => = , ; & ! . * / ` ${ é /* */ //"


@settings(derandomize=True, deadline=None, max_examples=200)
@given(st.lists(st.sampled_from([*PIECES.split(), " ", "\n"]), max_size=25))
def test_repairs_never_move_an_offset(pieces):
    source = "".join(pieces).encode()
    assert len(apply(source, flow_types(source))) == len(apply(source, rejected(source, True))) == len(source)
    assert parse(source, "typescript").tree.root_node.end_byte <= len(source)

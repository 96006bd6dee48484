"""Each construct of the subset, with the rows that Soufflé gives too."""

import subprocess

import pytest

from jscfa.datalog import DatalogError, Source, compile_program

NUMBERS = ".decl r(x: number) .output r .decl e(x: number, y: number) e(1, 5). e(2, 5). e(2, 7).\n"
SYMBOLS = ".decl r(x: symbol) .output r\n"

CASES = {
    "wrap": (
        NUMBERS + "r(2147483647 + x) :- e(x, 7). r(65536 * 65536). r(-2147483647 - 2).",
        {-2147483647, 0, 2**31 - 1},
    ),
    "division": (NUMBERS + "r(-7 / x), r(-7 % x), r(70 % -x) :- e(x, 7).", {-3, -1, 0}),
    "precedence of bits": (NUMBERS + "r(1 bor 6 band 3 bshl 1 + 0). r(64 / 4 / 2 % 5). r(2 * 3 ^ 2).", {7, 3, 18}),
    "precedence": (NUMBERS + "r(2 + 3 * 4 - -1). r((2 + 3) * 4). r(10 - 3 - 2). r(0x10 + 0b11).", {15, 20, 5, 19}),
    "extremes": (NUMBERS + "r(min(3, 1, 2)). r(max(x, y)) :- e(x, y).", {1, 5, 7}),
    "range": (NUMBERS + "r(x) :- x = range(0, 2); x = range(12, 10); x = range(20, 26, 3).", {0, 1, 12, 11, 20, 23}),
    "range as a test": (NUMBERS + "r(y) :- e(_, y), y = range(6, 9).", {7}),
    "count": (NUMBERS + "r(n) :- n = count : { e(_, _) }; n = count : e(9, _).", {3, 0}),
    "sum keeps repeats": (NUMBERS + "r(n) :- n = sum y : { e(_, y) }.", {17}),
    "count of a join": (
        NUMBERS + "r(n) :- n = count : { e(x, _), e(_, y) }; n = sum x : { e(x, _), e(_, 7) }.",
        {4, 3},
    ),
    "grouped max": (NUMBERS + "r(x * 10 + n) :- e(x, _), n = max y : { e(x, y) }.", {15, 27}),
    "aggregate in a head": (NUMBERS + "r(count : { e(x, _) }) :- e(x, _).", {1, 2}),
    "min of nothing": (NUMBERS + "r(n) :- n = min y : { e(9, y) }.", set()),
    "negation": (NUMBERS + "r(x) :- x = range(0, 4), !e(x, _).", {0, 3}),
    "negated group": (NUMBERS + "r(x) :- x = range(0, 4), !(e(x, 5), x > 1).", {0, 1, 3}),
    "truth": (NUMBERS + "r(1) :- true. r(2) :- false.", {1}),
    "nullary": (NUMBERS + ".decl on, off() on() :- e(1, _). r(1) :- on(). r(2) :- off(). r(3) :- !off().", {1, 3}),
    "bytes": (NUMBERS + 'r(strlen("añ€")). r(strlen(substr("€", 1, 5))).', {6, 2}),
    "to_number": (NUMBERS + 'r(to_number("-12px")). r(to_number("0x1f")). r(to_number("010")).', {-12, 31, 10}),
    "cast": (NUMBERS + ".type A <: number .decl a(x: A) a(as(y, A)) :- e(1, y). r(x) :- a(x).", {5}),
    "plan and pragma": (
        NUMBERS + '.pragma "legacy" "false"\nr(1). r(y) :- r(x), e(x, y).\n.plan 0:(2, 1)',
        {1, 5},
    ),
    "bits": (
        NUMBERS + "r(6 band 3 bor 8). r(1 bshl 4 + 1). r(-8 bshr 1). r(-8 bshru 28). r(bnot 6 bxor 1).",
        {10, 32, -4, 15, -8},
    ),
    "logic": (NUMBERS + "r(10 + (2 land 3)). r(20 + (0 lor 0)). r(30 + (2 lxor 3)). r(40 + lnot 0).", {11, 20, 30, 41}),
    "powers": (NUMBERS + "r(-2 ^ 2). r(2 ^ 3 ^ 2). r(2 ^ -1). r(-x ^ 3) :- e(x, 7).", {-4, 512, 0, -8}),
    "unsigned": (
        NUMBERS + ".decl u(x: unsigned) u(0xffffffff). u(3u). r(to_number(x / 2)) :- u(x), x > 3."
        "r(to_number(x bshr 31)) :- x = max y : u(y). r(to_number(x - 4)) :- u(x), x < 4.",
        {2**31 - 1, 1, -1},
    ),
    "floats": (
        SYMBOLS + ".decl f(x: float) f(1). f(-0.25). f(2.5 * 2). r(to_string(x / 4)) :- f(x), x > 0.5."
        'r(to_string(m)) :- m = mean x : { f(x), x > 0 }; m = mean x : { f(x), x > 9 }; m = -to_float("1.5").',
        {"0.250000", "1.250000", "3.000000", "-1.500000"},
    ),
    "the two zeroes": (NUMBERS + ".decl f(x: float) f(0.0). r(1) :- f(x), x = -0.0. r(2) :- f(x), x != -0.0.", {1}),
    "witness": (NUMBERS + "r(x * 10 + n) :- n = min y : { e(x, y) }.", {15, 25}),
    "a target is local": (NUMBERS + "r(x * 10 + n) :- e(x, _), n = sum x : { e(x, _) }.", {15, 25}),
    "eqrel": (
        NUMBERS + ".decl q(a: number, b: number) eqrel q(x, y) :- e(x, y). q(8, 9). r(y) :- q(7, y). .printsize q",
        {1, 2, 5, 7},
    ),
    "choice": (
        NUMBERS + ".decl c(a: number, b: number) choice-domain a, (b) c(x, y) :- x = range(0, 3), y = range(0, 9)."
        "r(n) :- n = count : c(_, _). r(10 + x) :- c(x, _). r(-1) :- c(x, y), c(z, y), x != z.",
        {3, 10, 11, 12},
    ),
    "plus on symbols": (SYMBOLS + 'r("a" + "b" + min("d", "c")).', {"abc"}),
    "comments": (SYMBOLS + 'r("a//b"). // r("no").\n/* r("no"). */ r("/*c*/").', {"a//b", "/*c*/"}),
    "strings": (SYMBOLS + r'r(cat("a", "\\", to_string(-1))). r(substr("hello", 1, 3)).', {"a\\-1", "ell"}),
    "cut and joined": (SYMBOLS + 'r(cat(substr("€", 0, 1), substr("€", 1, -1))).', {"€"}),
    "string tests": (
        SYMBOLS + '.decl s(x: symbol) s("ab"). s("abc"). s("b"). r(x) :- s(x), match("a.", x).'
        'r(cat(x, "!")) :- s(x), !contains("a", x). r(cat(x, "?")) :- s(x), !match("a?b", x), x < "b".',
        {"ab", "b!", "abc?"},
    ),
    "lists": (
        NUMBERS
        + ".type L = [head: number, tail: L] .decl l(x: L) l([1, [2, nil]]). l(t) :- l([_, t]). r(h) :- l([h, _]).",
        {1, 2},
    ),
    "record typed by another head": (
        NUMBERS + ".type P = [a: number] .decl p(x: P) r(x), p(c) :- e(x, 7), c = [x].",
        {2},
    ),
    "override": (
        NUMBERS + ".comp A { .decl v(x: number) overridable .decl w(x: number) v(1). w(x + 10) :- v(x). }"
        ".comp B : A { .override v v(2). } .init a = A .init b = B r(x) :- a.w(x); b.w(x).",
        {11, 12},
    ),
    "component parameters": (
        NUMBERS + ".comp Twice<T> { .decl i, o(x: T) o(x * 2) :- i(x). }"
        ".comp Outer<C> { .init inner = C<number> inner.i(y) :- e(_, y). } .init top = Outer<Twice>\n"
        "top.inner.i(50). r(x) :- top.inner.o(x).",
        {10, 14, 100},
    ),
}


def rows(text, name="r"):
    return {value for (value,) in compile_program(Source("t.dl", text)).solve({}).rows(name)}


@pytest.mark.parametrize("case", CASES)
def test_construct(case):
    text, expected = CASES[case]
    assert rows(text) == expected


@pytest.mark.souffle
@pytest.mark.parametrize("case", CASES)
def test_souffle_gives_the_expected_rows(case, tmp_path):
    text, expected = CASES[case]
    (tmp_path / "t.dl").write_text(text + "\n", encoding="utf-8")
    subprocess.run(["souffle", "--no-preprocessor", "-w", "t.dl"], cwd=tmp_path, check=True, timeout=60)
    assert set((tmp_path / "r.csv").read_text(encoding="utf-8").splitlines()) == set(map(str, expected))


def test_a_witness_in_a_group():
    assert rows(NUMBERS + "r(x * 10 + y) :- e(x, _), _ = max y * y : { e(x, y) }.") == {15, 27}


def test_an_undefined_functor_result_derives_no_row():
    assert rows(NUMBERS + 'r(1 / (x - 1)), r(1 % 0) :- e(x, _). r(to_number("x")). r(to_number("4294967296")).') == {1}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("r(x) :- e(x, 1) e(x, 2).", "syntax error: unexpected 'e'"),
        ("r(1", "syntax error: unexpected end of file"),
        ("r(1) ~", "syntax error: unexpected '~'"),
        ("/* open", "the comment is never closed"),
        ("#define A 1", "the preprocessor directive #define is not supported"),
        ('.include "absent.dl"', "cannot find the included file absent.dl"),
        ("r(1.5).", "the constant 1.5 has type float, but r needs number"),
        ("r(to_number(1.5 band 2)).", "'band' does not apply to the type float"),
        ('r(strlen("a" - "b")).', "'-' does not apply to the type symbol"),
        ("r(n) :- n = mean x : e(x, _).", "the variable x has type float, but e needs number"),
        ("r(sin(1)).", "undefined functor sin"),
        ('r(ord("a")).', "Soufflé's 'ord', which shows its own numbering of values, is not supported"),
        ("r(x) <= r(y) :- x < y.", "Soufflé's subsumption is not supported"),
        ("r(x) :- _ = count : e(x, _).", "the variable x is not grounded: only min and max have witnesses"),
        (r'r(1) :- match("(a)\\1", "aa").', r"match does not support backreferences, in '(a)\\1'"),
        (".decl f(x: number) eqrel", "the eqrel f must have two columns of one type"),
        (".decl f(x: number) choice-domain y", "the choice-domain names y, which is no column"),
        (".decl f(x: unsigned) f(-1).", "-1 does not fit in an unsigned"),
        (".functor f(x: number): number", "Soufflé's '.functor' is not supported"),
        ("r(4294967296).", "4294967296 does not fit in 32 bits"),
        ("r(x) :- absent(x).", "undefined relation absent"),
        (".decl f(x: Absent)", "undefined type Absent"),
        (".init a = Absent", "undefined component Absent"),
        ("r(1) :- x = $Absent().", "undefined branch Absent"),
        (".decl r(x: number)", "the relation r is declared twice"),
        (".type U = number | symbol", "the union U mixes number and symbol"),
        (".type U = U", "the type U is defined by itself"),
        (".comp A { .init a = A } .init a = A", "the component A contains itself"),
        (".comp A { .decl v() } .comp B : A { .override v } .init b = B", "the relation v is not overridable"),
        ("r(x) :- e(x).", "e takes 2 arguments, not 1"),
        ('r("a").', "the constant 'a' has type symbol, but r needs number"),
        ("r(strlen(x)) :- e(x, _).", "the variable x has type number, but strlen needs symbol"),
        ("r([1]).", "a record stands where number is needed"),
        ("r(1) :- x = [1].", "the type of a record cannot be inferred"),
        (".type P = [a: number] .decl p(x: P) r(1) :- p(x), p(y), x < y.", "records and ADT values have no order"),
        ("r(x) :- e(_, _).", "the variable x is not grounded"),
        ("r(1) :- !e(x, x).", "the variable x is not grounded"),
        ("r(x) :- e(x + 1, _).", "the variable x is not grounded"),
        ("r(_) :- e(_, _).", "a wildcard is not grounded"),
        ("r(x) :- e(x, _), !r(x).", "cannot stratify: r depends on itself through the negation of r"),
        ("r(n) :- n = count : r(_).", "cannot stratify: r depends on itself through an aggregate over r"),
        ("r(n) :- n = count : { e(1, _); e(2, _) }.", "an aggregate cannot hold a disjunction"),
        (
            "r(x0 + x25) :- " + ", ".join(f"e(x{i}, x{i + 1})" for i in range(130)) + ".",
            "the rule has 128 or more terms; split it",
        ),
    ],
)
def test_error(text, cause):
    with pytest.raises(DatalogError) as caught:
        rows(NUMBERS + text)
    assert str(caught.value) == f"t.dl:2: {cause}"


def test_a_rule_may_span_files(tmp_path):
    (tmp_path / "body.dl").write_text("x = 1 ; x = 2")
    program = compile_program(Source("t.dl", '.decl r(x: number)\nr(x) :-\n.include "body.dl"\n.'), [tmp_path])
    assert sorted(program.solve({}).rows("r")) == [(1,), (2,)]


def test_includes_and_line_markers(tmp_path):
    (tmp_path / "once.dl").write_text(".once\n.decl r(x: number)\nr(1).")
    (tmp_path / "bad.dl").write_text("/* one\ntwo */\nr(x).")
    (tmp_path / "loop.dl").write_text('.include "loop.dl"')
    twice = '.include "once.dl"\n.include "once.dl"\n'
    assert list(compile_program(Source("t.dl", twice), [tmp_path]).solve({}).rows("r")) == [(1,)]
    for text, where in [
        ('.include "bad.dl"', "bad.dl:3"),
        ('.include "loop.dl"', "loop.dl:1"),
        ("r(x).", "t.dl:3"),
        ('#line 40 "other.dl"\n\nr(x).', "other.dl:41"),
    ]:
        with pytest.raises(DatalogError, match=f"^{where}: "):
            compile_program(Source("t.dl", twice + text), [tmp_path])

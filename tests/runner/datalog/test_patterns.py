"""`match`, whose patterns are C++'s ECMAScript dialect."""

import random
import subprocess

import pytest

from jscfa.datalog import Source, compile_program
from jscfa.datalog.patterns import UnsupportedPatternError, match

RULES = """.decl pattern, text(x: symbol) .input pattern, text
.decl r(verdict: number, pattern: symbol, text: symbol) .output r
r(1, p, t) :- pattern(p), text(t), match(p, t).
r(0, p, t) :- pattern(p), text(t), !match(p, t).
"""
PIECES = [*"ab1-_ .*+?|()[]^${},", "[^", "(?:", "(?=", "(?!", "{2}", "{1,}", "{0,1}", "[:digit:]", "[[:alpha:]]", "[a-"]
PIECES += ["\\" + char for char in "dDwWsb.-]a"] + ["\\x61", "a", "b", "[ab]", "(a|b)", "é"]
TEXTS = ["a", "b", "aa", "ab", "ba", "1", "a1", "-", "]", "}", "a b", "_", ".", "é", "d"]


@pytest.mark.parametrize(
    ("pattern", "text", "verdict"),
    [
        ("[[:digit:]]+", "12", True),
        ("[[:digit:]]", "d]", False),
        ("a.b", "a\rb", False),
        ("a$\n", "a\n", False),
        ("[^]", "\n", True),
        ("a[]", "a", False),
        ("a*+a", "aa", True),
        ("..", "é", True),
        (r"\Z", "Z", True),
        ("a{x}", "a{x}", None),
        ("a{,2}", "a", None),
        ("(?i)a", "a", None),
    ],
)
def test_where_python_would_differ(pattern, text, verdict):
    assert match(pattern.encode(), text.encode()) is verdict


def test_an_unsupported_pattern_in_the_facts_is_an_error():
    with pytest.raises(UnsupportedPatternError, match="backreferences"):
        compile_program(Source("t.dl", RULES)).solve({"pattern": [(r"(a)\1",)], "text": [("aa",)]})


def is_supported(pattern):
    try:
        match(pattern.encode(), b"")
    except UnsupportedPatternError:
        return False
    return True


@pytest.mark.souffle
def test_random_patterns_agree_with_souffle(tmp_path):
    rng = random.Random(0)
    patterns = {"".join(rng.choices(PIECES, k=rng.randint(1, 5))) for _ in range(3000)}
    facts = {"pattern": [(p,) for p in sorted(patterns) if is_supported(p)], "text": [(text,) for text in TEXTS]}
    (tmp_path / "t.dl").write_text(RULES)
    for name, rows in facts.items():
        (tmp_path / f"{name}.facts").write_text("".join(f"{text}\n" for (text,) in rows), encoding="utf-8")
    subprocess.run(["souffle", "--no-preprocessor", "t.dl"], cwd=tmp_path, check=True, timeout=60, capture_output=True)
    theirs = set((tmp_path / "r.csv").read_text(encoding="utf-8").splitlines())
    ours = {"\t".join(map(str, row)) for row in compile_program(Source("t.dl", RULES)).solve(facts).rows("r")}
    assert len([line for line in ours if line[0] == "1"]) > 200
    assert {line.split("\t")[1] for line in ours ^ theirs} == set()

"""The kernel's sets against Python's, through relations that are stored as sets."""

from functools import cache

from hypothesis import given, settings
from hypothesis import strategies as st

from jscfa.datalog import Source, compile_program

RULES = """.decl s, union, common, rest(key: number, x: number) brie .decl pair(a: number, b: number) .input s, pair
.decl all(x: number) brie .decl size(key: number, n: number)
union(a, x) :- pair(a, b), s(b, x).
common(a * 10 + b, x) :- pair(a, b), s(a, x), s(b, x).
rest(a * 10 + b, x) :- pair(a, b), s(a, x), !s(b, x), x != 7.
all(x) :- s(_, x).
size(a, n) :- pair(a, _), n = count : s(a, _).
"""
runs = st.builds(range, st.integers(0, 3000), st.integers(0, 9000), st.integers(1, 200))
loose = st.lists(st.integers(0, 70) | st.integers(-(2**31), 2**31 - 1), max_size=4)
sets = st.lists(runs | loose, max_size=3).map(lambda parts: {member for part in parts for member in part})


@cache
def program():
    return compile_program(Source("sets.dl", RULES))


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(sets, min_size=6, max_size=6), st.sets(st.tuples(st.integers(0, 5), st.integers(0, 5)), min_size=8))
def test_operations(s, pairs):
    run = program().solve({"s": [(key, x) for key in range(6) for x in s[key]], "pair": sorted(pairs)})
    assert set(run.rows("union")) == {(a, x) for a, b in pairs for x in s[b]}
    assert set(run.rows("common")) == {(a * 10 + b, x) for a, b in pairs for x in s[a] & s[b]}
    assert set(run.rows("rest")) == {(a * 10 + b, x) for a, b in pairs for x in s[a] - s[b] - {7}}
    assert sorted(run.rows("all")) == sorted(zip(set().union(*s)))
    assert set(run.rows("size")) == {(a, len(s[a])) for a, _ in pairs}

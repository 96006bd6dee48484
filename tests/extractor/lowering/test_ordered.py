"""Asking for the ordered facts adds to the usual ones, and changes none."""

import re
from importlib.resources import files

import pytest
from rules.layers.value_programs import ValueProgram

from jscfa.extractor.lowering import lower
from jscfa.extractor.parsing import parse
from jscfa.extractor.schema import COLUMNS, ID, ORDERED_COLUMNS

ODD = """namespace N { export let n = 1; n++; } enum E { A, B = A + 1 }
@sealed class C extends D { static { this.s = 1; } @field #p = <a b c="d" {...e}>t</a>;
  constructor(private q) { super(); } }
define(['a', 'exports'], function named(a, exports) { exports.t = tag`x${a}`; return new.target ?? named; });
outer: for await (const [x, ...y] of z) { try { continue outer; } finally { using u = x?.(...y); } }
export default function* () { var { k = 1, ...r } = yield* arguments; delete r[k]; return import('./m'); }
export * from './n'; export let unset; do { switch (unset) { default: break; case 1: throw 1; } } while (0);
const folder = './' + 'lib', name = unset && 'x';
require(`${folder}/${name}`)[name][1 + 1] = [1, 2, 3, 4, 5, 6, 7, 8, 9];
"""


def test_the_table_of_columns_matches_the_rules():
    text = files("jscfa.rules").joinpath("layers/facts.dl").read_text()
    letters = {"number": "n", "symbol": "s", "Key": "s"}
    assert {
        name: "".join(letters.get(type, "i") for type in re.findall(r":\s*(\w+)", columns))
        for name, columns in re.findall(r"^\.decl (\w+)\(([^)]*)\)", text, re.MULTILINE)
    } == ORDERED_COLUMNS


@pytest.mark.parametrize(("kind", "unroll"), [("commonjs", 0), ("script", 2)])
@pytest.mark.parametrize("seed", [None, *range(10)])
def test_the_usual_facts_stay_and_every_step_has_one_place(seed, kind, unroll):
    source = (ODD if seed is None else ValueProgram(seed).source).encode()
    tree, errors = parse(source, "tsx")
    assert not errors
    plain, ordered = lower(tree, source, kind), lower(tree, source, kind, ordered=True, unroll=unroll)
    rows = ordered.relations
    assert {name: found for name, found in rows.items() if name in COLUMNS} == plain.relations
    assert (ordered.calls, ordered.functions, ordered.imports) == (plain.calls, plain.functions, plain.imports)
    for name in rows.keys() - COLUMNS.keys():
        for row in rows[name]:
            ids = [cell for cell, letter in zip(row, ORDERED_COLUMNS[name], strict=True) if letter == ID]
            assert all(0 <= id < len(ordered.owners) for id in ids), (name, row)
    steps = [step for _, step in rows["next"]]
    assert len(steps) == len(set(steps))
    assert {row[1] for row in rows["invoke"]} == {row[1] for row in rows["call"]}


def test_nested_loops_are_unrolled_from_the_inside_as_far_as_the_limit_allows():
    source = b"for (;;) for (;;) for (;;) f();"
    tree, _ = parse(source, "javascript")
    for unroll, rounds in ((3, 4**3), (9, 10**2), (255, 256)):
        rows = lower(tree, source, "commonjs", ordered=True, unroll=unroll).relations
        [(block, _, _)] = rows["invoke"]
        assert sum(original == block for _, original in rows["round_of"]) == rounds

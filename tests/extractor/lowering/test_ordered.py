"""The second walk adds facts and changes none."""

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
"""


def test_the_table_of_columns_matches_the_rules():
    text = files("jscfa.rules").joinpath("layers/facts.dl").read_text()
    letters = {"number": "n", "symbol": "s", "Key": "s"}
    assert {
        name: "".join(letters.get(type, "i") for type in re.findall(r":\s*(\w+)", columns))
        for name, columns in re.findall(r"^\.decl (\w+)\(([^)]*)\)", text, re.MULTILINE)
    } == ORDERED_COLUMNS


@pytest.mark.parametrize("kind", ["commonjs", "script"])
@pytest.mark.parametrize("seed", [None, *range(10)])
def test_the_usual_facts_stay_and_every_step_has_one_place(seed, kind):
    source = (ODD if seed is None else ValueProgram(seed).source).encode()
    tree, errors = parse(source, "tsx")
    assert not errors
    plain, ordered = lower(tree, source, kind), lower(tree, source, kind, ordered=True)
    rows = ordered.relations
    assert {name: found for name, found in rows.items() if name in COLUMNS} == plain.relations
    assert (ordered.calls, ordered.functions) == (plain.calls, plain.functions)
    for name in rows.keys() - COLUMNS.keys():
        for row in rows[name]:
            ids = [cell for cell, letter in zip(row, ORDERED_COLUMNS[name], strict=True) if letter == ID]
            assert all(0 <= id < len(ordered.owners) for id in ids), (name, row)
    steps = [step for _, step in rows["next"]]
    assert len(steps) == len(set(steps))
    assert {row[1] for row in rows["invoke"]} == {row[1] for row in rows["call"]}

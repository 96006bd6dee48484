"""The layers from the command line."""

import subprocess

import pytest

SHAPES = """class Circle { constructor(r) { this.r = r; } }
class Square { constructor(side) { this.side = side; } }
function area(shape) { return shape instanceof Circle ? Math.PI * shape.r ** 2 : shape.side * shape.side; }
area(new Circle(1)); area(new Square(2));
function greet(name, ...more) { return name ? 'hi ' + name : null; }
function id(x) { return x; }
const one = id(1), two = id('two');
if (one === 2) id(area);
"""


@pytest.fixture(autouse=True)
def shapes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "shapes.js").write_text(SHAPES)


def test_types_of_called_and_uncalled_functions(run_jscfa):
    expected = [
        "shapes.js:1  Circle(r: number) -> Circle",
        "shapes.js:2  Square(side: number) -> Square",
        "shapes.js:3  area(shape: Circle | Square) -> number",
        "shapes.js:5  greet(name: unknown, ...more: Array) -> string | null",
        "shapes.js:6  id(x: number | string) -> number | string",
    ]
    assert run_jscfa("types", "shapes.js").out.splitlines() == expected
    assert run_jscfa("analyze", "shapes.js").status == 0
    again = run_jscfa("types", "results.duckdb")
    assert again.out.splitlines() == expected
    assert "analysing its sources again" in again.err
    assert run_jscfa("types", "results.duckdb", "-s", "1-cfa").status == 2


def test_a_declared_type_stands_in_for_unknown(run_jscfa, tmp_path):
    (tmp_path / "a.ts").write_text("export function first(rows: Row[], other: any): Row { return rows[0]; }")
    (tmp_path / "b.js").write_text("/** @param {Date} when */\nfunction stamp(when) { return 1; }")
    assert run_jscfa("types", "a.ts", "b.js").out.splitlines() == [
        "a.ts:1  first(rows: Row[], other: unknown) -> Row",
        "b.js:2  stamp(when: Date) -> number",
    ]


def test_points_to_splits_values_by_context(run_jscfa):
    assert run_jscfa("analyze", "shapes.js", "--values", "-s", "1-cfa").status == 0

    def at(place):
        return run_jscfa("points-to", "results.duckdb", place, "--format", "json").rows("variable", "value", "context")

    assert at("shapes.js:6:13") == [("x", "1", "shapes.js:7:13"), ("x", "two", "shapes.js:7:26")]
    assert ("one === 2", "false", None) in at("shapes.js:8")
    assert run_jscfa("points-to", "results.duckdb", "two", "--format", "json").rows("value") == [("two",)]


def test_tables_of_the_layers_exist_only_with_their_flags(run_jscfa):
    assert run_jscfa("analyze", "shapes.js").status == 0
    assert run_jscfa("query", "results.duckdb", "FROM variable_values").status == 1
    missing = run_jscfa("analyze", "shapes.js", "--typestate", "absent.toml")
    assert (missing.status, missing.err) == (1, "error: absent.toml: no such file; the shipped machines are node-fs\n")


def test_generated_rules_bring_their_layers(run_jscfa, tmp_path):
    assert run_jscfa("rules", "generate", "-s", "1-cfa", "--values", "-o", ".").status == 0
    assert run_jscfa("analyze", "shapes.js", "--rules", "1-cfa.dl").status == 0
    query = "SELECT constant FROM variable_values WHERE variable = 'one'"
    assert run_jscfa("query", "results.duckdb", query, "--format", "json").rows("constant") == [("1",)]
    refused = run_jscfa("analyze", "shapes.js", "--rules", "1-cfa.dl", "--flow-sensitive")
    assert (refused.status, "lacks the rules of --flow-sensitive" in refused.err) == (2, True)


def test_facts_and_generated_rules_run_on_plain_souffle(run_jscfa, tmp_path, souffle):
    (tmp_path / "io.js").write_text(
        "const fs = require('fs'), fd = fs.openSync('f'); fs.closeSync(fd); fs.readSync(fd);"
    )
    assert run_jscfa("rules", "generate", "--typestate", "node-fs", "-o", ".").status == 0
    assert run_jscfa("facts", "io.js", "--typestate", "node-fs", "-o", "facts").status == 0
    subprocess.run([souffle, "-w", "-F", "facts", "default.dl"], check=True, timeout=300)
    assert [line.split("\t")[1:3] for line in (tmp_path / "violation.csv").read_text().splitlines()] == [
        ["use", "closed"]
    ]


def test_a_policy_without_layers_measures_the_same_beside_one_with_them(run_jscfa):
    def size(*policies):
        compared = run_jscfa("compare", "shapes.js", "-s", "0-cfa", *policies, "--format", "json")
        return compared.rows("points_to_size", "call_edges")[0]

    assert size("-s", "1-tcfa") == size() > (0, 0)

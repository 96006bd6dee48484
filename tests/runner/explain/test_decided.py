"""Runs in which something was decided between rounds: how they are stored, replayed and explained."""

import re
import subprocess

import duckdb
import pytest

import jscfa
from jscfa.explain.source_map import key_phrase
from jscfa.extractor.symbols import as_name, escape_name
from jscfa.rules.variant import assemble

MOST_VALUES, MOST_OF_ANYTHING = 8, 40


def listed(member, count):
    return ", ".join(member.replace("#", str(number)) for number in range(count))


PROGRAM = f"""\
const objects = [{listed("{ run() {} }", 20)}];
const object = objects[process.argv.length];
object.run();
const some = [{listed("function some#() {}", 20)}];
const one = some[process.argv.length];
one();
const many = [one, {listed("function many#() {}", 20)}];
many[process.argv.length]();
function same(x) {{ return x; }}
function left() {{}} function right() {{}}
same(left)();
{listed("same(right)", 100)};
const tool = {{ sharpen() {{}} }};
let lost;
lost.sharpen();
const config = {{ hooks: {{ done() {{}} }} }};
require("nowhere").start(config);
function later() {{
  left();
}}
lost(later);
left();
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Limits of its own keep the program small, whatever the shipped ones are."""
    folder, rules = tmp_path_factory.mktemp("decided"), assemble("1-cfa").listing
    rules = re.sub(r'(limit\("\w+"), (\d+)', lambda found: f"{found[1]}, {min(int(found[2]), MOST_OF_ANYTHING)}", rules)
    rules, count = re.subn(r'limit\("holds", \d+', f'limit("holds", {MOST_VALUES}', rules)
    assert count
    (folder / "rules.dl").write_text(rules)
    (folder / "main.js").write_text(PROGRAM)
    jscfa.analyze(folder / "main.js", rules=folder / "rules.dl", output=folder / "results.duckdb").close()
    return folder


@pytest.fixture
def why(run_jscfa, folder):
    def ask(line, *what):
        outcome = run_jscfa("why", folder / "results.duckdb", f"main.js:{line}", *what, "--format", "json")
        assert outcome.status == 0, outcome.err
        return [(line, step) for chain, line, step in outcome.rows("chain", "line", "step") if chain == 1]

    return ask


def grounds(steps):
    return [(line, step.partition(":")[0]) for line, step in steps if step.startswith("rests on")]


def test_the_results_keep_the_decisions_and_say_so(folder):
    with jscfa.load(folder / "results.duckdb") as results:
        metrics, stored = dict(results.metrics.values), results.sql("FROM internal.decisions")
        assert set(stored.relation) >= {"saturated", "repaired"}
        assert (metrics["coarse"], metrics["decisions"]) == (1, len(stored))
        assert metrics["coarse_rerun"] == (metrics["passes"] > 1)
        assert not results.partial


def test_contexts_that_were_only_chosen_are_neither_coarse_nor_in_doubt(run_jscfa, tmp_path):
    (tmp_path / "main.js").write_text("const same = (x) => x;\nsame(function left() {})();\nsame(() => {})();")
    with jscfa.analyze(tmp_path / "main.js", output=tmp_path / "results") as results:
        metrics = dict(results.metrics.values)
    assert (metrics["coarse"], metrics["coarse_rerun"], metrics["call_edges"]) == (0, 0, 4)
    outcome = run_jscfa("why", tmp_path / "results", "main.js:2", "left")
    assert (outcome.status, "returned by same" in outcome.out, "rests on" in outcome.out) == (0, True, False)


@pytest.mark.souffle
def test_souffle_replays_them(folder):
    replay = jscfa.analyze(folder / "main.js", rules=folder / "rules.dl", engine="souffle")
    with jscfa.load(folder / "results.duckdb") as results, replay:
        for table in ("calls", "functions", "points_to", "holes"):
            assert getattr(replay, table).equals(getattr(results, table)), table
        assert replay.sql("FROM internal.decisions").equals(results.sql("FROM internal.decisions"))


def test_facts_come_with_the_decisions(run_jscfa, folder, tmp_path):
    outcome = run_jscfa("facts", folder / "main.js", "--rules", folder / "rules.dl", "-o", tmp_path)
    assert "decisions for rules.dl" in outcome.out
    with jscfa.load(folder / "results.duckdb") as results:
        for relation, rows in results.sql("FROM internal.decisions").groupby("relation").row:
            lines = (tmp_path / f"{relation}.facts").read_text().splitlines()
            for row in rows:
                assert any(re.fullmatch(re.escape(row).replace("_", ".+"), line) for line in lines), row


def test_plain_souffle_gives_the_same_edges_from_those_facts(run_jscfa, souffle, folder, tmp_path):
    assert run_jscfa("facts", folder / "main.js", "--rules", folder / "rules.dl", "-o", tmp_path / "facts").status == 0
    subprocess.run([souffle, "-w", "-F", "facts", folder / "rules.dl"], cwd=tmp_path, check=True, timeout=300)
    edges = {tuple(map(int, line.split("\t")[:2])) for line in (tmp_path / "call_edge.csv").read_text().splitlines()}
    with jscfa.load(folder / "results.duckdb") as results:
        stored = results.sql("SELECT site_id, callee_id FROM calls WHERE callee_id IS NOT NULL")
    assert edges == set(map(tuple, stored.values.tolist()))


def test_a_method_that_is_found_in_a_pool(why):
    steps = why(3)
    assert steps[0] == (1, "defined, stored in .run")
    assert steps[1][1].startswith("read from .run, found in a pool of merged objects")
    assert (2, "rests on the approximation saturation (saturated") in grounds(steps)


def test_a_function_that_was_merged_with_others(why):
    steps = why(6, "some3")
    assert steps[1:3] == [(5, "read from an element, merged with other values"), (6, "called")]
    assert grounds(steps) == [(5, "rests on the approximation saturation (saturated")]


def test_the_token_itself(why):
    steps = why(2, "--variable", "object")
    assert steps[0] == (2, "stands for values that were merged")
    assert grounds(steps) == [(2, "rests on the approximation saturation (saturated")]


def test_a_function_that_was_merged_twice(why):
    steps = why(8, "some7")
    assert steps[:2] == [(4, "defined, stored in an element"), (5, "read from an element, merged with other values")]
    assert steps[2] == (8, "called")
    assert {line for line, _ in grounds(steps)} == {5, 8}


def test_a_function_whose_contexts_were_merged(why):
    assert grounds(why(11, "right"))[0] == (9, "rests on the approximation frame-limit (merged")


def test_a_repair(why):
    *steps, (line, ground) = why(15, "sharpen")
    assert steps == [(13, "defined, stored in .sharpen"), (15, "read from .sharpen, called, as a guess")]
    assert line == 15
    assert ground.startswith("rests on the repair names (")


def test_an_edge_from_absent_code(why):
    handed = "handed to code that is not analysed, which may call it"
    assert why(17, "done")[:2] == [(16, "defined, stored in .done"), (17, handed)]


def test_an_exact_edge_rests_on_nothing(why):
    assert why(22) == [(10, "defined"), (22, "called")]


def test_a_missing_edge_names_its_hole(why, run_jscfa, folder):
    unresolved = "(unresolved: no target is known for this call)"
    assert why(19)[-1] == (21, f"may be called through the hole here {unresolved}")
    assert why(21)[-1] == (21, f"is a hole {unresolved}")
    outcome = run_jscfa("why", folder / "results.duckdb", "main.js:22", "later")
    assert outcome.status == 1
    assert "may be missing through the hole at main.js:21:1 `lost(later)`" in outcome.err


@pytest.mark.parametrize("flags", [["--textbook"], ["--without", "names"]])
def test_why_repeats_the_switches(run_jscfa, tmp_path, flags):
    (tmp_path / "main.js").write_text("const tool = { sharpen() {} };\nlet lost;\nlost.sharpen();")
    assert run_jscfa("analyze", tmp_path / "main.js", "-o", tmp_path / "results", *flags).status == 0
    assert run_jscfa("why", tmp_path / "results", "main.js:3").out.startswith(
        "lost.sharpen() at main.js:3 has no target"
    )


def test_results_that_the_rules_no_longer_give_are_refused(run_jscfa, folder, tmp_path):
    (tmp_path / "results").write_bytes((folder / "results.duckdb").read_bytes())
    with duckdb.connect(tmp_path / "results") as database:
        database.execute("UPDATE metrics SET value = value + 1 WHERE name = 'call_edges'")
    outcome = run_jscfa("why", tmp_path / "results", "main.js:22")
    assert outcome.status == 1
    assert outcome.err.endswith("has changed; analyse again\n")


@pytest.mark.parametrize(
    ("key", "phrase"),
    [
        ("@keys", "the keys"),
        ("@own", "any own property"),
        ("@all", "any property"),
        ("@anyname", "a computed key"),
        ("@map one", "the entry of 'one'"),
        ("@map @any", "the entry of a computed key"),
        ("@get @@iterator", "the getter of Symbol.iterator"),
        ("@store", "the hidden slot store"),
        (escape_name(as_name("@keys")), ".@keys"),
    ],
)
def test_slots_in_words(key, phrase):
    assert key_phrase(key) == phrase

"""Generated programs, and the three ways of bringing rules of one's own."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

import jscfa
from jscfa import cli
from jscfa.datalog import Source, compile_program
from jscfa.rules.declarations import input_names, relations
from jscfa.rules.sources import FOLDER
from jscfa.rules.variant import assemble

EXAMPLES = Path(__file__).parents[2] / "datasets" / "rules"
IDENTITY = Path(__file__).with_name("sensitivity") / "identity.js"


def test_list_names_every_component_and_its_file(capsys):
    assert cli.run(["rules", "list", "--format", "json"]) == 0
    rows = json.loads(capsys.readouterr().out)
    assert {"0-1-cfa", "K-obj", "argN", "acyclic", "h-cfa", "cfa2"} <= {row["policy"] for row in rows}
    for row in rows:
        assert f".comp {row['component']}" in (FOLDER / row["file"]).read_text()


def test_generate_writes_the_same_bytes_and_keeps_edits(tmp_path, capsys):
    arguments = ["rules", "generate", "-s", "2-obj+arg1+1h", "cfa2", "-o", str(tmp_path)]
    subprocess.run([sys.executable, "-m", "jscfa", *arguments], check=True, capture_output=True)
    first = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    assert sorted(first) == ["2-obj+arg1+1h.dl", "cfa2.dl"]
    (tmp_path / "cfa2.dl").write_text("// Edited")
    assert cli.run(arguments) == 1
    assert "cfa2.dl: exists with other contents" in capsys.readouterr().err
    assert (tmp_path / "cfa2.dl").read_text() == "// Edited"
    assert cli.run([*arguments, "--force"]) == 0
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == first


def test_the_worked_examples(engine):
    own = {"policy": EXAMPLES / "callers.dl", "with_rules": EXAMPLES / "taint.dl"}
    with jscfa.analyze(EXAMPLES / "server.js", root=EXAMPLES, engine=engine, **own) as results:
        rows = results.injection[["source", "source_line", "sink_file", "sink_line", "name"]].values.tolist()
    # Line 15 shares `quote` with line 11, and only the policy keeps it clean.
    assert rows == [['fs.readFileSync("branch.txt", "utf8")', 10, "server.js", 11, "child_process.execSync"]]


def test_an_edited_variant_runs_and_its_outputs_become_tables(tmp_path, engine):
    (tmp_path / "more.dl").write_text(
        ".once\n.decl order(function: Scope, value: Value, size: number)\n.output order\n"
        "order(f, value, 1) :- parameter(f, 0, var), points_to(var, value).\n"
    )
    edited = assemble("1-cfa").listing.replace(": CallSites {", ": Flat {") + (
        '.comp Flat : Policy { context(call, f, nil) :- request(call, _, _, f). }\n.include "more.dl"\n'
        + '.include "more.dl"\n'
    )
    (tmp_path / "edited.dl").write_text(edited)
    with jscfa.analyze(IDENTITY, root=IDENTITY.parent, rules=tmp_path / "edited.dl", engine=engine) as results:
        assert list(results.sql("SELECT callee FROM calls WHERE line = 3 ORDER BY 1").callee) == [
            "left",
            "right",
            "same",
        ]
        assert results.order.drop(columns="function_id").values.tolist() == [
            ["same", "identity.js", 2, 1, "left", "function", "identity.js", 3, 1],
            ["same", "identity.js", 2, 1, "right", "function", "identity.js", 4, 1],
        ]


def test_a_policy_can_build_on_shipped_ones(tmp_path):
    (tmp_path / "mine.dl").write_text(".comp Two : CallSites { depth(2). }\n.comp Mine : Both<Two, AllArguments> {}\n")
    variant = assemble(tmp_path / "mine.dl")
    files = {part.name for part in variant.parts if part.name.startswith("policies/")}
    assert files == {f"policies/{name}.dl" for name in ("policy", "call_sites", "by_values", "arguments", "both")}
    assert ".init policy = Mine\n" in variant.text


@pytest.mark.parametrize("option", ["policy", "with_rules", "rules"])
def test_an_engine_points_at_the_users_file_and_line(tmp_path, engine, option):
    start = assemble("0-cfa").listing if option == "rules" else ""
    path = tmp_path / "mine.dl"
    path.write_text(start + "/* One\n   two */\n.comp Mine : Policy {\n    context(a b).\n}\n")
    line = start.count("\n") + 4
    with pytest.raises(jscfa.JscfaError, match=rf"mine\.dl(:| at line ){line}\b"):
        jscfa.analyze(IDENTITY, engine=engine, **{option: path})


@pytest.mark.parametrize(
    ("option", "text", "message"),
    [
        ("policy", ".decl a(x: number)", "mine.dl: has no policy"),
        ("policy", "\n.comp Mine : Policy {", "mine.dl:2: the brace is never closed"),
        ("rules", ".decl a(x: number)", "mine.dl: lacks `.output reachable, "),
        ("with_rules", "\n/* open", "mine.dl:2: the comment is never closed"),
        ("with_rules", ".decl a(x: number)\na(x) :- entry(x)\n", "mine.dl:2: the last rule does not end with a full"),
        ("with_rules", '\n.include "absent.dl"', "mine.dl:2: cannot find the included file"),
        ("with_rules", '.include "mine.dl"', "mine.dl:1: the file includes itself"),
        ("with_rules", ".decl a(x: number)\n.input a", "mine.dl:2: nothing would fill the input a"),
        ("with_rules", ".output a", "mine.dl:1: a is not declared"),
        ("with_rules", ".decl a()\n.output a", "mine.dl:2: a has no columns"),
        ("with_rules", ".decl a(x: number)\n.output a(IO=stdout)", "mine.dl:2: .output takes no parameters"),
        ("with_rules", ".output active", "mine.dl:1: the column frame of active is a Frame"),
        ("with_rules", ".decl Files(x: number)\n.output Files", "mine.dl:2: the results already have a table Files"),
        ("with_rules", ".decl a(x: Site, x_line: number)\n.output a", "mine.dl:2: a would have two columns x_line"),
        ("with_rules", "caf\udce9", "mine.dl: is not UTF-8"),
    ],
)
def test_a_bad_file_of_rules_is_explained(tmp_path, option, text, message):
    (tmp_path / "mine.dl").write_text(text, errors="surrogateescape")
    with pytest.raises(jscfa.JscfaError, match=re.escape(message)):
        jscfa.analyze(IDENTITY, **{option: tmp_path / "mine.dl"})


@pytest.mark.parametrize("flags", [["--rules", "a.dl", "-s", "arg"], ["--policy", "a.dl", "-s", "arg"]])
def test_two_policies_at_once_are_wrong_usage(flags):
    assert cli.run(["analyze", str(IDENTITY), *flags]) == 2


def test_the_profile_names_shipped_files_and_lines(tmp_path, capsys):
    flags = ["-s", "0-cfa", "--profile", "--format", "json", "-o", str(tmp_path / "results.duckdb")]
    assert cli.run(["analyze", str(IDENTITY), *flags]) == 0
    rules = {row["rule"] for row in json.loads(capsys.readouterr().out) if row["relation"] == "enters"} - {"(commit)"}
    assert any(rule.startswith("core/calls.dl:") for rule in rules)
    for file, line in (rule.split(":") for rule in rules):
        assert "enters(" in (FOLDER / file).read_text().splitlines()[int(line) - 1]


def test_declarations_are_read_as_the_parser_reads_them():
    variant = assemble()
    parsed = compile_program(Source(variant.name, variant.text)).relations
    read = {name: each.columns for each in relations(variant.parts) if not each.is_nested for name in each.names}
    assert len(read) > 100
    assert read == {name: [(column.name, column.type) for column in parsed[name].columns] for name in read}
    assert set(input_names(variant.parts)) == {name for name, relation in parsed.items() if relation.is_input}

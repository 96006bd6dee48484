import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import jscfa
from jscfa.analysis import pipeline
from jscfa.analysis.selection import select_functions
from jscfa.options import Options
from jscfa.rules.errors import RulesError
from jscfa.rules.selection import Entry, read_selection, selection_text

MAIN = """\
const { borrowed } = require("@scope/tools");
function same(value) { return value; }
function other(value) { return value; }
class Tasks { make(job) { return { job }; } }
same(function a() {})(); same(function b() {})();
other(function c() {})(); other(function d() {})();
new Tasks().make(function e() {}).job(); new Tasks().make(function f() {}).job();
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("selection")
    package = folder / "node_modules/@scope/tools"
    package.mkdir(parents=True)
    (package / "package.json").write_text('{"name": "@scope/tools", "version": "1.0.0"}')
    (package / "index.js").write_text("function borrowed() {}\nexports.borrowed = borrowed;\n")
    (folder / "main.js").write_text(MAIN)
    return folder


def test_selected_functions_have_their_own_policy(folder, engine):
    entries = [
        Entry("arg1", names=("same", "other", "absent")),
        Entry("1-cfa+1h", places=("main.js:4:15",)),
        Entry("0-cfa", places=("main.js:3",)),
    ]
    (folder / "policy.toml").write_text(selection_text(entries))
    with jscfa.analyze(
        folder / "main.js", sensitivity="0-cfa", select=folder / "policy.toml", engine=engine
    ) as results:
        targets = results.sql(
            "SELECT string_agg(callee, '' ORDER BY callee) AS names FROM calls WHERE length(callee) = 1 "
            "GROUP BY site_id ORDER BY site_id"
        )
        warnings = results.sql("SELECT file, message FROM diagnostics WHERE severity = 'warning'")
    assert list(targets.names) == ["a", "b", "cd", "cd", "e", "f"]
    assert warnings.values.tolist() == [[str(folder / "policy.toml"), "entry 1: 'absent' in names matches no function"]]


@pytest.mark.parametrize(
    ("selector", "pattern", "expected"),
    [
        ("names", "make", ["make"]),
        ("names", "ake", []),
        ("places", "./main.js:5", ["a", "b"]),
        ("places", "main.js:5:31", ["b"]),
        ("places", "main.js:1", []),
        ("files", "node_modules/**", ["borrowed"]),
        ("files", "index.js", ["borrowed"]),
        ("packages", "@scope/*", ["borrowed"]),
        ("packages", "tools", []),
    ],
)
def test_selectors(folder, selector, pattern, expected):
    program = pipeline.extract(Options((str(folder / "main.js"),), root=str(folder))).program
    names = {file.base + id: name for file in program.files for id, name in file.facts.functions}
    rows, warnings = select_functions(program, [Entry("1-cfa", **{selector: (pattern,)})], folder / "policy.toml")
    assert sorted(names[id].rpartition(".")[2] for id, _ in rows) == expected
    assert len(warnings) == (not expected)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(names=st.lists(st.text(), min_size=1, max_size=3), comment=st.text())
def test_what_is_written_is_read_back_whatever_the_text(folder, names, comment):
    path = folder / "written.toml"
    path.write_text(selection_text([Entry("1-cfa", tuple(names), comment=comment)], comment), encoding="utf-8")
    assert read_selection(path) == [Entry("1-cfa", tuple(names))]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("version = ", "is not valid TOML"),
        ("", "must start with `version = 1`"),
        ("version = 2", "has version 2"),
        ("version = 1\npolicy = 'arg'", "unknown key 'policy'"),
        ("version = 1\n[select]\npolicy = 'arg'", "write each entry as a [[select]] table"),
        ("version = 1\n[[select]]\nnames = ['f']", "entry 1 needs a policy"),
        ("version = 1\n[[select]]\npolicy = 'ark'", "entry 1: unknown policy 'ark'"),
        ("version = 1\n[[select]]\npolicy = 'arg'", "entry 1 selects nothing"),
        ("version = 1\n[[select]]\npolicy = 'arg'\nname = ['f']", "unknown key 'name'"),
        ("version = 1\n[[select]]\npolicy = 'arg'\nnames = 'f'", "names must be a list of strings"),
        ("version = 1\n[[select]]\npolicy = 'arg'\nplaces = ['a.js']", "is not FILE:LINE"),
    ],
)
def test_a_bad_file_is_explained(tmp_path, text, message):
    (tmp_path / "policy.toml").write_text(text)
    with pytest.raises(RulesError, match=f"policy.toml: .*{re.escape(message)}"):
        read_selection(tmp_path / "policy.toml")

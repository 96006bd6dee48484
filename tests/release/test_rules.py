"""Users' own rules: the `Policy` interface, the two examples, and a whole program that the release generated."""

import pytest

import jscfa
from jscfa import cli

FUNCTIONS = "function left() {} function right() {}"
WRAPPED = f"""{FUNCTIONS} function same(x) {{ return x; }} function wrap(x) {{ return same(x); }}
wrap(left)();
wrap(right)();
"""
MADE = f"""{FUNCTIONS} function task(job) {{ return {{ job }}; }}
task(left).job();
task(right).job();
"""
# No string of call sites tells these apart, as both values come through the last call.
PAIRED = f"""{FUNCTIONS} function start(plugin) {{ plugin.accept(plugin.token); }}
const a = {{ token: left, accept(token) {{ token(); }} }};
const b = {{ token: right, accept(token) {{ token(); }} }};
for (const plugin of [a, b]) start(plugin);
"""
OWN_SITES = """
.comp Sites : Policy {
    tag("mine").
    want_newest(caller, "mine", k - 1) :- request(_, _, caller, _), depth(k).
    context(call, callee, [["mine", site, ""], older]) :-
        request(call, site, caller, callee), depth(k), newest(caller, "mine", k - 1, older).
}
"""
OWN_VALUES = """
.comp Mine : Policy {
    pinned(f, 0) :- function(f, _, _), parameter(f, 0, _).
    context(call, callee, nil) :- request(call, _, _, callee).
    context(call, callee, [["value", id, text], nil]), binds(call, callee, [["value", id, text], nil], 0, value) :-
        passes(call, callee, 0, value), label(value, id, text).
}
"""
OWN_HEAP = ".comp Mine : Sites { .override heap\n depth(1). heap(frame, frame) :- heap_request(frame). }"
POLICIES = {
    "request, context, depth, newest": (OWN_SITES + ".comp Mine : Sites { depth(2). heap_depth(0). }", [WRAPPED]),
    "tag, heap_depth": (OWN_SITES + ".comp Mine : Sites { depth(1). heap_depth(1). }", [MADE]),
    "heap, heap_request": (OWN_SITES + OWN_HEAP, [MADE]),
    "pinned, passes, binds, label": (OWN_VALUES, [PAIRED]),
    "ByValues": (
        '.comp Mine : ByValues { tag("first"). heap_depth(0). pinned(f, 0) :- parameter(f, 0, _). }',
        [PAIRED],
    ),
    "Both, CallSites, AllArguments": (
        ".comp TwoSites : CallSites { depth(2). heap_depth(1). }\n.comp Values : AllArguments { heap_depth(0). }\n"
        ".comp Mine : Both<TwoSites, Values> {}",
        [MADE, PAIRED],
    ),
}
APART = [[2, "left"], [3, "right"]]


def calls(folder, source, **options):
    (folder / "main.js").write_text(source)
    with jscfa.analyze(folder / "main.js", **options) as results:
        return results.sql(
            "SELECT line, callee FROM calls WHERE callee IN ('left', 'right') ORDER BY ALL"
        ).values.tolist()


@pytest.mark.parametrize("uses", POLICIES)
def test_a_policy_keeps_calls_apart(tmp_path, uses):
    text, sources = POLICIES[uses]
    (tmp_path / "mine.dl").write_text(text)
    for source in sources:
        assert calls(tmp_path, source, policy=tmp_path / "mine.dl") == APART


def test_the_example_of_a_policy(data, tmp_path):
    source = f"""{FUNCTIONS} function same(x) {{ return x; }}
function first() {{ same(left)(); }}
function second() {{ same(right)(); }}
({{ get both() {{ first(); second(); }} }}).both;
"""
    assert calls(tmp_path, source, policy=data / "rules/callers.dl") == APART


@pytest.mark.parametrize("policy", ["1-cfa", "callers.dl"])
def test_the_example_of_a_query(data, policy):
    folder = data / "rules"
    options = {"policy": folder / policy} if policy.endswith(".dl") else {"sensitivity": policy}
    with jscfa.analyze(folder / "server.js", with_rules=folder / "taint.dl", **options) as results:
        assert results.injection[["source", "source_line", "sink_line", "name"]].values.tolist() == [
            ['fs.readFileSync("branch.txt", "utf8")', 10, 11, "child_process.execSync"]
        ]


def test_the_example_of_a_query_under_the_default_policy(data):
    with jscfa.analyze(data / "rules/server.js", with_rules=data / "rules/taint.dl") as results:
        assert [10, 11] in results.injection[["source_line", "sink_line"]].values.tolist()


def test_a_whole_program(stored, tmp_path):
    source = f"{FUNCTIONS} function same(x) {{ return x; }}\nsame(left)();\nsame(right)();\n"
    assert calls(tmp_path, source, rules=stored / "1-cfa.dl") == APART


CLASHING = """
.type Node <: symbol
.type Sort = Group {size: number} | Lone {}
.comp Fine { .decl flow(n: number) flow(3). }
.init mine = Fine
.decl sort(sort: Sort)
sort($Group(2)).
.decl hole, host(possible: Node)
hole("mine"). host(name) :- hole(name).
.decl possible(hole: Node, host: number)
possible(hole, host) :- host(hole), sort($Group(size)), mine.flow(n), host = size + n.
.output possible, hole
"""


def test_names_that_came_after_the_release_stay_free(tmp_path, engine):
    (tmp_path / "mine.dl").write_text(CLASHING)
    (tmp_path / "main.js").write_text("function never() {}")
    with jscfa.analyze(tmp_path / "main.js", with_rules=tmp_path / "mine.dl", engine=engine) as results:
        assert results.possible.to_dict("records") == [{"hole": "mine", "host": 5}]
        assert results.hole.to_dict("records") == [{"possible": "mine"}]
        assert list(results.functions.liveness) == ["live", "dead"]


def test_declaring_one_of_ours_again_without_filling_it_is_an_error(tmp_path):
    (tmp_path / "mine.dl").write_text(".decl reachable(f: Scope)\n.decl seen(f: Scope)\nseen(f) :- reachable(f).")
    with pytest.raises(jscfa.JscfaError, match=r"mine\.dl:1: .*reachable"):
        calls(tmp_path, "", with_rules=tmp_path / "mine.dl")


def test_tables_that_came_after_the_release_make_way(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.dl").write_text(".decl holes, entries(n: number)\nholes(1). entries(2).\n.output holes, entries")
    (tmp_path / "a.js").write_text("function maybe() {}\nfunction never() {}\n({}).lost(maybe); require('fs').rm();")
    with jscfa.analyze("a.js", with_rules=["mine.dl"], output="r.duckdb") as results:
        assert (list(results.holes.n), list(results.entries.n)) == ([1], [2])
    assert cli.run(["unused", "r.duckdb", "--possible", "--format", "csv", "--sarif", "out.sarif"]) == 0
    assert "maybe,a.js,1,1,,may be called,possible,unresolved" in capsys.readouterr().out
    assert cli.run(["path", "r.duckdb", "--to", "fs.rm"]) == 0
    assert "[production]" in capsys.readouterr().out

"""Callbacks that are too many for a variable still get an edge from the call that runs them."""

import pytest
from rules.language.programs import not_live

import jscfa


def each(text, count):
    return "".join(text.replace("#", str(number)) for number in range(count))


def last_line_calls(root, source):
    (root / "main.js").write_text(source)
    with jscfa.analyze(root / "main.js", sensitivity="0-cfa") as results:
        callees = results.sql("SELECT callee FROM calls WHERE line = 2 AND callee_id NOT NULL").callee
        holes = set(results.sql("SELECT kind FROM holes WHERE line = 2").kind)
    return {name.rpartition(".")[2] for name in callees}, holes


@pytest.mark.parametrize(
    ("parameter", "argument"), [("job", "function job#() {}"), ("{ job }", "{ job: function job#() {} }")]
)
def test_behind_a_crowded_group(tmp_path, parameter, argument):
    source = (
        f"function add({parameter}) {{ enqueue(job); }} {each(f'add({argument}); ', 150)}"
        f"function enqueue(job) {{ start(job); }} {each('enqueue(function early#() {}); ', 20)}"
        f"{each('start(function urgent#() {}); ', 20)} function start(job) {{\njob(); }}"
    )
    callees, holes = last_line_calls(tmp_path, source)
    assert callees == set((each("job# ", 150) + each("early# ", 20) + each("urgent# ", 20)).split())
    assert "crowded" in holes


def test_under_a_name_that_the_source_only_copies_to(tmp_path):
    source = (
        "function parse(job) { return { job }; } function Task(job) { this.work = parse(job).job; }"
        "function add(job) { return new Task(job); } const first = new Task(function first() {});"
        f"for (const task of [first, {each('add(function job#() {}), ', 40)}])\ntask.work();"
    )
    assert last_line_calls(tmp_path, source)[0] == {"first", *each("job# ", 40).split()}


def test_through_apply_where_a_function_has_its_own(tmp_path):
    source = (
        "function plugin() {} plugin.apply = function apply() {};"
        f"for (const job of [plugin, {each('function job#() {}, ', 40)}])\njob.apply(null, []);"
    )
    assert last_line_calls(tmp_path, source)[0] >= {"apply", *each("job# ", 40).split()}


@pytest.mark.parametrize(
    ("body", "use"),
    [
        ("given();", "any(function late() {});"),
        ("[1].forEach(given);", "any(function late() {});"),
        ("return function late() {};", "any()();"),
        (f"for (const part of [{each('{}, ', 20)} function late() {{}}]) return part;", "any()();"),
        ("throw function late() {};", "try { any(); } catch (thrown) { thrown(); }"),
    ],
)
def test_what_a_distant_function_would_take_or_give_is_possible(tmp_path, body, use):
    source = (
        f"const far = [function special(given) {{ {body} }}, {each('function far#() {}, ', 150)}];"
        f"const near = [{each('function near#() {}, ', 20)}]; near.push(far[process.argv.length]);"
        f"const any = near.pop(); {use} function never() {{}}"
    )
    assert {name: state for name, (state, _) in not_live(tmp_path, source).items()} == {
        "late": "possible",
        "never": "dead",
    }


def test_from_merged_visitors_under_a_name_from_a_mixed_list(tmp_path):
    source = (
        f"const kinds = [{each('`kind#`, ', 20)} function stray() {{}}];"
        f"const visitors = [{each('{ kind#() {}, other#() {} }, ', 20)}];"
        "for (const visitor of visitors) for (const kind of kinds) run(visitor[kind]);"
        "function run(enter) {\nenter(); }"
    )
    assert last_line_calls(tmp_path, source)[0] == set(each("kind# ", 20).split())

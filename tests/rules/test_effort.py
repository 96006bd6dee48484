"""The coarser steps for large programs, brought about on small ones by lower thresholds."""

import pytest

import jscfa
from jscfa.rules.variant import Variant

THRESHOLDS = {"large": ("size > 100000",), "huge": ("size > 100000", "size > 250000")}

SOURCE = """\
class Walker {
  static walk(options) { new Walker().walk(options); }
  walk(options) { options.enter(); }
}
Walker.walk({ enter() {} });
class Leaf { grow() {} }
function outer(plant) { inner(plant); }
function inner(plant) { plant.grow(); }
outer(new Leaf());
function later(job) { relay(job); }
function relay(job) { job(); }
later(function task() {});
function never() { dead(); }
function dead() {}
"""


def edges(tmp_path, source, **options):
    (tmp_path / "main.js").write_text(source)
    with jscfa.analyze(tmp_path / "main.js", **options) as results:
        calls = results.sql("SELECT line, callee, kind FROM calls WHERE callee_id IS NOT NULL")
        return set(calls.itertuples(index=False, name=None))


@pytest.mark.parametrize(("step", "kind"), [("large", "call"), ("huge", "guess")])
def test_coarser_steps_keep_the_calls(tmp_path, monkeypatch, step, kind):
    usual = Variant.text

    def text(variant):
        edited = usual.__get__(variant)
        for threshold in THRESHOLDS[step]:
            assert threshold in edited
            edited = edited.replace(threshold, "size > 0")
        return edited

    monkeypatch.setattr(Variant, "text", property(text))
    assert edges(tmp_path, SOURCE) == {
        (2, "Walker", "new"),
        (2, "Walker.prototype.walk", "call"),
        (3, "enter", "call"),
        (5, "Walker.walk", "call"),
        (7, "inner", "call"),
        (8, "Leaf.prototype.grow", kind),
        (9, "Leaf", "new"),
        (9, "outer", "call"),
        (10, "relay", "call"),
        (11, "task", "call"),
        (12, "later", "call"),
    }


def test_a_callback_runs_even_if_nothing_is_known_of_the_list(tmp_path):
    source = "function each(list) { list.forEach(function visit() { seen(); }); }\nfunction seen() {}\neach();\n"
    assert edges(tmp_path, source) == {(1, "visit", "escaped"), (1, "seen", "call"), (3, "each", "call")}


def test_require_of_an_es_module_takes_its_module_exports(tmp_path):
    (tmp_path / "dual.mjs").write_text('function run() {}\nexport { run as "module.exports" };\n')
    assert (2, "run", "call") in edges(tmp_path, 'const run = require("./dual.mjs");\nrun();\n')


def test_names_are_copied_through_pinned_parameters(tmp_path):
    source = """\
function link(to, from, key) { Object.defineProperty(to, key, { get: () => from[key] }); }
function linkAll(to, from) { for (const key in from) link(to, from, key); }
const api = {};
linkAll(api, { open() {}, shut() {} });
api.open();
"""
    found = edges(tmp_path, source, sensitivity="arg")
    assert {callee for line, callee, kind in found if (line, kind) == (5, "call")} == {"open"}


def test_the_layers_keep_edges_that_were_found_by_name(tmp_path):
    source = """\
function Tool() {}
Tool.prototype.work = function work() {};
const page = { render: new Function("return 1") };
page.render().work();
"""
    assert (4, "Tool.prototype.work", "guess") in edges(tmp_path, source, flow_sensitive=True)

"""What a folder, `--all-functions` and the tables make of the language."""

import pytest
from rules.language.programs import Case, Graph

import jscfa

LIBRARY = {
    "package.json": '{"name": "library", "main": "index.js"}',
    "index.js": """\
const { used } = require('./internal');
class Client { send(done) { this.#sign(); done(); } #sign() {} #unsigned() {} }
function Legacy() {}
Legacy.prototype.old = function () { this.older(); };
Legacy.prototype.older = () => used();
module.exports = {
  Client, Legacy,
  nested: { deep() {} },
  create: () => ({ returned() {} }),
  load: async () => ({ promised() {} }),
};
function forgotten() { onlyFromForgotten(); }
function onlyFromForgotten() {}
""",
    "internal.js": "exports.used = function () {};\nexports.unused = function () {};\n",
}
DEAD = {"#unsigned", "forgotten", "onlyFromForgotten", "unused"}


def analyze(root, files, entry="", **options):
    Case(".", files=files).write(root)
    return jscfa.analyze(root / entry, root=root, **options)


def last_parts(names):
    return {name.rpartition(".")[2] for name in names}


def test_a_folder_makes_its_exports_callable(tmp_path):
    with analyze(tmp_path, LIBRARY) as results:
        assert last_parts(results.sql("SELECT name FROM functions WHERE NOT reachable").name) == DEAD
        calls = results.sql(
            "SELECT callee, kind FROM calls WHERE file = 'index.js' AND line IN (2, 4) ORDER BY site_id"
        )
    assert calls.values.tolist() == [
        ["Client.prototype.#sign", "call"],
        ["<unknown>", "external"],
        ["Legacy.prototype.older", "call"],
    ]


def test_a_file_exports_nothing(tmp_path):
    with analyze(tmp_path, LIBRARY, "index.js") as results:
        assert set(results.sql("SELECT name FROM functions WHERE reachable").name) == {"<module>"}
        assert set(results.sql("SELECT status FROM call_sites WHERE line = 12").status) == {"unreachable"}


def test_all_functions_finds_calls_in_dead_code_and_keeps_it_dead(tmp_path):
    with analyze(tmp_path, LIBRARY, all_functions=True) as results:
        assert list(results.sql("SELECT callee FROM calls WHERE caller = 'forgotten'").callee) == ["onlyFromForgotten"]
        assert last_parts(results.sql("SELECT name FROM functions WHERE NOT reachable").name) == DEAD


def test_listeners(tmp_path):
    source = """\
const { EventEmitter } = require('events');
const bus = new EventEmitter(), OPEN = 'open';
function opened() {}
bus.on(OPEN, opened);
bus.once('shut', function closed() {}.bind(null));
bus.addListener(process.argv[2], function anything() {});
document.addEventListener('click', function clicked() {});
function unreached() { bus.on('open', opened); }
"""
    with analyze(tmp_path, {"main.js": source}, "main.js") as results:
        rows = results.sql("SELECT line, target, event, handler FROM listeners ORDER BY line").values.tolist()
    assert rows == [
        [4, "events.EventEmitter", "open", "opened"],
        [5, "events.EventEmitter", "shut", "closed"],
        [6, "events.EventEmitter", "*", "anything"],
        [7, "document", "click", "clicked"],
    ]


def test_each_status_of_a_site(tmp_path):
    source = "(() => {})();\nMath.abs(1);\nfetch('a');\n({}).absent();\n() => Math.abs(1);\n"
    with analyze(tmp_path, {"main.js": source}, "main.js") as results:
        statuses = list(results.sql("SELECT status FROM call_sites ORDER BY line").status)
    assert statuses == ["resolved", "native", "external", "unresolved", "unreachable"]


def test_what_stays_unseen_has_a_diagnostic(tmp_path):
    source = (
        "eval('f()');\nrequire('absent');\nrequire('./addon.node');\nrequire(process.argv[2]);\nnew Function('f()');\n"
    )
    with analyze(tmp_path, {"main.js": source, "addon.node": ""}, "main.js") as results:
        assert list(results.sql("SELECT line FROM diagnostics WHERE file = 'main.js' ORDER BY 1").line) == [
            1,
            2,
            3,
            4,
            5,
        ]


@pytest.mark.parametrize(("correlation", "expected"), [(True, {"open"}), (False, {"open", "shut"})])
def test_correlation_can_be_turned_off(tmp_path, correlation, expected):
    source = (
        "const from = { open() {}, shut() {} }, to = {};\nfor (const key in from) to[key] = from[key];\nto.open();\n"
    )
    with analyze(tmp_path, {"main.js": source}, "main.js", correlation=correlation) as results:
        assert set(results.sql("SELECT callee FROM calls WHERE line = 3").callee) == expected


@pytest.mark.parametrize("code", ["function f() {}", "class A {}", "() => {}"])
def test_a_function_ends_before_a_comment(tmp_path, code):
    (tmp_path / "main.js").write_text(f"{code} // A remark\n")
    assert {place.end_col for place in Graph(tmp_path, ["main.js"]).names if place.end_line == 1} == {len(code) + 1}

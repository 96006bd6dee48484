"""What `jscfa trace` records, and how it treats the command."""

import gzip
import json
import signal
import subprocess
import sys

import pytest

from jscfa.trace.model import load

pytestmark = pytest.mark.node


def test_edges(project):
    source = """\ufeffconst wide = '😀é'; function direct() {} direct();\r
[1, 2].forEach(function each() { direct(1); });
setTimeout(function later() {});
new (require('events'))().on('x', function listener() {}).emit('x');
class Base { constructor() {} static make() {} }
class Derived extends Base { constructor() { super(); } get size() { return 1; } } // comment
new Derived().size; Base.make();
function* numbers() {} numbers().next();
const chain = { first() { return chain; }, second() {} }; chain?.first().second();
direct.call(null); direct`x`; eval('direct(2)');
(async function waits() { direct(await 1); direct(await 2); })();
function never() {}
"""
    project.write({"app.js": source})
    _, trace = project.trace("node", "app.js")
    assert project.edges(trace) == {
        ("direct()", "direct"),
        ("[1, 2].forEach(function each() { direct(1); })", "each"),
        ("direct(1)", "direct"),
        ("new Derived()", "Derived"),
        ("super()", "Base"),
        ("Base.make()", "make"),
        ("chain?.first()", "first"),
        ("chain?.first().second()", "second"),
        ("direct.call(null)", "direct"),
        ("direct`x`", "direct"),
        ("(async function waits() { direct(await 1); direct(await 2); })()", "waits"),
        ("direct(await 1)", "direct"),
        ("direct(await 2)", "direct"),
    }
    spans = {name: project.text(place) for place, name in trace.functions.items()}
    assert spans.keys() - {name for _, name in project.edges(trace)} == {"later", "listener", "size", "numbers"}
    assert spans["direct"] == "function direct() {}"
    assert spans["make"] == "static make() {}"
    assert spans["Derived"] == "class Derived extends Base { constructor() { super(); } get size() { return 1; } }"


def test_super_through_a_class_without_a_constructor_is_no_edge_to_the_grandparent(project):
    source = """class Root { constructor() {} }
class Silent extends Root {}
class Far extends Silent { constructor() { super(1); } }
class Near extends Root { constructor() { super(2); } }
class Last extends Near { constructor() { super(3); } }
new Far(); new Last();
"""
    project.write({"app.js": source})
    _, trace = project.trace("node", "app.js")
    assert project.edges(trace) == {
        ("new Far()", "Far"),
        ("new Last()", "Last"),
        ("super(3)", "Near"),
        ("super(2)", "Root"),
    }


def test_values_are_named_by_where_they_were_made(project):
    source = """class A { constructor() { this.own = []; } }
class B extends A { constructor() { super(); } copy(to, key, data) { to[key] = this[key]; done(() => 1); } }
function done(callback) { return /x/; }
new B().copy({ n: 1 }, 'own', 'hunter2');
({})['password'];
"""
    project.write({"app.js": source})
    _, trace = project.trace("node", "app.js")
    [(signature, activation)] = [
        item for item in trace.activations.items() if trace.functions.get(item[0].function) == "copy"
    ]
    assert project.text(signature.receiver) == "new B()"
    assert [project.text(value) for value in signature.arguments] == ["{ n: 1 }", "string:own", "string"]
    assert {tuple(map(project.text, access)) for access in activation.accesses} == {
        ("read", "this[key]", "new B()", "string:own", "[]"),
        ("write", "to[key]", "{ n: 1 }", "string:own", "[]"),
        ("result", "done(() => 1)", "unknown", "unknown", "/x/"),
    }
    assert [project.text(call.arguments[0]) for call in activation.calls] == ["() => 1"]
    stored = gzip.decompress((project.root / "run.trace").read_bytes()).decode()
    assert "hunter2" not in stored
    assert "password" not in stored
    assert str(project.root) not in stored


def test_npm_modules_children_and_workers(project):
    files = {
        "package.json": json.dumps({"scripts": {"test": "node main.mjs"}}),
        "main.mjs": """import { named } from './lib.cjs';
import { fork } from 'node:child_process';
import { Worker } from 'node:worker_threads';
import './cycle.mjs';
import '../outside.cjs';
export function hoisted(x = [].length) {}
named(); fork('child.js'); new Worker('./worker.mjs');
""",
        "cycle.mjs": "import { hoisted } from './main.mjs'; hoisted();",
        "lib.cjs": "exports.named = function () { console.log('named'); };",
        "child.js": "function inChild() {} inChild(); process.kill(process.pid, 'SIGKILL');",
        "worker.mjs": "function inWorker() {} inWorker();",
        "../outside.cjs": "function outside() {} outside();",
    }
    project.write(files)
    done, trace = project.trace("npm", "test", "--silent", "--no-update-notifier", "--logs-max=0")
    assert (done.returncode, done.stdout) == (0, "named\n")
    assert project.edges(trace) == {(f"{name}()", name) for name in ("named", "hoisted", "inChild", "inWorker")}
    assert {path.name for path in project.root.iterdir()} == {*files, "run.trace"} - {"../outside.cjs"}
    assert all((project.root / name).read_text() == text for name, text in files.items())


def test_input_output_and_status_pass_through(project):
    project.write({"app.js": "console.log(require('fs').readFileSync(0, 'utf8')); console.error('e'); process.exit(7)"})
    done, _ = project.trace("node", "app.js", input="in")
    assert (done.returncode, done.stdout, done.stderr.splitlines()[0]) == (7, "in\n", "e")


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_reaches_the_command_and_the_trace_is_kept(project, number):
    project.write({"app.js": "function f() {} f(); console.log('ready'); setTimeout(f, 60000);"})
    command = [sys.executable, "-m", "jscfa", "trace", "--", "node", "app.js"]
    with subprocess.Popen(command, cwd=project.root, stdout=subprocess.PIPE, start_new_session=True) as process:
        process.stdout.readline()
        process.send_signal(number)
        assert process.wait(60) == -number
    assert project.edges(load(project.root / "run.trace")) == {("f()", "f")}


def test_files_that_cannot_take_probes_run_as_they_are(project):
    project.write(
        {
            "app.js": """require('./latin.js'); require('./clash.js'); require('./joined.js');
require.extensions['.up'] = (module, file) => module._compile('console.log("compiled")', file); require('./a.up');
try { require('./broken.js'); } catch (error) { console.log(error.name); }""",
            "latin.js": b"console.log('latin') // \xe9",
            "clash.js": "const __jscfa = 'clash'; console.log(__jscfa);",
            "joined.js": "let f = () => {}\n['joined'].forEach(x => console.log(x))",
            "a.up": "other text",
            "broken.js": "\nlet = = 1",
        }
    )
    done, trace = project.trace("node", "app.js")
    assert done.stdout.split() == ["latin", "clash", "joined", "compiled", "SyntaxError"]
    assert trace.skipped.keys() == {"latin.js", "clash.js", "joined.js", "a.up", "broken.js"}
    assert "broken.js: ran without being traced: it cannot be parsed as JavaScript at line 2" in done.stderr


def test_a_module_may_export_under_reserved_words(project):
    project.write(
        {
            "app.mjs": "import { function as f, null as g } from './all.mjs'; console.log(f(), g.class());",
            "all.mjs": "export { function } from './lib.mjs'; export * as null from './lib.mjs';",
            "lib.mjs": "function one() { return 1; } function two() { return 2; }\n"
            "export { one as function, two as class };",
        }
    )
    done, trace = project.trace("node", "app.mjs")
    assert (done.stdout, trace.skipped) == ("1 2\n", {})


def test_a_long_run_is_bounded_and_loses_no_edge(project):
    source = """const table = {};
function put(key) { table[key] = 1; }
function last() {}
for (let i = 0; i < 60000; i++) { put('k' + i); table['k' + i]; }
put(last); last();
"""
    project.write({"app.js": source})
    done, trace = project.trace("node", "app.js")
    assert trace.truncated == {"values", "names"}
    assert "truncated" in done.stderr
    assert project.edges(trace) == {("put('k' + i)", "put"), ("put(last)", "put"), ("last()", "last")}
    assert (project.root / "run.trace").stat().st_size < 20_000


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["-o", "app.js"], "app.js: will not replace a file that is not a jscfa trace"),
        (["-o", "absent/run.trace"], "the folder absent does not exist"),
        (["--root", "absent"], "absent: no such folder"),
    ],
)
def test_bad_options_are_refused_before_the_run(project, options, message):
    project.write({"app.js": "console.log('ran')"})
    done = project.jscfa("trace", *options, "--", "node", "app.js")
    assert (done.returncode, done.stdout) == (1, "")
    assert message in done.stderr


def test_an_unknown_command_writes_nothing(project):
    done = project.jscfa("trace", "--", "./absent")
    assert (done.returncode, done.stderr) == (1, "error: ./absent: cannot run it: No such file or directory\n")
    assert not list(project.root.iterdir())

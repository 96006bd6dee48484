"""Each line says which outside functions have a row in `calls` there."""

import re

import pytest

import jscfa
from jscfa import cli

PROGRAM = """\
const { exec, spawn } = require("child_process"), util = require("util"), fs = require("fs"), os = require("os");
const absent = require("absent"), { EventEmitter } = require("events"), https = require("https");
const run = util.promisify(exec); //=> util.promisify
run("a"); //=> <promisified> <unknown> child_process.exec
exports.later = util.promisify(spawn); //=> util.promisify child_process.spawn
exports.bound = fs.rm.bind(fs); //=> Function.prototype.bind fs.rm
["a"].forEach(exec); //=> Array.prototype.forEach child_process.exec
["1"].map(eval); //=> Array.prototype.map eval
Reflect.apply(exec, null, ["a"]); //=> Reflect.apply child_process.exec
setTimeout(exec.bind(null, "a")); //=> setTimeout Function.prototype.bind child_process.exec
Promise.resolve("a").then(absent.get); //=> Promise.resolve Promise.prototype.then absent.get
const emitter = new EventEmitter().on("job", spawn); //=> events.EventEmitter events.EventEmitter.prototype.on
emitter.emit("job"); //=> events.EventEmitter.prototype.emit child_process.spawn
fs.watch(".", exec); //=> fs.watch child_process.exec
fs.watch(".", run); //=> fs.watch child_process.exec
fs.watch(".", spawn.bind(null)); //=> fs.watch Function.prototype.bind child_process.spawn
absent().use(exec); //=> absent <unknown>.use child_process.exec
absent.all({ type: String, steps: [{ exec }] }); //=> absent.all child_process.exec
[].push(exec); //=> Array.prototype.push
fs.open(process.env.home, fs.constants.O_RDONLY, os.EOL, os, process.stdout); //=> fs.open
util.format(absent); console.log(exec); //=> util.format console.log
https.request("a"); //=> https.request
https.createServer().listen(process.env.port); //=> https.createServer http.Server.prototype.listen <unknown>.listen
require("stream").pipeline(process.stdin); //=> stream stream.pipeline
require("events").once(emitter, "a"); //=> events events.once
require("fs/promises").stat("a"); //=> fs/promises fs/promises.stat
const pick = (key) => ({ exec, other() {} })[key];
pick(process.argv[2])(); //=> child_process.exec
const many = { a() {}, b() {}, c() {}, d() {}, e() {}, f() {}, g() {}, h() {}, i() {}, j() {}, k() {}, l() {}, m() {} };
Object.assign(many, { n() {}, o() {}, p() {}, q() {}, r() {}, run: [[spawn]][0][0] }); //=> Object.assign
many[process.argv[2]](); //=> child_process.spawn <unknown>
class Shelf { lookUp() {} }
new Shelf().lookUp();
"""


@pytest.fixture(scope="module")
def main(tmp_path_factory):
    path = tmp_path_factory.mktemp("outside") / "main.js"
    path.write_text(PROGRAM)
    jscfa.analyze(path, output=path.with_name("results")).close()
    return path


def test_an_outside_function_has_its_own_row_under_its_written_name(main, engine):
    lines = enumerate(PROGRAM.splitlines(), 1)
    expected = {line: set(found[1].split()) for line, text in lines if (found := re.search("//=> (.*)", text))}
    with jscfa.analyze(main, engine=engine) as results:
        rows = results.sql("SELECT line, list(callee) FROM calls WHERE callee_id IS NULL AND line > 2 GROUP BY line")
    assert {line: set(callees) for line, callees in rows.values} == expected


@pytest.mark.parametrize(
    ("target", "found"),
    [
        ("https.request", "https.request"),
        ("http.request", None),
        ("stream.Stream.pipeline", "stream.pipeline"),
        ("events.EventEmitter.once", "events.once"),
        ("EventEmitter.emit", "events.EventEmitter.prototype.emit"),
        ("events.emit", None),
        ("fs.promises.stat", "fs/promises.stat"),
        ("Shelf.lookUp", "Shelf.prototype.lookUp"),
    ],
)
def test_a_target_has_several_spellings(main, capsys, target, found):
    results = str(main.with_name("results"))
    assert cli.run(["path", results, "--to", target, "--fail"]) == (1 if found else 0)
    assert (f"  {found}" if found else "No chain") in capsys.readouterr().out
    assert cli.run(["callers", results, target]) == (0 if found else 1)
    assert (found or "") in capsys.readouterr().out

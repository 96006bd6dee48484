"""The host calls the methods of what it is given, so those are never dead, in a dependency either."""

import pytest
from rules.language.programs import not_live

from jscfa.errors import JscfaError

IMPORTS = "const http = require('http'), stream = require('stream'), readline = require('readline');\n"
INPUT = "class Input extends require('events') { resume() {} }\n"
SINK = "class Sink { once() {} }\n"

# Each program, with the one function that Node calls.
PROGRAMS = {
    "an instance in a record": (INPUT + "readline.createInterface({ input: new Input() });", "resume"),
    "an instance in an instance": (
        INPUT + "class Options { input = new Input() } readline.createInterface(new Options());",
        "resume",
    ),
    "to a module that is an argument": (
        INPUT + "(lib => lib.createInterface({ input: new Input() }))(readline);",
        "resume",
    ),
    "through apply": (INPUT + "readline.createInterface.apply(null, [{ input: new Input() }]);", "resume"),
    "through promisify": (
        "class Text { get encoding() {} } require('util').promisify(require('fs').readFile)('a', new Text());",
        "encoding",
    ),
    "to a callee that is lost": (
        "class Agent { addRequest() {} } ({ http })[process.argv[2]].request({ agent: new Agent() });",
        "addRequest",
    ),
    "as a member of a module": ("class Agent { addRequest() {} } http.globalAgent = new Agent();", "addRequest"),
    "to a constructor with a model": (INPUT + "new http.IncomingMessage(new Input());", "resume"),
    "to a method with a model": (SINK + "stream.Readable.from([]).pipe(new Sink());", "once"),
    "to a method without one": (SINK + "require('zlib').createGzip().end('a').pipe(new Sink());", "once"),
    "to a method that may be the program's": (
        "const on = (target, listener) => target.addEventListener('abort', listener);"
        "on({ addEventListener() {} }); on(new AbortController().signal, function aborted() {});",
        "aborted",
    ),
    "what a callback returns": (
        SINK + "http.request({ createConnection: () => new Sink() });",
        "once",
    ),
    "a class": (
        "class Request { parse() {} } http.createServer({ IncomingMessage: Request }); new Request();",
        "parse",
    ),
    "a listener": (
        "const keys = new (require('events'))(); keys.on('keypress', function pressed() {});"
        "readline.emitKeypressEvents(keys);",
        "pressed",
    ),
}


@pytest.mark.parametrize("name", PROGRAMS)
def test_it_is_possible(tmp_path, name):
    source, function = PROGRAMS[name]
    assert not_live(tmp_path, IMPORTS + source, as_dependency=True) == {function: ("possible", "outside")}


@pytest.mark.parametrize(
    "call", ["Buffer.isBuffer(sink)", "require('util').types.isMap(sink)", "console.log({ sink })", "[].push(sink)"]
)
def test_a_function_that_only_looks_at_its_argument_leaves_the_methods_dead(tmp_path, call):
    assert not_live(tmp_path, f"{SINK}const sink = new Sink(); {call};", as_dependency=True) == {"once": ("dead", "")}


def test_a_model_can_doubt_a_single_method(tmp_path):
    source = "class Sink { once() {} other() {} } require('stream').Readable.from([]).pipe(new Sink());"
    assert not_live(tmp_path, source) == {"once": ("possible", "outside"), "other": ("dead", "")}


def test_the_doubts_of_a_users_model(tmp_path):
    (tmp_path / "db.toml").write_text(
        """
        version = 1
        walks = "db.save"
        modules.db = "db"
        hooks."db.Table" = "before{Save,Drop} @get:name"
        [functions]
        "db.Table" = "result = this"
        "db.Table.prototype.drop db.save" = "nothing"
        "db.use" = "doubt(arg0)"
        """
    )
    source = """
        const db = require('db');
        class Users extends db.Table { beforeSave() {} get name() {} never() {} }
        class Plugin { install() {} }
        new Users();
        db.use(new Plugin());
        db.save({ rows: [{ get total() {} }] });
    """
    assert not_live(tmp_path, source, models=[tmp_path / "db.toml"]) == {
        "beforeSave": ("possible", "hook"),
        "name": ("possible", "hook"),
        "total": ("possible", "hook"),
        "install": ("possible", "outside"),
        "never": ("dead", ""),
    }


def test_hooks_that_are_no_string_are_refused(tmp_path):
    (tmp_path / "db.toml").write_text('version = 1\n[hooks]\nTable = ["save"]\n')
    with pytest.raises(JscfaError, match=r"db.toml: \[hooks\] Table: expected a string"):
        not_live(tmp_path, "", models=[tmp_path / "db.toml"])

"""What a possible function may call is possible too, though its code is not analysed."""

import pytest
from rules.language.programs import not_live

EMITTER = "const bus = new (require('events'))(); bus.on('stop', function ran() {});"
RUN = "function run(job) { job.ran(); } run({ ran() {} });"

# What is set up, and what the possible function then does. Under Node, that calls `ran`.
PROGRAMS = {
    "in a list": ("const jobs = [function ran() {}];", "jobs.pop()()"),
    "in a map": ("const jobs = new Map([['a', function ran() {}]]);", "jobs.get('a')()"),
    "in a list under a name": ("const app = { jobs: new Set([function ran() {}]) };", "for (const j of app.jobs) j()"),
    "in a list in a map": ("const jobs = new Map([[1, [function ran() {}]]]);", "jobs.get(1).pop()()"),
    "in a table": ("const jobs = { ran() {} };", "for (const key in jobs) jobs[key]()"),
    "in a table under a name": ("const app = { jobs: { ran() {} } };", "Object.values(app.jobs)[0]()"),
    "bound": ("const job = function ran() {}.bind(null);", "job()"),
    "promisified": ("const job = require('util').promisify(function ran() {});", "job()"),
    "returned before": ("const make = () => function ran() {}; make();", "make()()"),
    "under a symbol": ("const key = Symbol(), jobs = { [key]: function ran() {} };", "jobs[key]()"),
    "named by an argument": ("const jobs = { ran() {}, a() {} }, run = key => jobs[key](); run('a');", "run('ran')"),
    "a setter": ("const box = { set ran(value) {} };", "box.ran = 1"),
    "a listener": (EMITTER, "bus.emit('stop')"),
    "a trap": ("const job = new Proxy(Math.max, { apply: function ran() {} });", "job()"),
    "handed to live code": (RUN + "const mine = { ran() {} };", "run(mine)"),
    "an instance for live code": (
        "class Job { constructor() { this.ran(); } ran() {} } class Kind extends Job { ran() {} } new Kind();",
        "new Job()",
    ),
}


def behind_a_hook(setup, body):
    return f"{setup} ({{ toString() {{ {body}; return 1; }} }}) * 1;"


@pytest.mark.parametrize("name", PROGRAMS)
def test_it_is_possible(tmp_path, name):
    found = not_live(tmp_path, behind_a_hook(*PROGRAMS[name]))
    assert found == {"toString": ("possible", "hook"), "ran": ("possible", "hook")}


def test_a_method_under_a_computed_name_of_this(tmp_path):
    found = not_live(tmp_path, "class Walk { visitA() {} toString() { this['visit' + this.kind](); } } new Walk() * 1;")
    assert found == {"toString": ("possible", "hook"), "visitA": ("possible", "hook")}


def test_live_code_may_call_the_methods_of_a_possible_class(tmp_path):
    found = not_live(tmp_path, behind_a_hook(RUN + "class Job { ran() {} never() {} }", "run(new Job())"))
    assert {name: state for name, (state, _) in found.items()} == {
        "toString": "possible",
        "Job": "possible",
        "ran": "possible",
        "never": "dead",
    }


def test_the_methods_of_a_dead_class_are_dead_whatever_their_names(tmp_path):
    found = not_live(tmp_path, behind_a_hook("class Job { start() {} }", "this.start()"))
    assert found == {"toString": ("possible", "hook"), "Job": ("dead", ""), "start": ("dead", "")}


def test_a_member_of_a_built_in_does_not_mention_its_namesakes(tmp_path):
    setup = "const path = require('path'), own = { keys() {}, join() {} };"
    found = not_live(tmp_path, behind_a_hook(setup, "Object.keys(path.join('a'))"))
    assert found == {"toString": ("possible", "hook"), "keys": ("dead", ""), "join": ("dead", "")}

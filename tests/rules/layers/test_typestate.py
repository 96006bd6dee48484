"""`--typestate`. Each case names the bad transitions on its last line."""

import pytest
from rules.layers.solving import analysed

from jscfa.rules.errors import RulesError
from jscfa.rules.machine_files import read_machine

PRELUDE = "const fs = require('fs'), c = process.argv.length > 2, d = process.argv[3]; let fd;\n"
OPEN, USE, CLOSE = "fd = fs.openSync('f');", "fs.readSync(fd);", "fs.closeSync(fd);"
CASES = {
    "in order": (f"{OPEN} {USE} {CLOSE}", []),
    "same condition": (f"if (c) {OPEN} console.log(); if (c) {{ {USE} {CLOSE} }}", []),
    "other condition": (f"if (c) {OPEN} if (d) {CLOSE}", ["close unopened"]),
    "opposite condition": (f"if (c) {OPEN} if (!c) {CLOSE}", ["close unopened"]),
    "same comparison": (f"if (d === 'w') {OPEN} if (d !== 'w') {{}} else {CLOSE}", []),
    "same property": (f"if (process.env.LOG) {OPEN} if (process.env.LOG) {CLOSE}", []),
    "same conjunction": (f"if (c && d) {OPEN} if (c && d) {CLOSE}", []),
    "weaker condition": (f"if (c && d) {OPEN} if (c) {CLOSE}", ["close unopened"]),
    "tested descriptor": (f"fd = c && fs.openSync('f'); if (fd) {CLOSE}", []),
    "field of this": (
        f"const log = {{ on: c, start() {{ if (this.on) {OPEN} }}, end() {{ if (this.on) {CLOSE} }} }};"
        "log.start(); log.end();",
        [],
    ),
    "condition changed": (f"let e = c; if (e) {OPEN} e = d; if (e) {CLOSE}", ["close unopened"]),
    "flag": (f"let isOpen = false; if (c) {{ {OPEN} isOpen = true; }} if (isOpen) {CLOSE}", []),
    "captured flag": (
        f"let done = false; function end() {{ if (!done) {{ {CLOSE} done = true; }} }} {OPEN} end(); end();",
        [],
    ),
    "across functions": (
        f"function start(x) {{ if (x) {OPEN} }} function stop(y) {{ if (y) {CLOSE} }} start(c); stop(c);",
        [],
    ),
    "finally": (f"try {{ {OPEN} {USE} }} finally {{ if (fd !== undefined) {CLOSE} }}", []),
    "loop": (f"for (const x of process.argv) {{ {OPEN} {USE} {CLOSE} }}", []),
    "two files": (f"{OPEN} const other = fs.openSync('g'); {CLOSE} fs.readSync(other);", []),
    "later close": (f"{OPEN} setTimeout(() => {{ {CLOSE} }}); {USE}", []),
    "use after close": (f"{OPEN} {CLOSE} {USE}", ["use closed"]),
    "close on one path": (f"{OPEN} if (c) {CLOSE} {USE}", ["use closed"]),
    "close in a helper": (f"function end(x) {{ fs.closeSync(x); }} {OPEN} end(fd); {USE}", ["use closed"]),
    "close in a loop": (f"{OPEN} for (const x of process.argv) {CLOSE}", ["close closed"]),
    "later use": (f"{OPEN} setTimeout(() => {{ {USE} }}); {CLOSE}", ["use closed"]),
    "close and throw": (
        f"function end() {{ {CLOSE} if (c) throw 1; }} {OPEN} try {{ end(); }} catch {{ {USE} }}",
        ["use closed"],
    ),
}


def violations(result):
    return sorted(f"{event} {state}" for event, state in result.table("violations", "event", "state"))


@pytest.mark.parametrize("name", CASES)
def test_file_descriptors(tmp_path, name):
    source, expected = CASES[name]
    assert violations(analysed(tmp_path, PRELUDE + source, typestate="node-fs")) == expected


def test_a_violation_has_its_place_and_its_resource(tmp_path):
    source = f"{PRELUDE}if (c) {OPEN}\nif (c) {CLOSE}\nif (c) {USE}"
    result = analysed(tmp_path, source, typestate="node-fs")
    assert result.table("violations", "file", "line", "col", "text", "event", "state", "resource_line") == {
        ("main.cjs", 4, 8, "fs.readSync(fd)", "use", "closed", 2)
    }


LOCK = """version = 1
start = "free"
events.take = { calls = "Lock.prototype.take", resource = "this" }
events.give = { calls = [".give"], resource = "this" }
transitions = { free = { take = "held" }, held = { give = "free" } }
"""


def test_a_machine_of_ones_own_names_functions_and_methods(tmp_path):
    (machine := tmp_path / "lock.toml").write_text(LOCK)
    source = """class Lock { take() {} give() {} } const p = new Lock(), q = new Lock();
    p.take(); q.take(); p.give();
    q.take();
    p.give();"""
    result = analysed(tmp_path, source, typestate=str(machine))
    assert result.table("violations", "line", "event", "state") == {(3, "take", "held"), (4, "give", "free")}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version = 1", "", "starts with `version = 1`"),
        ('start = "free"', 'start = "idle"', "`start` must name one of the states"),
        ('take = "held"', 'take = "hold"', "leads to 'hold'"),
        ("{ give =", "{ grab =", r"no \[events.grab\]"),
        ('resource = "this"', 'resource = "self"', "`resource` is result"),
        ('[".give"]', "[]", "must name at least one function"),
        ("calls =", "call =", "unknown key 'call'"),
        ("}", "", "not valid TOML"),
    ],
)
def test_a_broken_machine_is_refused_with_its_cause(tmp_path, old, new, message):
    (machine := tmp_path / "lock.toml").write_text(LOCK.replace(old, new, 1))
    with pytest.raises(RulesError, match=f"lock.toml: .*{message}"):
        read_machine(machine)

"""A function that the language or Node may call by itself is never listed as dead."""

import pytest

import jscfa

# Each program, with the one function that is possible, and the kind of its hole.
PROGRAMS = {
    "in arithmetic": ("const price = { toString() {} }; price * 2;", "toString", "hook"),
    "as a key": ("class Id { toString() {} } ({})[new Id()] = 1;", "toString", "hook"),
    "converted by a built-in": ("class Sum { valueOf() {} } Math.max(new Sum());", "valueOf", "hook"),
    "deep in JSON": ("JSON.stringify({ a: { b: { toJSON() {} } } });", "toJSON", "hook"),
    "a getter deep in JSON": ("JSON.stringify({ a: [{ get total() {} }] });", "total", "hook"),
    "a getter in a clone": ("structuredClone({ a: { get total() {} } });", "total", "hook"),
    "a getter in a comparison": ("require('assert').deepStrictEqual({}, { a: { get total() {} } });", "total", "hook"),
    "of a string method": ("'a'.split({ [Symbol.split]() {} });", "split]", "hook"),
    "a static getter": (
        "class List extends Array { static get [Symbol.species]() {} } new List();",
        "species]",
        "hook",
    ),
    "like an array": ("class Row { get length() {} } Array.from(new Row());", "length", "hook"),
    "on a built-in": ("Error.prepareStackTrace = function format() {};", "format", "hook"),
    "on a stream of Node": ("process.stdout.write = function capture() {};", "capture", "hook"),
    "of an error": ("class Late extends Error { get name() {} } throw new Late();", "name", "hook"),
    "on an object that Node made": (
        "require('http').createServer((request, response) => { response.writeHead = function timed() {}; });",
        "timed",
        "hook",
    ),
    "in place of a method of Node": (
        "class Bus extends require('events') { removeListener() {} } new Bus();",
        "removeListener",
        "hook",
    ),
    "an option that a model leaves out": ("new ReadableStream({}, { size() {} });", "size", "outside"),
    "inherited, under an unknown key": (
        "class Cli { help() {} } const steps = [new Cli()[process.argv[2]]]; steps[0]();",
        "help",
        "unknown-key",
    ),
    "deep in what Node gets": (
        "class Options { hooks = { init() {} } } require('v8').promiseHooks.createHook(new Options());",
        "init",
        "outside",
    ),
}


def not_live(root, source):
    (root / "main.js").write_text(source)
    with jscfa.analyze(root / "main.js") as results:
        query = "SELECT f.name, f.liveness, h.kind FROM functions f LEFT JOIN holes h ON h.id = f.hole_id"
        rows = results.sql(f"{query} WHERE liveness <> 'live'").fillna("").values
    return {name.rpartition(".")[2]: (state, kind) for name, state, kind in rows}


@pytest.mark.parametrize("name", PROGRAMS)
def test_it_is_possible(tmp_path, name):
    source, function, kind = PROGRAMS[name]
    assert not_live(tmp_path, source) == {function: ("possible", kind)}


def test_a_hook_of_a_class_without_instances_is_dead(tmp_path):
    assert not_live(tmp_path, "class Id { toString() {} }") == {"Id": ("dead", ""), "toString": ("dead", "")}


def test_an_addition_to_a_prototype_that_nothing_calls_is_dead(tmp_path):
    assert not_live(tmp_path, "Array.prototype.last = function last() {};") == {"last": ("dead", "")}

"""A function that the language or Node may call by itself is never listed as dead."""

import pytest
from rules.language.programs import not_live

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
    "made by a wrapper, on a stream of Node": (
        "const wrap = () => function capture() {}; process.stdout.write = wrap();",
        "capture",
        "hook",
    ),
    "put there by a helper": (
        "function wrap(object, key) { object[key] = function spy() {}; } wrap(process.stdout, 'write');",
        "spy",
        "hook",
    ),
    "defined on a built-in": (
        "Object.defineProperty(Error, 'prepareStackTrace', { value: function format() {} });",
        "format",
        "hook",
    ),
    "a getter that primitives inherit": (
        "Object.defineProperty(Boolean.prototype, 'should', { get: function should() {} }); true.should;",
        "should",
        "hook",
    ),
    "a getter for a computed index": (
        "const row = {}; for (let i = 0; i < 2; i++) Object.defineProperty(row, i, { get: function cell() {} });",
        "cell",
        "hook",
    ),
    "in place of a method of a map": ("class Cache extends Map { set() {} } new Cache([[1, 2]]);", "set", "hook"),
    "in place of exec": ("class Glob extends RegExp { exec() {} } 'a'.replace(new Glob('a'), '');", "exec", "hook"),
    "a class that a built-in constructs": ("class Row extends Array { constructor() {} } Row.from([]);", "Row", "hook"),
    "a static resolve": (
        "class Task extends Promise { static resolve() {} } new Task(); Task.all([]);",
        "resolve",
        "hook",
    ),
    "of an iterator": ("const steps = { next() {}, throw() {} }; steps.next();", "throw", "hook"),
    "under the name of a primitive": (
        "const kinds = { text() {}, undefined() {} }; const run = kind => kinds[kind](); run('text'); run();",
        "undefined",
        "unknown-key",
    ),
    "under the name that an array turns into": (
        "const steps = { open() {}, shut() {} }; for (const key of ['open', ['shut']]) steps[key]();",
        "shut",
        "unknown-key",
    ),
    "shifted into a parameter": (
        "function run(first) { [].shift.call(arguments); first(); } run(function open() {}, function shut() {});",
        "shut",
        "unknown-key",
    ),
    "written to another name for arguments": (
        "function run(job) { const all = arguments; all[0] = function shut() {}; job(); } run(function open() {});",
        "shut",
        "unknown-key",
    ),
    "a listener that is taken from Node's own table": (
        "const bus = new (require('events'))(); bus.on('stop', function halt() {}); bus._events.stop();",
        "halt",
        "outside",
    ),
    "a listener for errors": (
        "new (require('events'))({ captureRejections: true }).on('error', function rejected() {});",
        "rejected",
        "hook",
    ),
    "a method that Node calls on its own class": (
        "class Reply extends require('http').ServerResponse { writeHead() {} } new Reply({}).end();",
        "writeHead",
        "hook",
    ),
    "on what a function of Node returns": ("require('zlib').createGzip()._flush = function last() {};", "last", "hook"),
    "on a timer": ("setTimeout(function () { this.ring(); }).ring = function ring() {};", "ring", "hook"),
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


@pytest.mark.parametrize("name", PROGRAMS)
def test_it_is_possible(tmp_path, name):
    source, function, kind = PROGRAMS[name]
    assert not_live(tmp_path, source) == {function: ("possible", kind)}


def test_a_hook_of_a_class_without_instances_is_dead(tmp_path):
    assert not_live(tmp_path, "class Id { toString() {} }") == {"Id": ("dead", ""), "toString": ("dead", "")}


def test_an_addition_to_a_prototype_that_nothing_calls_is_dead(tmp_path):
    assert not_live(tmp_path, "Array.prototype.last = function last() {};") == {"last": ("dead", "")}

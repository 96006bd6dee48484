"""What is said at a cursor, which `|` marks."""

import random

import pytest
from extractor.projects import write
from hypothesis import given, settings
from hypothesis import strategies as st
from lsprotocol import types

from jscfa.analysis.updates import Updater
from jscfa.editor.documents import Documents
from jscfa.editor.hover import hover
from jscfa.editor.navigation import Navigation
from jscfa.editor.notes import notes
from jscfa.editor.snapshot import Snapshot
from jscfa.editor.text import Alignment, Text
from jscfa.options import Options

MAIN = """\
import Box, { inc } from "./box";
import "./Card.vue";
function a() {}
function b() {}
let f = a, n = 1;
f(); f = b; f(1);
{ let f = true; use(f); }
if (Math.random()) { var late = a; n = 2; }
use(late, n);
const table = { go: () => f, "😀": async function named() {}, ["c"]: (x) => x };
table.go()(); table.extra = function () {}; table.extra();
new Box(table).open().go;
[inc].map(function each(item) { return item(n); });
const text = "```\\n[x](http://y)\\u001b";
if (false) ruledOut();
function ruledOut() {}
function idle(p) { return p; }
// jscfa-ignore
function silenced() {}
"""
BOX = """\
export const inc: (n: number) => number = (n) => n + 1;
export default class Box<T> {
  constructor(private v: T) {}
  public open<U>(): T { return this.v; }
}
"""
CARD = '<script setup>\nfunction click() {}\n</script>\n<template><a @click="click()"/></template>\n'
FILES = {"main.mjs": MAIN, "box.ts": BOX, "Card.vue": CARD}


@pytest.fixture(scope="module", params=[False, True], ids=["plain", "constants"])
def snapshot(request, tmp_path_factory):
    root = write(tmp_path_factory.mktemp("project"), FILES)
    options = Options((str(root / "main.mjs"),), values=request.param)
    Updater(options, only_values=True).update(root / "results.duckdb")
    return Snapshot(root / "results.duckdb")


class Cursor:
    def __init__(self, snapshot, marked, edit=("", "")):
        texts = {name: text.replace(*edit, 1) for name, text in FILES.items()}
        [name] = [name for name, text in texts.items() if marked.replace("|", "") in text]
        self._texts, documents = texts, Documents()
        for each, text in texts.items():
            documents.open(types.TextDocumentItem(f"file://{snapshot.root}/{each}", "javascript", 0, text))
        offset = texts[name].index(marked.replace("|", "")) + marked.index("|")
        self.snapshot, self.navigation = snapshot, Navigation(snapshot, documents)
        self.view = documents.view(snapshot, name)
        self.offset = self.view.offset(types.Position(*Text(texts[name]).position(offset)))

    def hover(self):
        found = self.offset is not None and hover(self.snapshot, self.view, self.offset, False, False)
        return [line.strip() for line in found.contents.value.split("\n") if "--values" not in line] if found else None

    def targets(self):
        found = self.navigation.implementations(self.view, self.offset) if self.offset is not None else []
        return [self.text(each.uri, each.range) for each in found]

    def text(self, uri, span):
        text = Text(self._texts[uri.rpartition("/")[2]])
        return text.text[slice(*(text.offset(at.line, at.character) for at in (span.start, span.end)))]


@pytest.mark.parametrize(
    ("marked", "lines"),
    [
        ("|f(); f", ["f: function", "function a at main.mjs:3"]),
        ("|f(1)", ["f: function", "function b at main.mjs:4"]),
        ("|f = b", ["f: function", "function b at main.mjs:4"]),
        ("() => |f,", ["f: function", "function a at main.mjs:3", "function b at main.mjs:4"]),
        ("table.g|o()", ["table.go: function", "function go at main.mjs:10"]),
        ("|this.v", ["this: object", "instance new Box(table) at main.mjs:12"]),
        ("return |item", ["item: function", "function inc at box.ts:1"]),
        ("|Math.random", ["Math: built-in", "native Math"]),
        ("return |p", ["p", "No value: this code never runs."]),
        ("function |idle", ["function idle", "dead"]),
        ("|if (false)", None),
        ("// jscfa-|ignore", None),
    ],
)
def test_hovers(snapshot, marked, lines):
    assert Cursor(snapshot, marked).hover() == lines


def test_a_hover_on_a_call_also_lists_what_has_no_source(snapshot):
    assert Cursor(snapshot, "map|(").hover()[-3:] == ["It may call:", "each", "Array.prototype.map"]


@pytest.mark.parametrize(
    ("marked", "plain", "constants"),
    [
        ("use(|f)", ["f", "No value is known."], ["f: boolean", "true"]),
        ("late, |n)", ["n: number", "any number"], ["n: number", "1", "2"]),
        ("; |n = 2", ["n: number", "any number"], ["n: number", "2"]),
        ("n |+ 1", None, ["n + 1: number", "2", "3"]),
        (
            "use(|late",
            ["late: function", "function a at main.mjs:3"],
            ["late: function | undefined", "function a at main.mjs:3", "undefined"],
        ),
    ],
)
def test_hovers_on_primitives(snapshot, marked, plain, constants):
    assert Cursor(snapshot, marked).hover() == (constants if snapshot.has_constants else plain)


def test_code_stays_text_in_a_hover(snapshot):
    cursor = Cursor(snapshot, "const |text")
    shown = hover(snapshot, cursor.view, cursor.offset, False, True).contents.value
    if snapshot.has_constants:
        assert shown == '````text\ntext: string\n  "```\\n[x](http://y)\\u001b"\n````'
    else:
        assert shown.startswith("```text\ntext: string\n") and shown.endswith("\n```")


@pytest.mark.parametrize(
    ("marked", "names"),
    [
        ("|f(); f", ["a"]),
        ("f(|1)", ["b"]),
        ("table.|go()()", ["go"]),
        ("table.go()|()", ["a", "b"]),
        ("table.|extra()", ["extra"]),
        ("|new Box", ["Box"]),
        ("new |Box", ["Box"]),
        (".|open().go", ["open"]),
        ("open().|go", ["go"]),
        ("|item(n)", ["inc"]),
        ("].|map", ["each"]),
        ("|return item", []),
        ('"|click()"', ["click"]),
        ("|ruledOut();", ["ruledOut"]),
    ],
)
def test_implementations(snapshot, marked, names):
    assert Cursor(snapshot, marked).targets() == names


@pytest.mark.parametrize(
    ("marked", "name", "selected"),
    [
        ("|function a", "a", "a"),
        ("{ |go:", "go", "go"),
        ("|async function", "named", "named"),
        ("table.|extra =", "table.extra", "extra"),
        ("|return item", "each", "each"),
        ("|item(n)", "inc", "inc"),
        ("public |open", "Box.prototype.open", "open"),
        ("|constructor", "Box", "Box"),
        ("|if (false)", "<module>", ""),
    ],
)
def test_the_function_that_a_hierarchy_starts_at(snapshot, marked, name, selected):
    cursor = Cursor(snapshot, marked)
    [item] = cursor.navigation.prepare(cursor.view, cursor.offset)
    assert (item.name, cursor.text(item.uri, item.selection_range)) == (name, selected)
    assert item.range.start <= item.selection_range.start <= item.selection_range.end <= item.range.end
    incoming, item.data = cursor.navigation.incoming(item), None
    assert cursor.navigation.incoming(item) == incoming


def test_the_hints_are_what_unused_lists(snapshot):
    view = Cursor(snapshot, "|use(f)").view
    assert [each.message for each in notes(snapshot, view) if each.code == "dead"] == [
        "named is never called",
        "c is never called",
        "idle is never called",
    ]


@pytest.mark.parametrize(
    ("edit", "marked", "names"),
    [
        (("function a", "if (\n\nfunction a"), "|f(); f", ["a"]),
        (("f(); f", "/* 😀 */ f(); f"), "|f(1)", ["b"]),
        (("f(); f", "table.f(); f"), "table.|f()", []),
        (("f(); f", "foo(); f"), "|foo()", []),
        (("function a()", "function a(x, "), "|f(); f", ["a"]),
        (("function a()", "function other()"), "|f(); f", []),
        (("function a() {}\n", ""), "|f(); f", []),
    ],
)
def test_in_text_that_has_changed_a_place_is_right_or_missing(snapshot, edit, marked, names):
    assert Cursor(snapshot, marked, edit).targets() == names


@settings(derandomize=True, deadline=None, max_examples=100, database=None)
@given(st.integers(0, 2**32).map(random.Random))
def test_an_alignment_keeps_order_and_text(rng):
    pieces = ["a", "b1", "😀", "(", " ", "\n", "\n", "\f", "\u2028"]
    old = rng.choices(pieces, k=rng.randrange(40))
    new = list(old)
    for _ in range(3):
        start = rng.randint(0, len(new))
        new[start : start + rng.randrange(3)] = rng.choices(pieces, k=rng.randrange(4))
    old, new = Text("".join(old)), Text("".join(new))
    alignment = Alignment(old, new)
    pairs = [(was, now) for now in range(len(new.text)) if (was := alignment.backward(now)) is not None]
    assert pairs == sorted(pairs)
    for was, now in pairs:
        assert (old.text + "\n")[was] == new.text[now]
        assert alignment.forward((was, was + 1)) == (now, now + 1)
        assert [new.offset(*new.position(now, units), units) for units in ("utf-8", "utf-16", "utf-32")] == [now] * 3

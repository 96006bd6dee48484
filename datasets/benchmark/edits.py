"""Seeded edits of one function each, in a program and in its libraries. No file is written."""

import os
import random
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from tree_sitter import Node, Tree

from jscfa.extractor.parsing import parse
from jscfa.results.contents import Tables

SEED = 0
OWN_EVERY = 4
"""One edit in so many is in the program's own file, for as long as that has functions left."""
_ADDED = {
    "log": "console.log({});",
    "guard": 'if (!{}) throw new TypeError("missing");',
    "callback": "[{}].forEach((item) => item.toString());",
}
KINDS = (*_ADDED, "delete", "repeat")
"""The last two take a statement that makes a call."""


class Edit(NamedTuple):
    """Replaces bytes of the file as it was at first."""

    kind: str
    file: str
    line: int
    start: int
    end: int
    text: bytes


def sources_of(tables: Tables) -> dict[str, str]:
    return dict(zip(*tables.select("internal.sources", "path", "text"), strict=True))


def choose_edits(tables: Tables, count: int) -> list[Edit]:
    """Each is in another live function. The kinds take turns."""
    rng, sources = random.Random(SEED), sources_of(tables)
    pools: dict[bool, list[tuple[str, int, int]]] = {True: [], False: []}
    for name, file, line, col, liveness in tables.rows("functions", "name", "file", "line", "col", "liveness"):
        if liveness == "live" and name != "<module>" and file.endswith((".js", ".cjs", ".mjs")):
            pools["node_modules/" not in file].append((file, line, col))
    for pool in pools.values():
        rng.shuffle(pool)

    @cache
    def parsed(file: str) -> tuple[Tree, list[str]]:
        return parse(sources[file].encode(), "javascript")[0], sources[file].split("\n")

    edits: list[Edit] = []
    while len(edits) < count and (pools[True] or pools[False]):
        is_own = bool(pools[True]) and (len(edits) % OWN_EVERY == 0 or not pools[False])
        file, line, col = pools[is_own].pop()
        tree, lines = parsed(file)
        point = line - 1, len(lines[line - 1].encode("utf-16-le")[: 2 * col - 2].decode("utf-16-le").encode())
        node = tree.root_node.descendant_for_point_range(point, point)
        while node is not None and node.child_by_field_name("body") is None:
            node = node.parent
        edit = node and _edit(KINDS[len(edits) % len(KINDS)], node, file, line, rng)
        if edit and not any(each.file == file and each.start <= edit.end and edit.start <= each.end for each in edits):
            edits.append(edit)
    return edits


def _edit(kind: str, function: Node, file: str, line: int, rng: random.Random) -> Edit | None:
    body = function.child_by_field_name("body")
    if body is None or body.type == "class_body":
        return None
    statements = [each for each in body.named_children if each.type != "comment"]
    if kind in _ADDED:
        parameters = function.child_by_field_name("parameters") or function
        names = [each.text for each in parameters.named_children if each.type == "identifier" and each.text]
        added = _ADDED[kind].format(names[-1].decode() if names else "this").encode()
        if body.type != "statement_block":
            return Edit(kind, file, line, *body.byte_range, b"{ %s return %s; }" % (added, body.text))
        start = rng.choice(statements).start_byte if statements else body.start_byte + 1
        return Edit(kind, file, line, start, start, added + b" ")
    calls = [each for each in statements if each.type == "expression_statement" and b"(" in (each.text or b"")]
    if not calls:
        return None
    chosen = rng.choice(calls)
    return Edit(kind, file, line, *chosen.byte_range, b";" if kind == "delete" else b"%s; %s" % ((chosen.text,) * 2))


def texts_after(edits: Sequence[Edit], sources: dict[str, str], root: str) -> Iterator[dict[str, str]]:
    """After each edit and all before it, the text of the files that differ, by their real paths."""
    made: dict[str, list[Edit]] = defaultdict(list)
    texts: dict[str, str] = {}
    for edit in edits:
        made[edit.file].append(edit)
        text = bytearray(sources[edit.file].encode())
        for each in sorted(made[edit.file], key=lambda each: -each.start):
            text[each.start : each.end] = each.text
        texts = texts | {os.path.realpath(os.path.join(root, edit.file)): text.decode()}
        yield texts

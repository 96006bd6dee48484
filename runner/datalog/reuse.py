"""Keeps the routines of large programs, so that a variant plans only the rules in which it differs."""

import hashlib
import marshal
from array import array
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from jscfa.cache import read_entry, write_entry
from jscfa.datalog.assembly import NONE
from jscfa.datalog.flat import Literal, Rule, walk
from jscfa.datalog.layout import Layout
from jscfa.datalog.routines import firing

# About three whole programs.
_ROUTINES_KEPT = 8_000

_Kept = tuple[bytes, list[str]]
"""A routine, and the names of the constants and relations that it refers to by number."""


class Routines:
    """Gives what `firing` does. Without a `path`, it keeps nothing."""

    def __init__(self, layout: Layout, path: Path | None) -> None:
        self._layout, self._path = layout, path
        payload = read_entry(path) if path else None
        self._earlier: dict[bytes, _Kept] = marshal.loads(payload) if payload else {}
        self._used: dict[bytes, _Kept] = {}
        self._names = list(layout.numbers), list(layout.constants)
        self._traits = {
            name: repr((relation.columns, name in layout.bitmaps, name in layout.heavy, name in layout.derived))
            for name, relation in layout.schema.relations.items()
        }

    def firing(self, rule: Rule, delta: Literal | None) -> bytes:
        if self._path is None:
            return firing(self._layout, rule, delta)
        key = self._key(rule, delta)
        if key not in self._earlier:
            plan = firing(self._layout, rule, delta)
            words = array("I", plan)
            self._used[key] = plan, [self._names[is_constant][words[at]] for at, is_constant in _references(words)]
            return plan
        plan, names = self._used[key] = self._earlier[key]
        words, numbers = array("I", plan), (self._layout.numbers, self._layout.constants)
        for (at, is_constant), name in zip(_references(words), names, strict=True):
            words[at] = numbers[is_constant][name]
        return words.tobytes()

    def save(self) -> None:
        if self._path and not self._used.keys() <= self._earlier.keys():
            unused = (item for item in self._earlier.items() if item[0] not in self._used)
            kept = self._used | dict(islice(unused, max(0, _ROUTINES_KEPT - len(self._used))))
            write_entry(self._path, marshal.dumps(kept))

    def _key(self, rule: Rule, delta: Literal | None) -> bytes:
        """Of all that the planner looks at."""
        copy, branches = self._layout.copies.get(rule), self._layout.schema.branches
        parts: list[object] = [copy and copy.label]
        for part in (rule.head, *walk(rule.body)):
            about = self._traits[part.name] if part.kind in ("atom", "not") else branches.get(part.type)
            role = part is delta, copy and part is copy.carrier
            parts.append((part.kind, part.name, part.operands, part.type, part.target, len(part.body), about, role))
        return hashlib.blake2b(ascii(parts).encode(), digest_size=16).digest()


def _references(words: "array[int]") -> Iterator[tuple[int, bool]]:
    """Where a routine has the number of a constant, or else of a relation. `Routine.assemble` writes them."""
    end = 1 + 2 * words[0]
    yield from ((at + 1, True) for at in range(1, end, 2) if words[at])
    at = end + 1
    for _ in range(words[end]):
        if words[at] == NONE:
            at += 3
        else:
            yield at, False
            at += 1

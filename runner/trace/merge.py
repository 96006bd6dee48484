"""Builds one trace from the logs that the threads of a run left. node/log.cjs describes a log."""

import json
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

from jscfa.trace.model import UNKNOWN, Access, Activation, Signature, Trace, Value
from jscfa.trace.server import Server

MAX_RECORDS = 1_000_000
# Value 0, -1, -2 and so on, as in node/values.cjs. Lower numbers are strings.
_TYPES = (UNKNOWN, "undefined", "null", "boolean", "number", "bigint", "symbol", "string", "external")
_ACCESS_KINDS = {"r": "read", "w": "write", "v": "result"}


def merge(logs: Iterable[Path], server: Server) -> Trace:
    merger = _Merger(server)
    for log in logs:
        merger.add(log)
    return merger.trace


def _records(log: Path) -> Iterator[list[Any]]:
    with log.open("rb") as lines:
        while batch := lines.readlines(1 << 20):
            # A process that was killed, or that still runs, may have written half of its last line.
            yield from json.loads(b"[" + b",".join(line for line in batch if line.endswith(b"\n")) + b"]")


class _Merger:
    def __init__(self, server: Server) -> None:
        self.trace = Trace(files=server.files, skipped=server.skipped)
        self.describe = cache(server.describe)
        self.room = MAX_RECORDS

    def add(self, log: Path) -> None:
        records = list(_records(log))
        # A string may have been passed long before it served as a name.
        names = {record[1]: f"string:{record[2]}" for record in records if record[0] == "n"}
        signatures: dict[int, Signature] = {}

        @cache
        def value(number: int) -> Value:
            if number > 0:
                return self.describe(number)[0]
            return _TYPES[-number] if -number < len(_TYPES) else names.get(number, "string")

        for tag, *fields in records:
            if tag == "f":
                place, name = self.describe(fields[0])
                self.trace.functions[place] = name or ""
            elif tag == "e":
                self.trace.edges.add((self.describe(fields[0])[0], self.describe(fields[1])[0]))
            elif tag == "t":
                self.trace.truncated.add(fields[0])
            elif self.room <= 0:
                self.trace.truncated.add("records")
            elif tag == "a":
                number, function, site, receiver, *arguments = fields
                signatures[number] = signature = Signature(
                    self.describe(function)[0],
                    self.describe(site)[0] if site else None,
                    value(receiver),
                    tuple(map(value, arguments)),
                )
                if signature not in self.trace.activations:
                    self.trace.activations[signature] = Activation()
                    self.room -= 1
            elif tag == "c":
                self._note(self.trace.activations[signatures[fields[0]]].calls, signatures[fields[1]])
            elif tag in _ACCESS_KINDS:
                access = Access(_ACCESS_KINDS[tag], self.describe(fields[1])[0], *map(value, fields[2:]))
                self._note(self.trace.activations[signatures[fields[0]]].accesses, access)

    def _note(self, records: set[Any], record: Access | Signature) -> None:
        self.room -= record not in records
        records.add(record)

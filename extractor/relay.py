"""Hands a program to another process in pieces, so that the other has unpacked and linked it when the last is sent."""

import marshal
import pickle
import select
from collections.abc import Callable
from dataclasses import replace

from jscfa.extractor import pipes
from jscfa.extractor.facts import FileFacts, Program, SourceFile
from jscfa.extractor.linking import linked_rows
from jscfa.extractor.serialization import dump_facts, load_facts

_LULL_SECONDS = 0.01
_FILES_IN_A_LULL = 2


class Relay:
    """The sending end. Its methods are called in the order in which they stand."""

    def __init__(self, pipe: int) -> None:
        self._pipe = pipe
        self._numbers: dict[int, int] = {}
        """In which turn the facts of each file were sent, by their identity."""

    def send_file(self, facts: FileFacts | None, payload: bytes | None, done: int, found: int) -> None:
        """`payload` is `facts` serialised, if that is at hand."""
        if facts is not None:
            self._numbers[id(facts)] = len(self._numbers)
            payload = payload or dump_facts(facts, partial=False)
        self._send("file", payload, done, found)

    def send_order(self, files: list[SourceFile]) -> None:
        self._send("order", [self._numbers.get(id(file.facts)) for file in files])

    def send_rest(self, program: Program) -> None:
        """`program` has only the rows that join files."""
        self._send("rest", pickle.dumps(replace(program, files=[replace(file, facts=None) for file in program.files])))

    def _send(self, *message: object) -> None:
        pipes.send(self._pipe, marshal.dumps(message))  # type: ignore[arg-type]


def receive_program(pipe: int, progress: Callable[[int, int], None], on_lull: Callable[[], None]) -> Program | None:
    """None if the sender ends before it is whole. `on_lull` is called whenever it seems to leave a core unused."""
    received: list[FileFacts] = []
    while (message := pipes.receive(pipe)) is not None:
        match marshal.loads(message):
            case "file", payload, done, found:
                if payload is not None:
                    received.append(load_facts(payload)[0])
                progress(done, found)
                if found - done <= _FILES_IN_A_LULL and not select.select([pipe], [], [], _LULL_SECONDS)[0]:
                    on_lull()
            case "order", numbers:
                on_lull()
                in_order = [None if number is None else received[number] for number in numbers]
                relations = linked_rows(filter(None, in_order))
            case "rest", pickled:
                program: Program = pickle.loads(pickled)
                for file, facts in zip(program.files, in_order, strict=True):
                    file.facts = facts
                for name, rows in program.relations.items():
                    relations[name] += rows
                return replace(program, relations=relations)
    return None

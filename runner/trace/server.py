"""Hands instrumented files to the Node processes of one run. node/client.cjs is the other side.

A process writes a line to the FIFO `requests` and waits for a file named after the path and text that it asked about.
The answers stay, so each file is instrumented once however many processes load it.
"""

import codecs
import hashlib
import json
import os
import sys
import threading
from bisect import bisect_right
from pathlib import Path
from typing import NamedTuple

from jscfa.extractor.errors import SkippedFile
from jscfa.extractor.reading import decode
from jscfa.trace.instrument import Spot, instrument
from jscfa.trace.model import Place, fingerprint
from jscfa.trace.syntax import UnsupportedError
from jscfa.trace.text import Lines

_RECURSION_LIMIT = 20_000  # a sum of a few thousand strings is a tree as deep


class _Unit(NamedTuple):
    lines: Lines
    spots: list[Spot]


class Server:
    """Serves from a thread inside a `with` block, and afterwards knows what the probes' numbers stand for."""

    def __init__(self, root: Path, folder: Path) -> None:
        self.files: dict[str, str] = {}
        self.skipped: dict[str, str] = {}
        self._root = root
        self._folder = folder
        self._units: list[_Unit] = []
        self._first_numbers = [1]
        self._thread = threading.Thread(target=self._serve, daemon=True)

    def __enter__(self) -> "Server":
        sys.setrecursionlimit(max(sys.getrecursionlimit(), _RECURSION_LIMIT))
        os.mkfifo(self._folder / "requests", 0o600)
        # Also open for writing, so that the FIFO does not end each time that a client closes it.
        self._fifo = os.open(self._folder / "requests", os.O_RDWR)
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        os.write(self._fifo, b"\n")
        self._thread.join()
        os.close(self._fifo)

    def describe(self, number: int) -> tuple[Place, str | None]:
        """The place of a probe, and its name if it is a function."""
        index = bisect_right(self._first_numbers, number) - 1
        unit = self._units[index]
        spot = unit.spots[number - self._first_numbers[index]]
        return unit.lines.place(spot.start, spot.end), spot.name

    def _serve(self) -> None:
        with open(self._fifo, "rb", closefd=False) as requests:
            while line := requests.readline().strip():
                request = json.loads(line)
                file = Path(request["file"]).relative_to(self._root).as_posix()
                if "problem" in request:
                    self.skipped[file] = request["problem"]
                elif not (self._folder / request["key"]).exists():
                    self._answer(file, request["key"])

    def _answer(self, file: str, key: str) -> None:
        # Whatever fails, the client must get an answer. An empty one means "run the original".
        try:
            self._publish(key, self._instrumented(file, key))
            return
        except (UnsupportedError, SkippedFile) as error:
            self.skipped[file] = str(error)
        except OSError as error:
            self.skipped[file] = str(error.strerror)
        except Exception as error:
            self.skipped[file] = f"the instrumenter failed with {type(error).__name__}"
        self._publish(key, "")

    def _instrumented(self, file: str, key: str) -> str:
        path = self._root / file
        content = path.read_bytes()
        source = content.removeprefix(codecs.BOM_UTF8)
        if _digest(path, source.decode(errors="replace").encode()) != key:
            raise UnsupportedError("the text that Node runs is not the text on disk, as when a loader compiles it")
        text = decode(content)
        result = instrument(source, self._first_numbers[-1])
        self._units.append(_Unit(Lines(file, source), result.spots))
        self._first_numbers.append(self._first_numbers[-1] + len(result.spots))
        self._publish(f"{_digest(path, b'')}.sites", json.dumps(result.sites))
        self.files[file] = fingerprint(text)
        return result.code

    def _publish(self, name: str, content: str) -> None:
        partial = self._folder / "partial"
        partial.write_bytes(content.encode())
        partial.replace(self._folder / name)


def _digest(path: Path, source: bytes) -> str:
    return hashlib.sha256(bytes(path) + b"\0" + source).hexdigest()

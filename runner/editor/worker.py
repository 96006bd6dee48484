"""The process that keeps the analysis current, so that the server can answer meanwhile and outlives a failure.

Each message is a line of JSON. The server sends `[number, unsaved]`, and gets `{"progress": text}` and `{"done": ...}`.
"""

import json
import os
import signal
import sys
import threading
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, NoReturn

from jscfa import scratch
from jscfa.analysis.updates import Updater
from jscfa.analysis.watching import wait_for_change
from jscfa.editor.messages import Done
from jscfa.errors import JscfaError
from jscfa.extractor.footprint import Footprint
from jscfa.options import Options

MOST_IDS_FOR_VALUES = 30_000
"""About 50,000 facts. Following constants doubles the time of an update."""
_PROGRESS_SECONDS = 0.2


class _Buffers(NamedTuple):
    number: int
    unsaved: dict[str, str]


class _Worker:
    def __init__(self, options: Options, output: Path, may_add_values: bool) -> None:
        self._options, self._output, self._may_add_values = options, output, may_add_values
        self._updater: Updater | None = None
        self._buffers = _Buffers(*json.loads(sys.stdin.readline()))
        self._woken = threading.Event()
        self._reported = "", 0.0

    def run(self) -> NoReturn:
        threading.Thread(target=self._listen, daemon=True).start()
        while True:
            self._woken.clear()
            _send(done=self._update(self._buffers))
            wait_for_change(self._updater.footprint if self._updater else _footprint_of(self._options), self._woken)

    def _listen(self) -> NoReturn:
        with suppress(ValueError):  # The server died in the middle of a line.
            for line in sys.stdin:
                self._buffers = _Buffers(*json.loads(line))
                self._woken.set()
        _end()

    def _update(self, buffers: _Buffers) -> Done:
        self._reported = "", 0.0
        try:
            updater = self._chosen(buffers.unsaved)
            solved = updater.update(self._output, self._report, buffers.unsaved, only_if_changed=True)
        except (JscfaError, OSError) as error:
            return Done(buffers.number, False, {}, str(error))
        return Done(buffers.number, solved is not None, {path: each.line for path, each in updater.held_back.items()})

    def _chosen(self, unsaved: dict[str, str]) -> Updater:
        """A small program also gets constants, for hovers alone."""
        self._updater = self._updater or Updater(self._options, keep_good=True)
        if self._may_add_values:
            if self._updater.read(self._report, unsaved).program.id_count <= MOST_IDS_FOR_VALUES:
                self._updater = Updater(replace(self._options, values=True), keep_good=True, only_values=True)
            self._may_add_values = False
        return self._updater

    def _report(self, text: str) -> None:
        step, now = text.partition(":")[0], time.monotonic()
        if step != self._reported[0] or now - self._reported[1] > _PROGRESS_SECONDS:
            self._reported = step, now
            _send(progress=text)


def _footprint_of(options: Options) -> Footprint:
    """For when a path that was named is not there."""
    footprint = Footprint()
    footprint.note_named([os.path.abspath(path) for path in (*options.paths, *options.own_files)])
    return footprint


def _send(**message: object) -> None:
    try:
        print(json.dumps(message), flush=True)
    except BrokenPipeError:
        _end()


def _end(*_: object) -> NoReturn:
    scratch.remove_all()
    os._exit(0)


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The server ends it.
    _Worker(Options.from_json(sys.argv[1]), Path(sys.argv[2]), sys.argv[3] == "True").run()

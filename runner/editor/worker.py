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
from jscfa.editor.messages import FEW_FUNCTIONS, Done
from jscfa.errors import JscfaError
from jscfa.extractor.footprint import Footprint
from jscfa.extractor.patterns import relative
from jscfa.options import Options

_PROGRESS_SECONDS = 0.2


class _Buffers(NamedTuple):
    number: int
    unsaved: dict[str, str]


class _Worker:
    def __init__(self, options: Options, output: Path, may_add_values: bool) -> None:
        self._options, self._output, self._may_add_values = options, output, may_add_values
        self._updater: Updater | None = None
        self._is_small, self._adds_values = True, False
        self._buffers = _Buffers(*json.loads(sys.stdin.readline() or _end()))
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
            focus = None if self._is_small else {relative(path, str(updater.options.root)) for path in buffers.unsaved}
            solved = updater.update(self._output, self._report, buffers.unsaved, only_if_changed=True, focus=focus)
        except (JscfaError, OSError) as error:
            return Done(buffers.number, error=str(error))
        held_back = {path: each.line for path, each in updater.held_back.items()}
        return Done(buffers.number, solved is not None, held_back, None if focus is None else sorted(focus))

    def _chosen(self, unsaved: dict[str, str]) -> Updater:
        """A program that was small once and has grown stays large, so that no edit switches back and forth."""
        self._updater = self._updater or Updater(self._options, keep_good=True)
        if self._is_small:
            files = self._updater.read(self._report, unsaved).program.files
            self._is_small = sum(len(file.facts.functions) for file in files if file.facts) <= FEW_FUNCTIONS
            adds_values = self._is_small and self._may_add_values
            if adds_values != self._adds_values:
                options = replace(self._options, values=adds_values)
                self._updater, self._adds_values = (
                    Updater(options, keep_good=True, only_values=adds_values),
                    adds_values,
                )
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

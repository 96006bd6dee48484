"""The server's side of the worker: sends it the buffers, and keeps the last good solution."""

import asyncio
import json
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Protocol

from jscfa.editor.messages import FEW_FUNCTIONS, Done
from jscfa.editor.snapshot import Snapshot
from jscfa.errors import JscfaError
from jscfa.extractor.patterns import relative
from jscfa.options import Options
from jscfa.scratch import Scratch

_TYPING_PAUSE_SECONDS = 0.15
_PATIENCE_SECONDS = 3
_LONGEST_MESSAGE = 2**26


class Listener(Protocol):
    def working(self, text: str) -> None: ...

    def finished(self, error: str | None, has_news: bool) -> None:
        """There is no news if the solution is as before, and another update is about to follow."""


class Analysis:
    """`unsaved` gives the text of the open buffers, by real path."""

    def __init__(self, listener: Listener, unsaved: Callable[[], dict[str, str]], may_add_values: bool) -> None:
        self.snapshot: Snapshot | None = None
        self.held_back: dict[str, int | None] = {}
        self._listener, self._unsaved, self._may_add_values = listener, unsaved, may_add_values
        self._scratch = Scratch()
        self._options: Options | None = None
        self._task: asyncio.Task[None] | None = None
        self._process: asyncio.subprocess.Process | None = None
        self._timer: asyncio.TimerHandle | None = None
        self._edits = 0
        self._settled = asyncio.Event()
        self._settled.set()
        self._has_failed = False
        self._starts = 0

    @property
    def is_stale(self) -> bool:
        return not self._settled.is_set() or self._has_failed or bool(self.held_back)

    def follow(self, options: Options) -> None:
        """Call it whenever a buffer has changed. A worker that has died is replaced."""
        self._edits += 1
        self._settled.clear()
        if options != self._options or self._task is None or self._task.done():
            self.stop()
            self._options, self._task = options, asyncio.create_task(self._run(options))
        else:
            if self._timer is not None:
                self._timer.cancel()
            self._timer = asyncio.get_running_loop().call_later(_TYPING_PAUSE_SECONDS, self._send)

    async def latest(self, opened: str | None = None) -> Snapshot | None:
        """Waits for the first solution that has the values of the file `opened`, and briefly for a later one."""
        if self._timer is not None:
            self._send()
        while not self._covers(opened) and not self._settled.is_set():
            with suppress(TimeoutError):
                await asyncio.wait_for(self._settled.wait(), _TYPING_PAUSE_SECONDS)
        if self.snapshot and self.snapshot.function_count <= FEW_FUNCTIONS and not self._settled.is_set():
            with suppress(TimeoutError):
                await asyncio.wait_for(self._settled.wait(), _PATIENCE_SECONDS)
        return self.snapshot

    def _covers(self, path: str | None) -> bool:
        snapshot = self.snapshot
        return snapshot is not None and (path is None or snapshot.has_values_of(relative(path, snapshot.root)))

    def stop(self) -> None:
        if self._process is not None:
            with suppress(ProcessLookupError):
                self._process.kill()
        if self._task is not None:
            self._task.cancel()
        self._task = self._process = None

    def _send(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
        self._timer = None
        if self._process is not None and self._process.stdin is not None:
            self._process.stdin.write(json.dumps([self._edits, self._unsaved()]).encode() + b"\n")

    async def _run(self, options: Options) -> None:
        self._starts += 1
        output = self._scratch.path / f"results-{self._starts}.duckdb"
        # -P keeps the current folder, which holds the analysed repository, off the module path.
        command = "-P", "-m", "jscfa.editor.worker", options.to_json(), str(output), str(self._may_add_values)
        pipe = asyncio.subprocess.PIPE
        process = self._process = await asyncio.create_subprocess_exec(
            sys.executable, *command, stdin=pipe, stdout=pipe, limit=_LONGEST_MESSAGE
        )
        assert process.stdout is not None
        self._send()
        while (line := await process.stdout.readline()).endswith(b"\n"):
            message = json.loads(line)
            if "progress" in message:
                self._settled.clear()
                self._listener.working(message["progress"])
                continue
            done, earlier = Done(*message["done"]), self.snapshot
            error = done.error
            if done.is_written:
                try:
                    self.snapshot = await asyncio.to_thread(Snapshot, output, done.focus)
                except JscfaError as failure:
                    error = str(failure)
                if earlier is not None and earlier is not self.snapshot:
                    earlier.close()
            self.held_back = self.held_back if done.held_back is None else done.held_back
            self._finish(error, done.number == self._edits, done.is_written)
        status, self._process = await process.wait(), None
        self._finish(f"the analysis ended with status {status}, and starts again at the next edit", True)

    def _finish(self, error: str | None, is_settled: bool, is_written: bool = False) -> None:
        self._has_failed = error is not None
        if is_settled:
            self._settled.set()
        self._listener.finished(error, is_settled or is_written)

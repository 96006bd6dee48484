"""Runs a command with probes in every Node process that it starts."""

import os
import signal
import subprocess
from collections.abc import Sequence
from pathlib import Path
from types import FrameType

from jscfa.errors import JscfaError
from jscfa.scratch import Scratch
from jscfa.trace.merge import merge
from jscfa.trace.model import Trace
from jscfa.trace.server import Server

_PRELOAD = Path(__file__).with_name("node") / "preload.cjs"


def record(command: Sequence[str], root: Path) -> tuple[Trace, int]:
    """Runs `command` and traces the files under `root`. The status is negative if a signal ended the command."""
    if not hasattr(os, "mkfifo"):
        raise JscfaError("tracing needs named pipes, which this system lacks; on Windows, use WSL")
    root = root.resolve()
    preload = str(_PRELOAD).replace("\\", "\\\\").replace('"', '\\"')
    with Scratch() as folder:
        environment = {
            **os.environ,
            "NODE_OPTIONS": f'--require "{preload}" {os.environ.get("NODE_OPTIONS", "")}'.strip(),
            "JSCFA_TRACE_ROOT": str(root),
            "JSCFA_TRACE_FOLDER": str(folder),
        }
        with Server(root, folder) as server:
            status = _run(command, environment)
        return merge(sorted(folder.glob("*.log")), server), status


def _run(command: Sequence[str], environment: dict[str, str]) -> int:
    try:
        process = subprocess.Popen(command, env=environment, close_fds=False)
    except OSError as error:
        raise JscfaError(f"{command[0]}: cannot run it: {error.strerror}") from error

    def forward(number: int, frame: FrameType | None) -> None:
        # The terminal sends its keys' signals to the command as well, and a second one often means "quit at once".
        if number not in (signal.SIGINT, signal.SIGQUIT) or not _in_foreground():
            process.send_signal(number)

    forwarded = (signal.SIGINT, signal.SIGQUIT, signal.SIGTERM, signal.SIGHUP, signal.SIGUSR1, signal.SIGUSR2)
    try:
        previous = {number: signal.signal(number, forward) for number in forwarded}
    except ValueError:  # only the main thread may handle signals
        previous = {}
    try:
        return process.wait()
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


def _in_foreground() -> bool:
    try:
        with open(os.ctermid(), "rb", buffering=0) as terminal:
            return os.tcgetpgrp(terminal.fileno()) == os.getpgrp()
    except OSError:
        return False

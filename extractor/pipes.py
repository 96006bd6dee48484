"""Whole messages through a pipe."""

import os
import sys
from contextlib import suppress

_PIPE_BYTES = 2**20
_HEADER_BYTES = 8


def widen(pipe: int) -> None:
    """Lets the writer go on while the reader is busy."""
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)


def send(pipe: int, message: bytes) -> None:
    rest = memoryview(len(message).to_bytes(_HEADER_BYTES) + message)
    while rest:
        rest = rest[os.write(pipe, rest) :]


def receive(pipe: int) -> bytes | None:
    """None if the other end is gone."""
    header = _read_exactly(pipe, _HEADER_BYTES)
    return None if header is None else _read_exactly(pipe, int.from_bytes(header))


def _read_exactly(pipe: int, count: int) -> bytes | None:
    chunks = []
    while count:
        chunk = os.read(pipe, min(count, _PIPE_BYTES))
        if not chunk:
            return None
        chunks.append(chunk)
        count -= len(chunk)
    return b"".join(chunks)

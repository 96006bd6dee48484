"""What the worker tells the server."""

from typing import NamedTuple

FEW_FUNCTIONS = 1_000
"""Up to this size an update is quick enough to wait for, also with constants and with the values of every file."""


class Done(NamedTuple):
    """An update has ended."""

    number: int
    """That of the unsaved text which it has seen."""
    is_written: bool = False
    held_back: dict[str, int | None] | None = None
    """The real paths of the files that count as they were, each with the line of its syntax error."""
    focus: list[str] | None = None
    """The files whose values and holes the results have, if not all."""
    error: str | None = None

"""What the worker tells the server."""

from typing import NamedTuple


class Done(NamedTuple):
    """An update has ended."""

    number: int
    """That of the unsaved text which it has seen."""
    is_written: bool
    held_back: dict[str, int | None]
    """The real paths of the files that count as they were, each with the line of its syntax error."""
    error: str | None = None

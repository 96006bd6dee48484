"""Messages and progress, on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from jscfa.wording import counted, printable

__all__ = ["counted", "printable", "progress_line", "tell"]


def tell(message: str) -> None:
    print(printable(message), file=sys.stderr)


@contextmanager
def progress_line() -> Iterator[Callable[[str], None]]:
    """Yield a function that shows what is going on, on one line of a terminal, and nothing elsewhere."""
    # No spinner: its thread would be running when the extractor forks.
    on_terminal = sys.stderr.isatty()
    shown = ""

    def show(text: str) -> None:
        nonlocal shown
        if on_terminal and text != shown:
            shown = text
            print(f"\r\x1b[K{printable(text)[:79]}", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        show("")

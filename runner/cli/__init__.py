"""The `jscfa` command. Each subcommand is the function `command` of one module, imported only when it is needed."""

import gc
import io
import os
import signal
import sys
from collections.abc import Sequence
from typing import NoReturn

COMMANDS = (
    "analyze",
    "query",
    "callers",
    "callees",
    "points-to",
    "path",
    "unused",
    "report",
    "types",
    "export",
    "batch",
    "facts",
    "rules",
    "compare",
    "trace",
    "check",
    "why",
    "diagnose",
    "tune",
    "lsp",
)
INTERRUPTED = 130


def main() -> NoReturn:
    # A run makes millions of tuples and few cycles. Collecting them, or freeing them at the end, only takes time.
    gc.disable()
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(getattr(signal, name), _interrupt)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    status = (_analyze if sys.argv[1:2] == ["analyze"] else run)(sys.argv[1:])
    try:
        sys.stdout.flush()
        sys.stderr.flush()
    except BrokenPipeError:
        pass
    except OSError as error:
        from jscfa.cli.terminal import tell

        tell(f"error: cannot write the output: {error.strerror}")
        status = 1
    if sys.gettrace() or sys.getprofile():
        sys.exit(status)  # Coverage and profilers report at exit.
    if scratch := sys.modules.get("jscfa.scratch"):
        scratch.remove_all()
    os._exit(status)


def run(arguments: Sequence[str]) -> int:
    """Run one command line and return its exit status."""
    from jscfa.cli import application

    return application.run(arguments)


def _analyze(arguments: Sequence[str]) -> int:
    """Importing Typer takes as long as importing the extractor, which the scout does meanwhile."""
    from jscfa.analysis.scout import SCOUT

    try:
        SCOUT.launch()
        return run(arguments)
    except KeyboardInterrupt:
        return INTERRUPTED
    finally:
        SCOUT.dismiss()


def _interrupt(*_: object) -> NoReturn:
    """Being terminated cleans up as Ctrl-C does."""
    raise KeyboardInterrupt

"""The `jscfa` command. Each subcommand is the function `command` of one module, imported only when it is needed."""

import gc
import io
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, NoReturn

import typer

from jscfa import __version__
from jscfa.cli.terminal import tell
from jscfa.errors import JscfaError, UsageError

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
_INTERRUPTED = 130


def main() -> NoReturn:
    # A run makes millions of tuples and few cycles. Collecting them, or freeing them at the end, only takes time.
    gc.disable()
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(getattr(signal, name), _interrupt)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    status = run(sys.argv[1:])
    try:
        sys.stdout.flush()
        sys.stderr.flush()
    except BrokenPipeError:
        pass
    except OSError as error:
        tell(f"error: cannot write the output: {error.strerror}")
        status = 1
    if sys.gettrace() or sys.getprofile():
        sys.exit(status)  # Coverage and profilers report at exit.
    if scratch := sys.modules.get("jscfa.scratch"):
        scratch.remove_all()
    os._exit(status)


def run(arguments: Sequence[str]) -> int:
    """Run one command line and return its exit status."""
    try:
        status = _application(arguments)(list(arguments) or ["--help"], prog_name="jscfa", standalone_mode=False)
    except typer.TyperException as error:
        command = f"jscfa {arguments[0]}" if arguments[0] in COMMANDS else "jscfa"
        tell(f"error: {' '.join(error.format_message().split())} (see `{command} --help`)")
        return error.exit_code
    except JscfaError as error:
        tell(f"error: {error}")
        return 2 if isinstance(error, UsageError) else 1
    except OSError as error:
        tell(f"error: {error.filename}: {error.strerror}" if error.filename else f"error: {error.strerror or error}")
        return 1
    except MemoryError:
        tell("error: out of memory; try --max-memory or a cheaper policy")
        return 1
    except (KeyboardInterrupt, typer.Abort):
        return _INTERRUPTED
    return status if isinstance(status, int) else 0


def _application(arguments: Sequence[str]) -> typer.Typer:
    application = typer.Typer(
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    application.callback()(_global_options)
    for name in [arguments[0]] if arguments and arguments[0] in COMMANDS else COMMANDS:
        command = import_module(f"jscfa.cli.{name.replace('-', '_')}").command
        if isinstance(command, typer.Typer):
            application.add_typer(command, name=name)
        else:
            application.command(name)(command)
    return application


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"jscfa {__version__}")
        raise typer.Exit


def _global_options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Find what each call can reach and what each value can be, in JavaScript and TypeScript, without running it."""


def _interrupt(*_: object) -> NoReturn:
    """Being terminated cleans up as Ctrl-C does."""
    raise KeyboardInterrupt

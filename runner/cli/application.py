"""Parses a command line and runs its subcommand, which is the function `command` of one module."""

from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from jscfa import __version__
from jscfa.cli import COMMANDS, INTERRUPTED
from jscfa.cli.terminal import tell
from jscfa.errors import JscfaError, UsageError


def run(arguments: Sequence[str]) -> int:
    """Run one command line and return its exit status."""
    try:
        status = application_for(arguments)(list(arguments) or ["--help"], prog_name="jscfa", standalone_mode=False)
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
        return INTERRUPTED
    return status if isinstance(status, int) else 0


def application_for(arguments: Sequence[str]) -> typer.Typer:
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

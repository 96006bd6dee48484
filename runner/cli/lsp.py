"""`jscfa lsp`."""

import gc
import os
from dataclasses import replace
from importlib.util import find_spec
from typing import Annotated

import typer

from jscfa.cli import parameters
from jscfa.errors import JscfaError, UsageError
from jscfa.options import Options


@parameters.with_options("place", "context", "switches", "layers", "reading", "limits", but=["typestate"])
def command(
    options: Options,
    entries: Annotated[
        list[str] | None, typer.Argument(metavar="[PATH]...", help="Entry files or folders. Default: the editor's.")
    ] = None,
    no_values: Annotated[
        bool, typer.Option("--no-values", help="Do not follow constants for hovers, however small the project.")
    ] = False,
    stdio: Annotated[bool, typer.Option("--stdio", help="Does nothing. Some editors pass it.")] = False,
) -> None:
    """Serve an editor, by the Language Server Protocol on standard input and output."""
    if find_spec("pygls") is None:
        raise JscfaError("the language server needs the extra `editor`: pip install 'jscfa[editor]'")
    if no_values and options.values:
        raise UsageError("give --values or --no-values, not both")
    from jscfa.analysis.pipeline import choose_rules
    from jscfa.editor.server import serve

    resolved = replace(options, paths=tuple(entries or [os.curdir])).resolved()
    choose_rules(resolved)  # A mistyped policy fails here, where the editor shows it.
    gc.enable()
    may_add_values = not (no_values or options.values or options.flow_sensitive or options.rules)
    options = resolved if entries else replace(resolved, root=options.root and resolved.root)
    raise typer.Exit(serve(options, bool(entries), may_add_values))

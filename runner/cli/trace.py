"""`jscfa trace`."""

import os
import signal
from pathlib import Path
from typing import Annotated

import typer

from jscfa.cli.terminal import counted, tell
from jscfa.errors import JscfaError

_LIMITS = {
    "signatures": "signatures of one function",
    "values": "values of one instruction",
    "names": "property names",
    "records": "records in all",
    "edges": "call edges",
}


def command(
    program: Annotated[
        list[str], typer.Argument(metavar="-- COMMAND...", help="What to run, such as `node app.js` or `npm test`.")
    ],
    output: Annotated[Path, typer.Option("-o", "--output", metavar="FILE", help="Where to write.")] = Path("run.trace"),
    root: Annotated[
        Path, typer.Option("--root", metavar="DIR", help="Trace the files in this folder, with paths relative to it.")
    ] = Path(),
) -> None:
    """Run a command and record what its JavaScript does. This RUNS THE CODE, with your rights and no sandbox.

    Records calls, property reads and property writes under Node 20.6 or later, for `jscfa check`. The command keeps
    its input, output and exit status.
    """
    from jscfa.trace.model import check_destination, save
    from jscfa.trace.record import record

    if not root.is_dir():
        raise JscfaError(f"{root}: no such folder")
    check_destination(output)
    trace, status = record(program, root)
    save(trace, output)

    for path, why in sorted(trace.skipped.items()):
        tell(f"warning: {path}: ran without being traced: {why}")
    if not trace.files:
        tell(f"warning: nothing was traced: Node's module loader ran no JavaScript file under {root.resolve()}")
    if trace.truncated:
        limits = " and of ".join(text for limit, text in _LIMITS.items() if limit in trace.truncated)
        complete = "" if "edges" in trace.truncated else "; functions and call edges are complete"
        tell(f"note: the trace is truncated at the limit of {limits}{complete}")
    sizes = f"{counted(len(trace.functions), 'function')} and {counted(len(trace.edges), 'call edge')}"
    tell(f"{output}: {sizes} in {counted(len(trace.files), 'file')}")
    if status < 0:
        _die_by(-status)
    raise typer.Exit(status if status >= 0 else 128 - status)


def _die_by(number: int) -> None:
    """A shell tells a death by signal from an exit status: it stops a loop after Ctrl-C, for one."""
    import resource

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # Our core dump would replace the command's.
    if number != signal.SIGKILL:
        signal.signal(number, signal.SIG_DFL)
    os.kill(os.getpid(), number)

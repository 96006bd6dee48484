"""Finds a C compiler for the engine's kernel."""

import os
import shlex
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

# A compiler on PyPI. It unpacks to 400 MB, so it is fetched only for a machine that has no other.
ZIG_REQUIREMENT = "ziglang>=0.13"
# Without a word on the processor, it would use every instruction of the building machine.
ZIG = [sys.executable, "-m", "ziglang", "cc", "-mcpu=baseline"]


def installed_compiler() -> list[str] | None:
    """The first of $CC, Python's own choice and the usual names that can build a shared library."""
    for command in dict.fromkeys([os.environ.get("CC"), sysconfig.get_config_var("CC"), "cc", "gcc", "clang"]):
        if command and _works(shlex.split(command)):
            return shlex.split(command)
    return None


def _works(command: list[str]) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "probe.c")
        source.write_text("#include <stdlib.h>\nvoid *probe(void) { return malloc(1); }\n")
        arguments = ["-std=gnu11", "-shared", "-fPIC", str(source), "-o", str(source.with_suffix(".so"))]
        try:
            return subprocess.run([*command, *arguments], capture_output=True).returncode == 0
        except OSError:
            return False

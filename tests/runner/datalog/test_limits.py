"""What ends a run early: an observer in any stratum, Ctrl-C, an error, and the end of memory."""

import os
import signal
import subprocess
import sys

import pytest

from jscfa.datalog import Source, compile_program

LONG_JOIN = """.decl n, later(x: number)
n(a) :- a = range(0, 1000000), b = range(0, 1000000), a * b = 0. later(x) :- n(x)."""
ENDLESS = ".decl n(x: number) n(0). n(x + 1) :- n(x)."


def start(text):
    return compile_program(Source("t.dl", text)).start({})


def child(text, code):
    setup = f"from jscfa.datalog import *; run = compile_program(Source('t.dl', {text!r})).start({{}})\n"
    return subprocess.Popen([sys.executable, "-c", setup + code], stdout=subprocess.PIPE, text=True)


def test_a_stratum_without_recursion_can_be_stopped():
    run = start(LONG_JOIN)
    calls = iter([False, False])
    run.solve(lambda state: next(calls, True))
    assert run.partial
    assert 0 < run.size("later") == run.size("n") < 1000000


def test_an_error_in_the_observer_comes_out_and_ends_the_run():
    run = start(ENDLESS)
    with pytest.raises(ZeroDivisionError):
        run.solve(lambda state: 1 // (5 - state.size("n")) < 0)
    with pytest.raises(RuntimeError, match="interrupted"):
        run.size("n")


def test_an_observer_cannot_change_the_run():
    run = start(ENDLESS + " .input n")
    refusals = []

    def observe(state):
        with pytest.raises(RuntimeError, match="the run is solving") as caught:
            run.add({"n": [(-5,)]})
        refusals.append(caught.value)
        return state.size("n") > 3

    run.solve(observe)
    assert refusals
    assert min(run.rows("n")) == (0,)


def test_ctrl_c_interrupts_a_join_without_an_observer():
    code = """import signal, threading
signal.signal(signal.SIGINT, signal.default_int_handler)  # Background jobs ignore it.
threading.Timer(0.2, lambda: print("solving", flush=True)).start()
try:
    run.solve()
except KeyboardInterrupt:
    print("interrupted")"""
    with child(LONG_JOIN.replace("a * b = 0", "a + b < 0"), code) as process:
        try:
            assert process.stdout.readline() == "solving\n"
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=60)[0] == "interrupted\n"
        finally:
            process.kill()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a limit on the address space")
@pytest.mark.parametrize(
    "text",
    [
        ".decl n(x: number, y: number) n(a, b) :- a = range(0, 100000), b = range(0, 100000).",
        '.decl s(x: symbol) s("ab"). s(cat(x, x)) :- s(x).',
        ".decl n(x: number, y: number) brie n(a, b * 1000 + a) :- a = range(0, 100000000), b = range(0, 3).",
    ],
)
def test_the_end_of_memory_is_an_error(text, monkeypatch):
    # The address sanitizer has reserved its space already, and needs a limit of its own.
    monkeypatch.setenv("ASAN_OPTIONS", os.environ.get("ASAN_OPTIONS", "") + ":max_allocation_size_mb=8")
    code = """import os, psutil, resource
from jscfa.errors import JscfaError
if "LD_PRELOAD" not in os.environ:
    resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + 60_000_000, -1))
try:
    run.solve()
except JscfaError as error:
    print(error)"""
    with child(text, code) as process:
        try:
            assert process.communicate(timeout=120)[0] == "the solver ran out of memory\n"
        finally:
            process.kill()

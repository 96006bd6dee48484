import signal
import subprocess

import psutil
import pytest

from jscfa.children import run_child
from jscfa.engines.builtin import BuiltinEngine
from jscfa.engines.souffle import SouffleEngine
from jscfa.errors import JscfaError
from jscfa.rules.declarations import column_kinds
from jscfa.rules.sources import Part

RULES = """
.type Id <: number
.type Value = [made: Id, text: symbol]
.decl made(var: Id, text: symbol)
.decl assign(to: Id, from: Id)
.input made, assign
.decl holds(var: Id, value: Value)
.decl shown(value: Value, text: symbol)
.output holds, shown
holds(var, [var, text]) :- made(var, text).
holds(to, value) :- assign(to, from), holds(from, value).
shown([var, text], text) :- made(var, text).
"""
ODD = ' "é], \\t'
FACTS = {"made": [(1, ODD), (2, "")], "assign": [(3, 1), (3, 2)]}
ENDLESS = ".decl step(n: number)\n.output step\nstep(0).\nstep(n + 1) :- step(n).\n"


def prepared(engine, rules):
    return BuiltinEngine("test", rules) if engine == "builtin" else SouffleEngine(rules)


def test_records_are_ids_that_agree_across_relations(engine):
    solution = prepared(engine, RULES).solve(FACTS, lambda: False)
    texts = dict(solution.rows("shown"))
    held = {var: {texts[value] for value in values} for var, values in solution.sets("holds")}
    assert held == {1: {ODD}, 2: {""}, 3: {ODD, ""}}
    assert not solution.partial


def test_an_endless_run_stops_when_told_and_leaves_no_child(engine):
    before = psutil.Process().children()
    answers = iter([False, False])
    assert prepared(engine, ENDLESS).solve({}, lambda: next(answers, True)).partial
    assert psutil.Process().children() == before


@pytest.mark.souffle
def test_ctrl_c_kills_souffle():
    def interrupt():
        raise KeyboardInterrupt

    before = psutil.Process().children()
    with pytest.raises(KeyboardInterrupt):
        SouffleEngine(ENDLESS).solve({}, interrupt)
    assert psutil.Process().children() == before


def test_wrong_rules_are_one_error(engine):
    with pytest.raises(JscfaError, match="nowhere"):
        prepared(engine, ".decl a(n: number)\n.output a\na(n) :- nowhere(n).\n").solve({}, lambda: False)


def test_a_missing_souffle_comes_with_advice(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(JscfaError, match=r"install Soufflé 2\.5.*built-in engine"):
        SouffleEngine(RULES)


def test_a_compiled_binary_is_cached_by_its_rules_and_only_when_whole(tmp_path, monkeypatch):
    """A stand-in for Soufflé, since real compilation takes far too long for a test."""
    log, fake = tmp_path / "log", tmp_path / "real"
    (tmp_path / "souffle").symlink_to(fake)
    steps = ["[ ! -L $0 ] || exit 9", "read rules < rules.dl", f"echo $rules >> {log}", ": > draft"]
    fake.write_text("\n".join(["#!/bin/sh", *steps, "[ $rules != broken ]"]))
    fake.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("JSCFA_CACHE", str(tmp_path / "cache"))
    for rules in ("one", "two", "one"):
        SouffleEngine(rules, compiled=True)
    with pytest.raises(JscfaError, match="souffle failed with status 1"):
        SouffleEngine("broken", compiled=True)
    assert log.read_text().split() == ["one", "two", "broken"]
    assert len(list((tmp_path / "cache/souffle").iterdir())) == 2


def test_column_kinds_follow_aliases_and_ignore_comments():
    program = """
    .type Id <: number  .type Var = Id  .type Key = symbol
    .type Value = Object { id: Id } | Nothing {}
    .type Context = [site: Id, rest: Context]
    // .decl a(x: symbol)
    .decl a, b(var: Var, /** (a key) */ key: Key,
               value: Value, context: Context, share: float)
    .decl flag()
    note("// .decl c(x: number)").
    """
    kinds = ["number", "symbol", "record", "record", "float"]
    assert column_kinds([Part("", program)]) == {"a": kinds, "b": kinds, "flag": []}


def test_an_interrupt_while_a_child_starts_does_not_lose_it(tmp_path, monkeypatch):
    started, start = [], subprocess.Popen

    def start_and_interrupt(*arguments, **keywords):
        started.append(start(*arguments, **keywords))
        signal.raise_signal(signal.SIGINT)
        return started[0]

    monkeypatch.setattr(subprocess, "Popen", start_and_interrupt)
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with (tmp_path / "log").open("wb") as log, pytest.raises(KeyboardInterrupt):
            run_child(["sleep", "30"], tmp_path, log, lambda: False)
    finally:
        signal.signal(signal.SIGINT, earlier)
    assert started[0].returncode == -signal.SIGKILL

"""Extracts a program once and solves it under each policy in turn."""

import pickle
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import psutil

from jscfa.analysis import pipeline
from jscfa.budget import MEBIBYTE
from jscfa.comparison.worker import Outcome
from jscfa.errors import JscfaError, UsageError
from jscfa.extractor.facts import Program
from jscfa.options import Options
from jscfa.scratch import Scratch

_SECONDS_BETWEEN_SAMPLES = 0.05


class Run(NamedTuple):
    policy: str
    outcome: Outcome
    mebibytes: float


def run_all(
    options: Options,
    sensitivities: Sequence[str],
    policies: Sequence[str],
    rules: Sequence[str],
    progress: pipeline.Progress = pipeline.silent,
) -> tuple[Program, list[Run]]:
    """One run for each name, each file with a policy component, and each file of whole rules."""
    # A whole program holds its own approximations, so the switches are for the others.
    whole = replace(options, textbook=False, without=()) if sensitivities or policies else options
    candidates = [
        *((name, replace(options, sensitivity=name)) for name in dict.fromkeys(sensitivities)),
        *((path, replace(options, policy=path)) for path in dict.fromkeys(policies)),
        *((path, replace(whole, rules=path)) for path in dict.fromkeys(rules)),
    ]
    if not candidates:
        raise UsageError("give the policies to compare, as in -s 0-cfa -s 1-cfa")
    # The rules come first, so that a mistake costs no wait, and so that workers find them compiled.
    variants = [pipeline.choose_rules(candidate.resolved()) for _, candidate in candidates]
    for variant, (_, candidate) in zip(variants, candidates, strict=True):
        pipeline.prepare_engine(variant, candidate, progress)
    extraction = pipeline.extract(options, progress, max((variant.layers for variant in variants), key=bool))
    runs = []
    with Scratch() as folder:
        (folder / "extraction").write_bytes(pickle.dumps(extraction))
        for number, (policy, candidate) in enumerate(candidates, 1):
            progress(f"Solving under {policy}, {number} of {len(candidates)}")
            (folder / "options").write_bytes(pickle.dumps(candidate.resolved()))
            runs.append(_run(policy, folder))
    return extraction.program, runs


def _run(policy: str, folder: Path) -> Run:
    outcome_file = folder / "outcome"
    outcome_file.unlink(missing_ok=True)
    # -P keeps the current folder, which may hold the analysed repository, off the module path.
    command = [sys.executable, "-P", "-m", "jscfa.comparison.worker", str(folder)]
    with (folder / "log").open("w+", errors="replace") as log:
        worker = psutil.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        mebibytes = _wait_and_measure(worker)
        log.seek(0)
        last_words = log.read().strip().rpartition("\n")[2]
    if worker.returncode < 0:
        return Run(policy, Outcome(f"was killed by signal {-worker.returncode}"), mebibytes)
    if not outcome_file.exists():
        raise JscfaError(f"solving under {policy} failed: {last_words}")
    answer = pickle.loads(outcome_file.read_bytes())
    if isinstance(answer, JscfaError):
        raise answer
    return Run(policy, Outcome(*answer), mebibytes)


def _wait_and_measure(worker: psutil.Popen) -> float:
    """The most that the worker and its children held. Sampled: the system's own peak starts at the parent's size."""
    peak = 0
    try:
        while worker.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(member.memory_info().rss for member in (worker, *worker.children())))
            time.sleep(_SECONDS_BETWEEN_SAMPLES)
    finally:
        if worker.poll() is None:
            worker.terminate()
            worker.wait()
    return peak / MEBIBYTE

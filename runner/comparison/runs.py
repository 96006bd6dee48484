"""Extracts a program once and solves it under each policy in turn."""

import pickle
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from jscfa.analysis import pipeline
from jscfa.children import call_in_child
from jscfa.comparison.worker import Outcome, solve
from jscfa.errors import JscfaError, UsageError
from jscfa.extractor.facts import Program
from jscfa.options import Options
from jscfa.scratch import Scratch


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
            runs.append(_run(policy, candidate.resolved(), folder))
    return extraction.program, runs


def _run(policy: str, options: Options, folder: Path) -> Run:
    how, value, mebibytes = call_in_child(partial(solve, folder / "extraction", options), folder)
    if how in ("refused", "crashed"):
        raise JscfaError(value if how == "refused" else f"solving under {policy} failed: {value}")
    failure = f"was killed by {value}" if how == "killed" else "ran out of memory"
    return Run(policy, value if how == "returned" else Outcome(failure), mebibytes)

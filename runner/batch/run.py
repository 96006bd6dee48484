"""A whole batch: each repository under each policy."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from jscfa.analysis import pipeline
from jscfa.batch.executors import Outcomes
from jscfa.batch.folder import Key, writing
from jscfa.batch.job import Job, Outcome
from jscfa.batch.sources import parse_source
from jscfa.errors import JscfaError
from jscfa.options import Options
from jscfa.rules.models import model_facts


def plan(repositories: Sequence[str], policies: Sequence[str], options: Options) -> list[Job]:
    """Fails on what would fail every run, such as a mistyped policy."""
    options = options.resolved()
    variants = [replace(options, sensitivity=policy, paths=(os.curdir,), root=None) for policy in policies]
    for variant in variants:
        for table in pipeline.choose_rules(variant).tables:
            if table.relation.lower() == "runs" or {"repo", "policy"} & {name.lower() for name, _ in table.columns}:
                raise JscfaError(f"{table.where}: a batch has its own table `runs` and columns `repo` and `policy`")
    with pipeline.user_errors():
        model_facts(0, [Path(path) for path in options.models])
    jobs = [Job(parse_source(repository), variant) for repository in repositories for variant in variants]
    return list({_key(job): job for job in jobs}.values())


def run_batch(
    jobs: Sequence[Job], folder: Path, execute: Callable[[Sequence[Job]], Outcomes], prune: bool = False
) -> Iterator[tuple[Key, Outcome]]:
    """Yields each run once it is stored."""
    with writing(folder) as writer:
        if prune:
            writer.keep_only(set(map(_key, jobs)))
        jobs = [replace(job, known_fingerprint=writer.expect(_key(job))) for job in jobs]
        with closing(execute(jobs)) as outcomes:
            for job, outcome in outcomes:
                writer.store(_key(job), outcome)
                yield _key(job), outcome


def _key(job: Job) -> Key:
    return job.source.name, job.options.sensitivity

"""Measures updates against a fresh solve. Each program has a process of its own, so that its memory is its own."""

import gc
import json
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

import psutil

from benchmark.edits import Edit, choose_edits, sources_of, texts_after
from benchmark.steps import TIMED_EDITS, Step
from jscfa.analysis import pipeline
from jscfa.analysis.pipeline import Extraction, Solved
from jscfa.analysis.updates import Updater
from jscfa.budget import give_back_memory
from jscfa.extractor.footprint import Footprint
from jscfa.options import Options


def options_for(corpus: Path, entry: str, policy: str) -> Options:
    return Options((str(corpus / entry),), root=str(corpus), sensitivity=policy)


def measure(corpus: Path, entry: str, policy: str, count: int, output: Path) -> Iterator[Step]:
    """After the timed edits, only the last makes tables, which is most of the work and leaves nothing behind."""
    options = options_for(corpus, entry, policy)
    first, edits, sources = first_run(options, count, output)
    yield first
    updater = started_updater(options)
    for number, (edit, texts) in enumerate(zip(edits, texts_after(edits, sources, str(corpus)), strict=True), 1):
        is_stored = number <= TIMED_EDITS or number == len(edits)
        step = _update(updater, texts, output if is_stored else None)
        mib = _mebibytes() if number in (1, len(edits)) else None
        yield step._replace(edit=f"{edit.kind} {edit.file}:{edit.line}", mib=mib)


def first_run(options: Options, count: int, output: Path) -> tuple[Step, list[Edit], dict[str, str]]:
    """A fresh analysis, the `count` edits that are chosen from its results, and the sources before them."""
    gc.disable()
    extraction, solved, seconds = one_shot(options, {})
    start = time.process_time()
    pipeline.store(extraction, solved, options, output)
    step = Step("", 0, None, 0, seconds, time.process_time() - start, None)
    return step, choose_edits(solved.tables, count), sources_of(solved.tables)


def started_updater(options: Options) -> Updater:
    gc.collect()
    updater = Updater(options)
    updater.solve(updater.read())
    return updater


def _update(updater: Updater, texts: Mapping[str, str], output: Path | None) -> Step:
    gc.collect(0)
    start = time.process_time()
    extraction = updater.read(unsaved=texts)
    read = time.process_time()
    solved = updater.solve(extraction)
    end = time.process_time()
    if output is not None:
        pipeline.store(extraction, solved, updater.options, output)
    facts = int(solved.metrics["added_facts"] + solved.metrics["removed_facts"])
    store = None if output is None else time.process_time() - end
    return Step("", facts, solved.afresh, read - start, end - read, store, None)


def one_shot(
    options: Options, texts: Mapping[str, str], when_ready: Callable[[], object] = lambda: None
) -> tuple[Extraction, Solved, float]:
    """With the seconds of solving."""
    engine = pipeline.prepare_engine(pipeline.choose_rules(options), options)
    with Footprint(texts).recording():
        extraction = pipeline.extract(options)
    when_ready()
    start = time.process_time()
    return extraction, pipeline.solve(engine, extraction, options), time.process_time() - start


def _mebibytes() -> float:
    gc.collect()
    give_back_memory()
    return psutil.Process().memory_info().rss / 2**20


def main(corpus: str, entry: str, policy: str, count: str, folder: str) -> None:
    with Path(folder, "steps.jsonl").open("w", encoding="utf-8") as log:
        for step in measure(Path(corpus), entry, policy, int(count), Path(folder, "results.duckdb")):
            print(json.dumps(step), file=log, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Times the updates that solve afresh once more, each beside a one-shot solve of the same text.

A shared machine's speed can halve within seconds. So the two run at the same time and take turns on one core.
"""

import gc
import json
import multiprocessing
import os
import sys
import time
from collections.abc import Iterator, Mapping
from multiprocessing.connection import Connection
from pathlib import Path

from benchmark.edits import texts_after
from benchmark.steps import TIMED_EDITS, read_steps
from benchmark.updates import first_run, one_shot, options_for, started_updater
from jscfa.analysis import pipeline
from jscfa.analysis.updates import Updater
from jscfa.options import Options


def measure(options: Options, folder: Path) -> Iterator[tuple[float, float]]:
    """Repeats the edits whose steps are in `folder`. Gives the seconds of an update and of its rival."""
    steps = read_steps(folder / "steps.jsonl")[1:]
    afresh = [number for number, step in enumerate(steps[:TIMED_EDITS]) if step.afresh]
    if not afresh:
        return
    _, edits, sources = first_run(options, len(steps), folder / "pairs.duckdb")
    updater = started_updater(options)
    for number, texts in enumerate(texts_after(edits[: afresh[-1] + 1], sources, str(options.root))):
        gc.collect(0)
        extraction = updater.read(unsaved=texts)
        if number in afresh:
            yield _race(updater, extraction, texts)
        else:
            updater.solve(extraction)


def _race(updater: Updater, extraction: pipeline.Extraction, texts: Mapping[str, str]) -> tuple[float, float]:
    ours, theirs = multiprocessing.Pipe()
    rival = multiprocessing.get_context("spawn").Process(target=_rival, args=(updater.options, texts, theirs))
    rival.start()
    theirs.close()
    ours.recv()
    start = time.process_time()
    updater.solve(extraction)
    seconds = time.process_time() - start, ours.recv()
    rival.join()
    return seconds


def _rival(options: Options, texts: Mapping[str, str], pipe: Connection) -> None:
    gc.disable()
    pipe.send(one_shot(options, texts, when_ready=lambda: pipe.send("ready"))[-1])


def main(corpus: str, entry: str, policy: str, folder: str) -> None:
    if sys.platform == "linux":
        os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    pairs = list(measure(options_for(Path(corpus), entry, policy), Path(folder)))
    Path(folder, "pairs.json").write_text(json.dumps(pairs), encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])

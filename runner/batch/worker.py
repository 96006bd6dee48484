"""The process of one run. It is given a folder that holds `job`, and leaves `outcome` and `tables` there."""

import gc
import os
import pickle
import shutil
import sys
import threading
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NoReturn

import psutil

from jscfa.analysis import pipeline
from jscfa.batch import fingerprints, tarballs
from jscfa.batch.git import Remote
from jscfa.batch.job import Job, Outcome
from jscfa.budget import Budget
from jscfa.errors import JscfaError
from jscfa.results.schema import sql_string

_WATCH_SECONDS = 0.25
_OUTSIDE = "/../"
"""Excluded from what was fetched, so that its imports cannot bring this machine's files into the results."""
_finishing = threading.Lock()


def _analyze(job: Job, scratch: Path) -> Outcome:
    variant = pipeline.choose_rules(job.options)
    source, path = job.source, Path(job.source.location)
    revision = extraction = remote = None
    if source.kind == "git":
        remote = Remote(source.location, scratch)
        content = remote.state()
    elif source.kind == "path" and path.is_dir():
        options = replace(job.options, paths=(str(path),), root=str(path))
        extraction = pipeline.extract(options, layers=variant.layers, bounded=True)
        content = fingerprints.of_program(extraction.program, path)
    else:
        if source.kind == "download":
            tarballs.download(source.location, path := scratch / "download")
        elif not path.is_file():
            raise JscfaError("neither a folder nor a file" if path.exists() else "no such file or folder")
        content = revision = tarballs.digest(path)

    fingerprint = fingerprints.of_run(content, job.options, variant.text)
    if fingerprint == job.known_fingerprint:
        return Outcome("unchanged")

    if extraction is None:
        root = scratch / "repository"
        if remote is not None:
            revision = remote.check_out(root)
        else:
            root = tarballs.unpack(path, root)
        # All that was fetched was committed or packed, whatever a `.gitignore` says.
        exclude = (*job.options.exclude, _OUTSIDE)
        options = replace(job.options, paths=(str(root),), root=str(root), exclude=exclude, gitignore=False)
        extraction = pipeline.extract(options, layers=variant.layers, bounded=True)
    solved = pipeline.solve(pipeline.prepare_engine(variant, options), extraction, options)
    solved.outputs, solved.layers = variant.tables, variant.layers
    pipeline.store(extraction, solved, options, scratch / "results.duckdb")
    _write_parquet(job, scratch / "results.duckdb", scratch / "tables")
    if solved.stopped_by is not None:
        return Outcome("partial", f"the solver stopped at {solved.stopped_by}", revision)
    return Outcome("ok", None, revision, fingerprint)


def _write_parquet(job: Job, results: Path, folder: Path) -> None:
    import duckdb

    folder.mkdir()
    labels = f"{sql_string(job.source.name)} AS repo, {sql_string(job.options.sensitivity)} AS policy"
    with duckdb.connect(results, read_only=True, config={"threads": 1}) as database:
        for schema, table in database.execute("SELECT schema_name, table_name FROM duckdb_tables()").fetchall():
            file = sql_string(folder / f"{table if schema == 'main' else f'{schema}.{table}'}.parquet")
            database.execute(f'COPY (SELECT {labels}, * FROM {schema}."{table}") TO {file} (COMPRESSION zstd)')


def _watch(job: Job, scratch: Path, parent: int) -> None:
    """Ends this process when it is far over its memory, or when the one that wants its answer was killed."""
    budget = Budget(mebibytes=job.hard_mebibytes)
    while _is_alive(parent):
        if budget.is_spent():
            _finish(scratch, Outcome("failed", f"out of memory: killed at {job.hard_mebibytes:g} MiB"))
        time.sleep(_WATCH_SECONDS)
    _finish(scratch, None)


def _is_alive(pid: int) -> bool:
    try:
        return bool(psutil.Process(pid).status() != psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return False


def _finish(scratch: Path, outcome: Outcome | None) -> NoReturn:
    with _finishing:
        for child in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                child.kill()
        if outcome is None:
            shutil.rmtree(scratch, ignore_errors=True)
        else:
            (scratch / "outcome").write_bytes(pickle.dumps(outcome))
        os._exit(0)  # Freeing millions of tuples only takes time.


def _main(scratch: Path, parent: int) -> None:
    gc.disable()
    job: Job = pickle.loads((scratch / "job").read_bytes())
    threading.Thread(target=_watch, args=(job, scratch, parent), daemon=True).start()
    try:
        outcome = _analyze(job, scratch)
    except JscfaError as error:
        outcome = Outcome("failed", str(error).removeprefix(f"{job.source.location}: "))
    except OSError as error:
        outcome = Outcome("failed", str(error))
    except MemoryError:
        outcome = Outcome("failed", "out of memory")
    _finish(scratch, outcome if _is_alive(parent) else None)


if __name__ == "__main__":
    _main(Path(sys.argv[1]), int(sys.argv[2]))

"""What the process of one run does. It leaves the folder `tables` in its scratch folder."""

from dataclasses import replace
from pathlib import Path

from jscfa.analysis import pipeline
from jscfa.batch import fingerprints, tarballs
from jscfa.batch.git import Remote
from jscfa.batch.job import Job, Outcome
from jscfa.errors import JscfaError
from jscfa.results.schema import sql_string

_LEAST_MEBIBYTES = 512
_OUTSIDE = "/../"
"""Excluded from what was fetched, so that its imports cannot bring this machine's files into the results."""


def analyze(job: Job, scratch: Path) -> Outcome:
    variant = pipeline.choose_rules(job.options)
    source, path = job.source, Path(job.source.location)
    revision = extraction = remote = None
    if source.kind == "git":
        remote = Remote(source.location, scratch)
        content = remote.state()
    elif source.kind == "path" and path.is_dir():
        options = replace(job.options, paths=(str(path),), root=str(path))
        extraction = pipeline.extract(options, layers=variant.layers, bounded=True)
        content = fingerprints.of_program(extraction.program)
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
    # DuckDB would otherwise keep every block that it has read.
    memory = f"{max((job.options.max_memory or 0) / 2, _LEAST_MEBIBYTES):.0f}MiB"
    with duckdb.connect(results, read_only=True, config={"threads": 1, "memory_limit": memory}) as database:
        for schema, table in database.execute("SELECT schema_name, table_name FROM duckdb_tables()").fetchall():
            file = sql_string(folder / f"{table if schema == 'main' else f'{schema}.{table}'}.parquet")
            database.execute(f'COPY (SELECT {labels}, * FROM {schema}."{table}") TO {file} (COMPRESSION zstd)')

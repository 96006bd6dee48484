"""Checks that need no DuckDB, so they can run before the analysis does."""

import os
from pathlib import Path

from jscfa.atomic import check_writable
from jscfa.errors import JscfaError, UsageError
from jscfa.extractor.file_types import LANGUAGES


def is_database(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(12)[8:] == b"DUCK"


def check_not_source(output: Path) -> None:
    if output.suffix.lower() in LANGUAGES and output.is_file():
        raise UsageError(f"{output}: would overwrite a source file")


def check_apart(output: Path, results: Path) -> None:
    """Refuse a file to write that cannot be written, or that is source, the results or a part of them."""
    check_writable(output)
    check_not_source(output)
    target, source = Path(os.path.realpath(output)), Path(os.path.realpath(results))
    if (
        target in (source, source / "batch.json")
        or source / "runs" in target.parents
        or source / "tables" in target.parents
    ):
        raise UsageError(f"{output}: would overwrite the results")


def check_destination(path: Path) -> None:
    """Refuse a place where results cannot go, or where they would destroy something else."""
    check_writable(path)
    if path.exists() and not (path.is_file() and path.stat().st_size == 0) and not is_database(path):
        raise JscfaError(f"{path}: will not replace a file that is not a jscfa result")

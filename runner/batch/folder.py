"""The folder of a batch.

    batch.json              the format's version
    runs/KEY.json           one record for each repository and policy
    tables/ID/NAME.parquet  the tables that a record names

Tables are written first, under a new ID, and replacing the record publishes them. So a kill at any moment leaves
only files that no record names, which the next run removes.
"""

import hashlib
import json
import os
import re
import shutil
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from jscfa.errors import JscfaError

if TYPE_CHECKING:
    from jscfa.batch.job import Outcome

FORMAT_VERSION = 2
"""Raise it when the layout changes, and whenever that of a results file does.

A folder of format 2 may mix runs with and without the tables on doubt, which a reader of format 1 would fail on.
"""

_MARKER = "batch.json"
_DRAFT = ".draft"
_TABLES_ID = re.compile("[0-9a-f]{16}")
_TABLE_NAME = re.compile(r"(internal\.)?\w+")

Key = tuple[str, str]
"""A repository and a policy."""


@dataclass(frozen=True)
class Record:
    repo: str
    policy: str
    status: str = "pending"
    reason: str | None = "the batch has not come to it yet"
    revision: str | None = None
    seconds: float | None = None
    fingerprint: str | None = None
    """Set when the tables are complete."""
    tables_id: str | None = None
    tables: list[str] = field(default_factory=list)

    @property
    def key(self) -> Key:
        return self.repo, self.policy

    @property
    def has_rows(self) -> bool:
        return self.status in ("ok", "partial")

    @property
    def records_doubt(self) -> bool:
        return "internal.decisions" in self.tables


def read_records(folder: Path) -> list[Record]:
    """In the order of repository and policy."""
    _check_format(folder)
    records = []
    for file in (folder / "runs").glob("*.json"):
        try:
            record = Record(**json.loads(file.read_bytes()))
            if not _is_well_formed(record):
                raise ValueError
        except FileNotFoundError:
            continue  # A running batch has just pruned it.
        except (ValueError, TypeError):
            raise JscfaError(f"{file}: damaged; delete it and run the batch again") from None
        records.append(record)
    return sorted(records, key=lambda record: record.key)


def table_file(folder: Path, record: Record, table: str) -> Path:
    return folder / "tables" / str(record.tables_id) / f"{table}.parquet"


def _is_well_formed(record: Record) -> bool:
    """Its parts go into paths and SQL."""
    has_key = all(isinstance(part, str) for part in record.key)
    has_id = record.tables_id is None or _TABLES_ID.fullmatch(record.tables_id) is not None
    return has_key and has_id and all(map(_TABLE_NAME.fullmatch, record.tables))


def _check_format(folder: Path) -> None:
    try:
        version = json.loads((folder / _MARKER).read_bytes())["jscfa_batch_format"]
    except (FileNotFoundError, ValueError, TypeError, KeyError):
        raise JscfaError(f"{folder}: a folder that `jscfa batch` did not make") from None
    if version not in range(1, FORMAT_VERSION + 1):
        raise JscfaError(f"{folder}: has batch format {version}, but this jscfa reads up to {FORMAT_VERSION}")


class Writer:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.records = {record.key: record for record in read_records(folder)}
        (folder / "runs").mkdir(exist_ok=True)
        (folder / "tables").mkdir(exist_ok=True)
        self._sweep()

    def expect(self, key: Key) -> str | None:
        """Announce a run, so that a killed batch shows what it lacks. Returns the fingerprint of what is stored."""
        record = self.records.get(key)
        if record is None or not all(table_file(self._folder, record, table).is_file() for table in record.tables):
            self._publish(Record(*key))
        return self.records[key].fingerprint

    def store(self, key: Key, outcome: "Outcome") -> None:
        earlier = self.records[key]
        if outcome.status == "unchanged":
            record = replace(earlier, status="ok", reason=None)
        elif outcome.status == "failed" and earlier.fingerprint is not None:
            # The tables stay, hidden: a repository that was only out of reach needs no second analysis.
            record = replace(earlier, status="failed", reason=outcome.reason)
        else:
            if outcome.tables:
                _mark(self._folder)
            tables_id = os.urandom(8).hex() if outcome.tables else None
            about = outcome.status, outcome.reason, outcome.revision, outcome.seconds, outcome.fingerprint
            record = Record(earlier.repo, earlier.policy, *about, tables_id, sorted(outcome.tables))
            for table, content in outcome.tables.items():
                file = table_file(self._folder, record, table)
                file.parent.mkdir(exist_ok=True)
                file.write_bytes(content)
        if record != earlier:
            self._publish(record)

    def keep_only(self, keys: Collection[Key]) -> None:
        for key in self.records.keys() - keys:
            self._record_file(self.records.pop(key).key).unlink()
        self._sweep()

    def _publish(self, record: Record) -> None:
        _write_whole(self._record_file(record.key), asdict(record))
        earlier, self.records[record.key] = self.records.get(record.key), record
        if earlier is not None and earlier.tables_id not in (None, record.tables_id):
            shutil.rmtree(self._folder / "tables" / str(earlier.tables_id), ignore_errors=True)

    def _record_file(self, key: Key) -> Path:
        return self._folder / "runs" / f"{hashlib.sha256(json.dumps(key).encode()).hexdigest()[:32]}.json"

    def _sweep(self) -> None:
        named = {record.tables_id for record in self.records.values()}
        for tables in (self._folder / "tables").iterdir():
            if _TABLES_ID.fullmatch(tables.name) and tables.name not in named:
                shutil.rmtree(tables, ignore_errors=True)


@contextmanager
def writing(folder: Path) -> Iterator[Writer]:
    """Open a batch's folder, or make one where nothing would be lost. Only one process at a time can."""
    if folder.exists() and not folder.is_dir():
        raise JscfaError(f"{folder}: not a folder")
    folder.mkdir(parents=True, exist_ok=True)
    if not (folder / _MARKER).exists():
        if any(child.name != _DRAFT for child in folder.iterdir()):
            raise JscfaError(f"{folder}: holds files that are not a batch; choose a new or empty folder")
        _mark(folder)
    _check_format(folder)
    with (folder / "lock").open("ab") as lock:
        try:
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise JscfaError(f"{folder}: another batch is writing here") from None
        yield Writer(folder)


def _mark(folder: Path) -> None:
    _write_whole(folder / _MARKER, {"jscfa_batch_format": FORMAT_VERSION})


def _write_whole(path: Path, value: object) -> None:
    draft = path.with_name(_DRAFT)
    draft.write_text(json.dumps(value, indent=1) + "\n")
    os.replace(draft, path)

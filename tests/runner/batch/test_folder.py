import json
import os
import shutil
from itertools import count

import pytest
from repositories import write_files

from jscfa import JscfaError
from jscfa.batch.folder import read_records, table_file, writing
from jscfa.batch.job import Outcome

KEY = ("repo", "default")


def store(folder, outcome):
    with writing(folder) as writer:
        known = writer.expect(KEY)
        writer.store(KEY, outcome)
    return known


def complete(text):
    return Outcome("ok", fingerprint=text, tables={"calls": text.encode(), "files": text.encode()})


def visible(folder):
    records = [record for record in read_records(folder) if record.has_rows]
    return [table_file(folder, record, table).read_text() for record in records for table in record.tables]


class Killed(BaseException):
    pass


@pytest.mark.parametrize("earlier", [[], ["old", "old"]])
def test_a_kill_at_any_step_leaves_the_old_or_the_new(tmp_path, monkeypatch, earlier):
    def dying(function, steps):
        def call(*arguments, **keywords):
            if next(steps) >= fatal_step:
                raise Killed
            return function(*arguments, **keywords)

        return call

    for fatal_step in count():
        folder, steps = tmp_path / str(fatal_step), count()
        if earlier:
            store(folder, complete("old"))
        with monkeypatch.context() as patch:
            for owner, name in [(os, "replace"), (os, "mkdir"), (shutil, "rmtree"), (type(folder), "write_bytes")]:
                patch.setattr(owner, name, dying(getattr(owner, name), steps))
            try:
                store(folder, complete("new"))
                break
            except Killed:
                pass
        if (folder / "batch.json").exists():
            assert visible(folder) in (earlier, ["new", "new"])
        store(folder, complete("new"))
        assert visible(folder) == ["new", "new"]
        assert len(list((folder / "tables").iterdir())) == 1
    assert fatal_step >= 6


def test_a_failure_hides_a_result_without_losing_it(tmp_path):
    store(tmp_path, complete("one"))
    store(tmp_path, Outcome("failed", "out of reach"))
    assert visible(tmp_path) == []
    assert store(tmp_path, Outcome("unchanged")) == "one"
    assert visible(tmp_path) == ["one", "one"]


def test_a_run_whose_tables_are_gone_is_done_again(tmp_path):
    store(tmp_path, complete("one"))
    next(tmp_path.rglob("calls.parquet")).unlink()
    assert store(tmp_path, complete("one")) is None


def test_one_writer_at_a_time(tmp_path):
    with writing(tmp_path), pytest.raises(JscfaError, match="another batch"), writing(tmp_path):
        pass


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"tables/mine.txt": ""}, "not a batch"),
        ({"batch.json": "[]"}, "did not make"),
        ({"batch.json": '{"jscfa_batch_format": 99}'}, "format 99"),
    ],
)
def test_other_folders_are_left_alone(tmp_path, files, message):
    with pytest.raises(JscfaError, match=message), writing(write_files(tmp_path, files)):
        pass
    assert {path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*") if path.is_file()} == set(files)


@pytest.mark.parametrize("change", [{"tables_id": "../.."}, {"tables": ["../a"]}, {"repo": None}, {"other": 1}])
def test_a_damaged_record_is_refused(tmp_path, change):
    store(tmp_path, complete("one"))
    [file] = (tmp_path / "runs").glob("*.json")
    file.write_text(json.dumps(json.loads(file.read_text()) | change))
    with pytest.raises(JscfaError, match="damaged"):
        read_records(tmp_path)

from concurrent.futures import ThreadPoolExecutor

import duckdb
import handmade
import pytest

import jscfa
from jscfa.results import contents
from jscfa.results.destination import check_destination
from jscfa.results.reader import Database


def test_the_options_come_back_ready_to_run_again(tmp_path):
    with Database(handmade.write(tmp_path / "it's.duckdb")) as database:
        assert (database.options.paths, database.options.sensitivity) == (("/project/main.js",), "1-cfa")


def test_plain_duckdb_reads_the_file_under_any_name(tmp_path):
    path = handmade.write(tmp_path / "first.duckdb").rename(tmp_path / "second.duckdb")
    with duckdb.connect(path, read_only=True) as connection:
        assert connection.execute("SELECT variable FROM points_to ORDER BY 1").fetchall() == [("lib",), ("task",)]


def test_an_interrupted_write_leaves_the_earlier_file_and_nothing_else(tmp_path, monkeypatch):
    path = handmade.write(tmp_path / "r.duckdb")
    before = path.read_bytes()

    def interrupt():
        raise KeyboardInterrupt

    monkeypatch.setattr(contents, "peak_mebibytes", interrupt)
    with pytest.raises(KeyboardInterrupt):
        handmade.write(path, greet="other")
    assert path.read_bytes() == before
    assert list(tmp_path.iterdir()) == [path]


def test_open_results_keep_their_run_and_newly_opened_ones_see_the_new_run(tmp_path):
    path = tmp_path / "r.duckdb"
    with jscfa.load(handmade.write(path, greet="old")) as old, jscfa.load(handmade.write(path, greet="new")) as new:
        assert (old.functions.name[1], new.functions.name[1]) == ("old", "new")


def test_a_newer_format_is_refused(tmp_path):
    path = handmade.write(tmp_path / "r.duckdb")
    with duckdb.connect(path) as connection:
        connection.execute("UPDATE internal.run SET value = '999' WHERE key = 'format_version'")
    with pytest.raises(jscfa.JscfaError, match=r"has format 999.*upgrade jscfa"):
        jscfa.load(path)


def test_other_files_are_neither_read_nor_replaced(tmp_path):
    source, other = tmp_path / "app.js", tmp_path / "other.duckdb"
    source.write_text("precious()")
    with duckdb.connect(other) as connection:
        connection.execute("CREATE TABLE precious AS SELECT 1")
    for path in (source, other):
        with pytest.raises(jscfa.JscfaError, match="not a jscfa result"):
            jscfa.load(path)
    with pytest.raises(jscfa.JscfaError, match="will not replace"):
        check_destination(source)
    with pytest.raises(jscfa.JscfaError, match="will not replace"):
        handmade.write(other)


def test_a_truncated_file_is_one_clear_error(tmp_path):
    path = handmade.write(tmp_path / "r.duckdb")
    path.write_bytes(path.read_bytes()[:5000])
    with pytest.raises(jscfa.JscfaError, match=r"r\.duckdb: cannot read"):
        jscfa.load(path)


def test_every_public_table_is_a_data_frame(tmp_path):
    with jscfa.load(handmade.write(tmp_path / "r.duckdb")) as results:
        tables = {"files", "functions", "call_sites", "calls", "points_to", "listeners", "metrics", "diagnostics"}
        tables |= {"holes", "entries"}
        assert {name for name in dir(results) if name[0] != "_"} == tables | {"sql", "partial", "close"}
        assert all(len(getattr(results, table)) for table in tables)
        assert list(results.points_to.variable) == ["lib", "task"]
        assert list(results.sql("SELECT callee FROM calls WHERE kind = ?", ["external"]).callee) == ["fs.readFile"]
        assert not hasattr(results, "sources")


def test_every_frame_from_a_partial_result_warns(tmp_path):
    with jscfa.load(handmade.write(tmp_path / "r.duckdb", rows={}, stopped_by="the time limit of 1 s")) as results:
        assert results.partial
        with pytest.warns(RuntimeWarning, match="partial result"):
            assert results.calls.empty
        with pytest.warns(RuntimeWarning, match="time limit of 1 s"):
            results.sql("SELECT 1")


def test_older_clients_can_open_the_file(tmp_path):
    header = handmade.write(tmp_path / "r.duckdb").read_bytes()[8:20]
    assert header == b"DUCK" + (64).to_bytes(8, "little")  # The storage version of DuckDB 0.9 to 1.1.


def test_threads_that_share_results_get_their_own_answers(tmp_path):
    with jscfa.load(handmade.write(tmp_path / "r.duckdb")) as results, ThreadPoolExecutor(4) as pool:
        answers = pool.map(lambda number: results.sql("SELECT ? AS n FROM calls", [number]).n[0], range(100))
        assert list(answers) == list(range(100))

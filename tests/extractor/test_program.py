"""Linking, the cache and the workers."""

import gc
import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import pytest
from extractor.projects import extracted, file, imports, messages

from jscfa.extractor import lowering, workers
from jscfa.extractor.options import LoweringOptions
from jscfa.extractor.schema import COLUMNS

FILES = {f"m{n:02}.js": f"exports.f = a => require('./m{(n + 1) % 20:02}').f(a, {n})" for n in range(20)}


@pytest.fixture
def forks(monkeypatch):
    """Makes the pool fork two workers however little there is to do. Afterwards none may be left."""
    pids = []
    fork = os.fork
    monkeypatch.setattr(workers, "spare_cores", lambda: 2)
    monkeypatch.setattr(workers, "BYTES_PER_WORKER", 1)
    monkeypatch.setattr(os, "fork", lambda: pids.append(fork()) or pids[-1])
    yield pids
    assert pids
    for pid in pids:
        with pytest.raises(ChildProcessError):
            os.waitpid(pid, os.WNOHANG)


def test_linking_moves_ids_and_nothing_else(tmp_path):
    program = extracted(tmp_path, FILES, "m07.js")
    first, second = program.files[:2]
    assert (first.path, first.base, second.base) == ("m00.js", 0, len(first.facts.owners))
    assert program.id_count == 20 * second.base
    assert set(program.relations) == set(COLUMNS)
    for site, index, var in second.facts.relations["argument"]:
        assert (second.base + site, index, second.base + var) in program.relations["argument"]
    assert imports(program, "m19.js") == ["m00.js"]
    assert program.relations["entry"] == [(file(program, "m07.js").base,)]
    assert gc.isenabled()


def test_progress_counts_files_done_and_found(tmp_path):
    seen = []
    extracted(tmp_path, FILES, "m00.js", progress=lambda *counts: seen.append(counts))
    assert (seen[0], seen[-1], len(seen)) == ((1, 2), (20, 20), 20)


def test_a_second_run_after_one_edit_extracts_one_file(tmp_path):
    cache = tmp_path / "cache"
    assert extracted(tmp_path, FILES, cache=cache).extracted == 20
    edited = extracted(tmp_path, {"m03.js": "exports.g = eval(x); ("}, cache=cache)
    assert edited.extracted == 1
    again = extracted(tmp_path, {}, cache=cache)
    assert again.extracted == 0
    assert replace(again, extracted=20) == extracted(tmp_path, {})


def test_the_cache_tells_apart_kinds_and_options(tmp_path, monkeypatch):
    @dataclass(frozen=True)
    class Other(LoweringOptions):
        switch: bool = True

    cache = tmp_path / "cache"
    extracted(tmp_path, {"a.js": "f()"}, cache=cache)
    assert extracted(tmp_path, {"package.json": {"type": "module"}}, cache=cache).files[0].facts.kind == "esm"
    lower = lowering.lower
    monkeypatch.setattr(lowering, "lower", lambda tree, source, kind, **options: lower(tree, source, kind))
    assert extracted(tmp_path, {}, cache=cache, options=Other()).extracted == 1


def test_a_damaged_cache_is_only_slower(tmp_path):
    cache = tmp_path / "cache"
    expected = extracted(tmp_path, FILES, cache=cache)
    emptied, cut, changed, replaced, donor, *_ = sorted(cache.glob("*/*"))
    emptied.write_bytes(b"")
    cut.write_bytes(cut.read_bytes()[:-9])
    changed.write_bytes(changed.read_bytes().replace(b"./m", b"./x"))
    replaced.write_bytes(donor.read_bytes())
    assert extracted(tmp_path, {}, cache=cache) == replace(expected, extracted=4)
    assert extracted(tmp_path, {}, cache=tmp_path / "m00.js" / "unwritable") == expected


def test_runs_can_share_a_cache(tmp_path):
    expected = extracted(tmp_path, FILES)
    with ThreadPoolExecutor(4) as pool:
        programs = list(pool.map(lambda _: extracted(tmp_path, {}, cache=tmp_path / "cache"), range(4)))
    assert [(each.files, each.relations) for each in programs] == [(expected.files, expected.relations)] * 4


def test_workers_change_nothing(tmp_path, monkeypatch, forks):
    files = FILES | {"big.js": "exports.a = f(1);\n" * 5000, "blob.js": bytes(range(256))}
    parallel = extracted(tmp_path, files, cache=tmp_path / "cache")
    monkeypatch.setattr(workers, "spare_cores", lambda: 0)
    assert parallel == extracted(tmp_path, {})


def test_a_dead_worker_costs_one_file(tmp_path, monkeypatch, forks):
    parent, lower = os.getpid(), lowering.lower
    monkeypatch.setattr(lowering, "lower", lambda *a, **k: lower(*a, **k) if os.getpid() == parent else os._exit(9))
    lost = [messages(each) for each in extracted(tmp_path, FILES).files if each.status != "ok"]
    assert lost == [[(None, "skipped: the process that was reading it died")]] * 2


def test_ctrl_c_leaves_no_worker(tmp_path, forks):
    def interrupt(done, found):
        if done == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        extracted(tmp_path, FILES, progress=interrupt)


def test_only_the_main_thread_forks():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(workers.spare_cores).result() == 0


def test_a_crash_in_the_lowering_skips_that_file(tmp_path, monkeypatch):
    lower = lowering.lower
    monkeypatch.setattr(lowering, "lower", lambda *a, **k: {}["x"] if b"crash" in a[1] else lower(*a, **k))
    program = extracted(tmp_path, {"a.js": "require('./b')", "b.js": "crash"})
    assert file(program, "b.js").diagnostics == [("error", None, "skipped: internal error: KeyError: 'x'")]
    assert imports(program, "a.js") == ["outside:./b.js"]

"""The process that extracts the program for `jscfa analyze`."""

import os
from dataclasses import replace
from pathlib import Path

import pytest

from jscfa.analysis import scout as scouting
from jscfa.analysis.reading import read_program, request_for
from jscfa.extractor.cores import spare_cores
from jscfa.options import Options

pytestmark = [
    pytest.mark.skipif(not spare_cores(), reason="there is no core for a second process"),
    pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning"),
]

GALLERY = Options((str(Path(__file__).parents[3] / "datasets/examples/gallery"),), cache=False).resolved()


@pytest.fixture
def scout(monkeypatch):
    """Afterwards it must be gone."""
    pids, fork = [], os.fork
    monkeypatch.setattr(os, "fork", lambda: pids.append(fork()) or pids[-1])
    monkeypatch.setattr(scouting, "spare_cores", lambda: 1)
    scout = scouting.Scout()
    scout.launch()
    yield scout
    scout.dismiss()
    with pytest.raises(ChildProcessError):
        os.waitpid(pids[0], os.WNOHANG)


@pytest.mark.parametrize("values", [False, True])
def test_it_gives_what_the_command_itself_would_extract(scout, values):
    request, counts = request_for(replace(GALLERY, values=values)), []
    scout.ask(request)
    program = scout.program(request, lambda *count: counts.append(count), print)
    assert program == read_program(request)
    assert counts[-1] == (len(program.files),) * 2


def test_it_gives_nothing_for_another_request(scout):
    scout.ask(request_for(GALLERY))
    assert scout.program(request_for(GALLERY, ordered=True), print, print) is None


def test_it_leaves_errors_to_the_command(scout, tmp_path):
    request = request_for(Options((str(tmp_path),)).resolved())
    scout.ask(request)
    assert scout.program(request, print, print) is None

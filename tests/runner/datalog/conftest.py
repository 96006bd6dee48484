import pytest


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("JSCFA_CACHE", str(tmp_path / "cache"))

"""Shared by all tests: a private cache, and skips for the tools that a machine may lack.

A test that needs a tool either takes the fixture of that name, which gives its path, or carries the mark of that name.
"""

import os
import shutil

import pytest

TOOLS = {
    "souffle": ("souffle",),
    "node": ("node",),
    "git": ("git",),
    "chromium": ("chromium", "chromium-browser", "google-chrome"),
}


def find_or_skip(tool):
    return next(filter(None, map(shutil.which, TOOLS[tool])), None) or pytest.skip(f"{tool} is not on PATH")


def pytest_configure(config):
    for tool in TOOLS:
        config.addinivalue_line("markers", f"{tool}: needs {tool} on PATH, and is skipped without it")


def pytest_runtest_setup(item):
    for tool in TOOLS:
        if item.get_closest_marker(tool):
            find_or_skip(tool)


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """Tests neither read nor fill the user's cache. Parallel workers share one, since compiling rules is slow."""
    with pytest.MonkeyPatch.context() as patch:
        own = tmp_path_factory.getbasetemp()
        folder = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / "cache"
        folder.mkdir(exist_ok=True)
        patch.setenv("JSCFA_CACHE", str(folder))
        yield folder


@pytest.fixture(scope="session")
def souffle():
    return find_or_skip("souffle")


@pytest.fixture(scope="session")
def node():
    return find_or_skip("node")


@pytest.fixture(scope="session")
def chromium():
    return find_or_skip("chromium")


@pytest.fixture(scope="session", params=["builtin", pytest.param("souffle", marks=pytest.mark.souffle)])
def engine(request):
    """The name of each engine in turn."""
    return request.param

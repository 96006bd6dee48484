"""These tests hold the promises made with the release dc351e6. Add to them, but do not change what they expect."""

import tarfile
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def data():
    return Path(__file__).with_name("data")


@pytest.fixture(scope="module")
def stored(data, tmp_path_factory):
    """A fresh copy of what `record.sh` had the release write."""
    folder = tmp_path_factory.mktemp("stored")
    with tarfile.open(data / "stored.tar.xz") as archive:
        for member in filter(tarfile.TarInfo.isfile, archive):
            (folder / member.name).parent.mkdir(parents=True, exist_ok=True)
            (folder / member.name).write_bytes(archive.extractfile(member).read())
    return folder

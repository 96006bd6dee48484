import json
from typing import NamedTuple

import pytest

from jscfa import cli


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    def rows(self, *columns):
        return [tuple(row[column] for column in columns) for row in json.loads(self.out)]


@pytest.fixture
def run_jscfa(capsys):
    """Runs a command line in this process."""

    def run(*arguments):
        status = cli.run([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return run

import subprocess
import sys

import pytest

from jscfa.trace.model import load


class Project:
    """A folder of JavaScript, whose name has a space in it."""

    def __init__(self, root):
        self.root = root

    def write(self, files):
        for name, text in files.items():
            path = self.root / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(text if isinstance(text, bytes) else text.encode())

    def run(self, *command, **options):
        return subprocess.run(command, cwd=self.root, capture_output=True, text=True, timeout=120, **options)

    def jscfa(self, *arguments, **options):
        return self.run(sys.executable, "-m", "jscfa", *arguments, **options)

    def trace(self, *command, **options):
        done = self.jscfa("trace", "-o", "run.trace", "--", *command, **options)
        return done, load(self.root / "run.trace")

    def edges(self, trace):
        """Each edge as (the text of its site, the name of its function)."""
        return {(self.text(site), trace.functions[function]) for site, function in trace.edges}

    def text(self, value):
        """The first line of a place, or a primitive as it is."""
        if not isinstance(value, tuple):
            return value
        line = (self.root / value.file).read_text("utf-8-sig").split("\n")[value.line - 1].encode("utf-16-le")
        stop = 2 * (value.end_col - 1) if value.end_line == value.line else None
        return line[2 * (value.col - 1) : stop].decode("utf-16-le")


@pytest.fixture
def project(tmp_path):
    (tmp_path / "my app").mkdir()
    return Project(tmp_path / "my app")

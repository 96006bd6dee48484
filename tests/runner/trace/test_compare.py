"""`jscfa check`, on a real analysis of a real run."""

import json

import pytest

from jscfa.errors import JscfaError
from jscfa.trace.compare import MissedEdge, check

pytestmark = pytest.mark.node
SOURCE = """function taken() {}
function other() {}
function hidden() { taken(); }
(process.argv[9] ? other : taken)();
const found = eval('hidden');
found();
"""


def test_figures_missed_edges_and_warnings(project):
    project.write({"app.js": SOURCE.replace("\n", "\r\n"), "sub/b.js": "(() => {})()"})
    project.trace("node", "app.js")
    assert project.jscfa("analyze", "app.js", "-o", "results.duckdb").returncode == 0
    results, trace = project.root / "results.duckdb", project.root / "run.trace"

    accuracy = check(results, trace)
    assert accuracy.recall == pytest.approx(100 / 3)
    assert (accuracy.reached, accuracy.precision, accuracy.targets, accuracy.warnings) == (50, 50, 2, [])
    assert accuracy.missed == [
        MissedEdge("app.js", 3, 21, "taken", "app.js", 1, "site not reached"),
        MissedEdge("app.js", 6, 1, "hidden", "app.js", 3, "no target"),
    ]

    command = ("check", "results.duckdb", "--trace", "run.trace")
    [row] = json.loads(project.jscfa(*command, "--format", "json").stdout)
    assert (row["recall"], row["missed"]) == (33.33, 2)
    assert row["missed_edges"] == [edge._asdict() for edge in accuracy.missed]
    rows = project.jscfa(*command, "--missed", "--format", "csv").stdout.splitlines()
    assert rows[1:] == ["app.js,3,21,taken,app.js,1,site not reached", "app.js,6,1,hidden,app.js,3,no target"]

    project.write({"app.js": "\n" + SOURCE})
    project.trace("node", "app.js")
    assert "warning: app.js: was edited" in project.jscfa(*command).stderr

    project.trace("node", "sub/b.js")
    with pytest.raises(JscfaError, match="no file in common"):
        check(results, trace)

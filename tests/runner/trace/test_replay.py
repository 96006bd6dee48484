import pytest

from jscfa.trace.model import Place
from jscfa.trace.replay import Candidate, replay

pytestmark = pytest.mark.node


def test_the_context_that_separates_the_values_has_the_smallest_sets(project):
    source = """const source = { a: {}, b: [], c: /c/, d() {} };
function get(from, key) {
  return from[key];
}
for (const key of ['a', 'b']) get(source, key);
for (const key of ['c', 'd']) get(source, key);
const holder = { value: {}, read() {
  return this.value; } };
for (const each of [holder, { value: [], read: holder.read }]) each.read();
"""
    project.write({"app.js": source})
    _, trace = project.trace("node", "app.js")
    places = {name: place for place, name in trace.functions.items()}
    # The pointers of line 3 are the base, which has one value, and the key and the value, which have four.
    assert replay(trace, places["get"], line=3) == [
        Candidate((), 1, (1 + 4 + 4) / 3),
        Candidate(("site",), 2, (1 + 2 + 2) / 3),
        Candidate(("arg2",), 4, 1),
        Candidate(("site", "arg2"), 4, 1),
    ]
    # The receiver and the two parameters join them.
    assert replay(trace, places["get"])[0] == Candidate((), 1, (1 + 4 + 4 + 1 + 1 + 4) / 6)
    assert replay(trace, places["read"], line=8) == [Candidate((), 1, (2 + 1 + 2) / 3), Candidate(("receiver",), 2, 1)]
    assert replay(trace, Place("app.js", 99, 1, 99, 2)) == []

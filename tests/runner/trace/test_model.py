import gzip

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jscfa.errors import JscfaError
from jscfa.trace.model import Access, Activation, Place, Signature, Trace, load, save

PLACES = st.builds(Place, st.sampled_from(["a.js", "é/b.js"]), *[st.integers(1, 3)] * 4)
VALUES = PLACES | st.sampled_from(["number", "string:", "string:\ud800\n"])
SIGNATURES = st.builds(Signature, PLACES, st.none() | PLACES, VALUES, st.lists(VALUES, max_size=3).map(tuple))
ACCESSES = st.sets(st.builds(Access, st.just("read"), PLACES, VALUES, VALUES, VALUES), max_size=3)


@settings(derandomize=True, max_examples=20, deadline=None)
@given(st.dictionaries(SIGNATURES, ACCESSES, max_size=3), st.sets(st.tuples(PLACES, PLACES), max_size=3))
def test_a_trace_survives_saving(tmp_path_factory, accesses, edges):
    activations = {signature: Activation(done, set(accesses) - {signature}) for signature, done in accesses.items()}
    trace = Trace({"a.js": "0f"}, {"c.js": "why"}, {to: "f" for _, to in edges}, edges, activations, {"values"})
    path = tmp_path_factory.mktemp("trace") / "run.trace"
    save(trace, path)
    assert load(path) == trace


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "not a jscfa trace"),
        (b"text", "not a jscfa trace"),
        (gzip.compress(b"[]"), "not a jscfa trace"),
        (gzip.compress(b'{"format": "jscfa-trace", "version": 1}')[:-9], "damaged"),
        (gzip.compress(b'{"format": "jscfa-trace", "version": 1}'), "damaged"),
        (gzip.compress(b'{"format": "jscfa-trace", "version": 2}'), "has version 2"),
    ],
    ids=["empty", "text", "other json", "cut", "incomplete", "newer"],
)
def test_other_files_are_refused(tmp_path, content, message):
    (tmp_path / "run.trace").write_bytes(content)
    with pytest.raises(JscfaError, match=f"run.trace: .*{message}"):
        load(tmp_path / "run.trace")

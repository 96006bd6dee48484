"""A traced program does what it does without probes."""

import re
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from jscfa.trace.instrument import instrument
from jscfa.trace.text import CLOSE, OPEN

pytestmark = pytest.mark.node
SOURCE = Path(__file__).with_name("behaviour.js").read_text()


def assert_same_output(project, source):
    project.write({"app.js": source})
    plain = project.run("node", "app.js")
    traced, trace = project.trace("node", "app.js")
    assert (plain.returncode, plain.stderr) == (0, "")
    assert (list(trace.files), trace.skipped) == (["app.js"], {})
    assert (traced.returncode, traced.stdout) == (0, plain.stdout)


def test_the_corners_of_the_language(project):
    assert_same_output(project, SOURCE)


def test_probes_only_add_text_within_lines():
    code = instrument(SOURCE.encode(), 1).code
    assert code != SOURCE
    assert re.sub(f"{OPEN}[^{CLOSE}\n]*{CLOSE}", "", code) == SOURCE


FORMS = [
    *("A.p", "A?.p", "A[B]", "A?.[B]", "A.m(B)", "A?.m(B)", "A.m?.(B)", "A[k](B)", "A(...[B])", "A.m`${B}`", "(A)"),
    *("(o.p.q = A)", "((A)[B] ??= B)", "((A).p++)", "(delete A.p)", "(new (A)(B))", "(new o.C(A))", "[A][0]"),
    *("({ p: A }).p", "(() => A)()", "((x = A) => x)()", "(A, B)", "(A && B)", "([(A).p] = [B])", "(yield_(A))"),
]
EXPRESSIONS = st.recursive(
    st.sampled_from(["o", "o", "nothing", "k", "this"]),
    lambda inner: st.builds(
        lambda form, a, b: re.sub("[AB]", lambda match: a if match[0] == "A" else b, form),
        st.sampled_from(FORMS),
        inner,
        inner,
    ),
    max_leaves=8,
).filter(lambda code: "?." not in code or "`" not in code)
# Every operation on `o` is logged, and gives another such object.
HARNESS = """
let log, count;
const ids = new WeakMap(), id = value => ids.get(value) ?? typeof value, k = 'm', nothing = null, yield_ = x => x;
function spy() {
  const step = (...event) => (log.push(event.join()), spy());
  const proxy = new Proxy(function () {}, {
    get: (_, key) => key === Symbol.toPrimitive ? () => (step('convert', id(proxy)), 'p') : step('get', id(proxy), key),
    set: (_, key, value) => step('set', id(proxy), key, id(value)),
    deleteProperty: (_, key) => step('delete', id(proxy), key),
    apply: (_, self, values) => step('call', id(proxy), id(self), values.map(id)),
    construct: (_, values) => step('new', id(proxy), values.map(id)),
  });
  ids.set(proxy, count++);
  return proxy;
}
function test(f) {
  log = []; count = 0;
  try { console.log(id(f.call(spy(), spy())), log); } catch (error) { console.log(error.name, log); }
}
"""


@settings(
    derandomize=True,
    max_examples=2,
    deadline=None,
    phases=[Phase.generate],
    suppress_health_check=list(HealthCheck),
)
@given(st.lists(EXPRESSIONS, min_size=200, max_size=200))
def test_random_expressions_have_the_same_effects_in_the_same_order(project, expressions):
    tests = "".join(f"test(function (o) {{ return {code}; }});\n" for code in expressions)
    assert_same_output(project, HARNESS + tests)

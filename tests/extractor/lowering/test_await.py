"""The grammars take `await` before a bracket for a variable."""

import pytest

from jscfa.extractor.lowering import lower
from jscfa.extractor.parsing import parse


def lowered(source, language):
    tree, errors = parse(source.encode(), language)
    assert not errors
    return lower(tree, source.encode(), "commonjs").relations


@pytest.mark.parametrize("language", ["javascript", "typescript"])
@pytest.mark.parametrize("operand", ["(x).f()", "[x].f(g)", "(x)(y)", "(await (x).g()).f()"])
def test_the_operand_is_the_whole_call(operand, language):
    rows = lowered(f"async function run() {{ await {operand} }}", language)
    assert {awaited for *_, awaited in rows["await"]} & {site for _, site, *_ in rows["call"]}
    assert "await" not in {name for *_, name in rows["read_global"]}


def test_a_function_named_await_is_still_called():
    rows = lowered("function await(x) {} function run() { await (1).f }", "javascript")
    assert "await" not in rows
    assert len(rows["call"]) == 1

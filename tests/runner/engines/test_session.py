"""A solution that is kept while the facts change."""

from jscfa.datalog import Source, compile_program
from jscfa.engines.session import Session

from .test_decisions import BROKEN, CROWDED, LATE, RULES


def test_each_solution_is_that_of_its_facts_and_decisions():
    session = Session(compile_program(Source("test", RULES)))
    for facts in (CROWDED, LATE, BROKEN):
        solution = session.solve(facts, lambda: False)
        assert session.differences() == {}
    assert sorted(solution.rows("answer")) == [(1, 10), (2, 20), (3, 10), (4, 20)]

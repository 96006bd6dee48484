from jscfa import datalog

PROGRAM = """
.decl edge(a: number, b: number)
.decl hop(a: number, b: number)
.decl path(a: number, b: number)
.decl limit(rows: number)
.decl over()
.input edge
hop(a, b) :- edge(a, b).
path(a, b) :- hop(a, b).
path(a, c) :- path(a, b), hop(b, c).
limit(7) :- edge(0, _).
over() :- limit(rows), n = count : { path(_, _) }, n > rows.
"""


def test_an_observer_of_a_recursive_stratum_can_read_shallower_relations():
    program = datalog.compile_program(datalog.Source("limit", PROGRAM))
    seen = []
    program.solve({"edge": [(0, 1), (1, 2), (2, 3)]}, lambda s: seen.append((s.size("path"), list(s.rows("limit")))))
    during = [limit for paths, limit in seen if 0 < paths < 6]
    assert during == [[(7,)]] * 2

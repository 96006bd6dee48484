import handmade
import pytest
from handmade import CALL_RUN, GREET, LIB_MODULE, MODULE, MYSTERY, RUN, TASK, UNUSED
from hypothesis import given, settings
from hypothesis import strategies as st

from jscfa.options import Options
from jscfa.results.hole_kinds import KINDS
from jscfa.results.reader import Database
from jscfa.results.tables import tabulate
from jscfa.results.writer import write_results


def doubt(first=-1, second=-2):
    """`greet` lies next to the hole at `run(...)`, and behind `unused` for the one at `mystery()`."""
    return {
        "reachable": [(MODULE,), (RUN,)],
        "hole": [(MYSTERY, "unresolved"), (MYSTERY, "mine"), (CALL_RUN, "outside")],
        "suspects": [(MYSTERY, UNUSED), (UNUSED, GREET), (CALL_RUN, first), (first, second), (second, GREET)],
        "possible": [(UNUSED,), (GREET,)],
    }


def tables(rows, **arguments):
    return tabulate(handmade.program(), handmade.Solution(rows), **arguments)


def liveness(rows, **arguments):
    columns = tables(rows, **arguments).columns["functions"]
    return dict(zip(columns[0], columns[-2], strict=True))


def test_holes_and_liveness(tmp_path):
    with Database(handmade.write(tmp_path / "r.duckdb", rows=doubt())) as database:
        assert database.rows("SELECT id, kind, line, col, text, function, functions FROM holes") == [
            (0, "outside", 7, 1, "run(lib.greet)", "<module>", 1),
            (1, "mine", 7, 17, "mystery()", "<module>", 2),
            (2, "unresolved", 7, 17, "mystery()", "<module>", 2),
        ]
        assert database.rows("SELECT why, advice FROM holes")[:2] == [
            KINDS["outside"][:2],
            ("the rules mark this place as a hole", "see the rules that put out this kind"),
        ]
        assert database.rows("SELECT id, liveness, hole_id FROM functions") == [
            (LIB_MODULE, "dead", None),
            (GREET, "possible", 0),
            (MODULE, "live", None),
            (RUN, "live", None),
            (UNUSED, "possible", 1),
        ]
        metrics = dict(database.rows("FROM metrics"))
        assert [metrics[name] for name in ("possible_functions", "dead_functions", "holes", "coarse")] == [2, 1, 3, 0]


@settings(derandomize=True, max_examples=20, deadline=None)
@given(st.lists(st.integers(-(2**31), -1), min_size=2, max_size=2, unique=True), st.randoms())
def test_the_numbers_of_junctions_and_the_order_of_rows_do_not_show(junctions, random):
    assert tables({name: random.sample(rows, len(rows)) for name, rows in doubt(*junctions).items()}) == tables(doubt())


def test_nothing_is_dead_in_a_partial_result():
    assert liveness(doubt(), stopped_by="the time limit of 1 s") == liveness(doubt()) | {LIB_MODULE: "possible"}


def test_a_suspect_is_possible_only_if_the_rules_say_so_and_it_is_not_live():
    rows = doubt() | {"possible": [(GREET,), (RUN,)]}
    assert liveness(rows) == liveness(doubt()) | {UNUSED: "dead"}


def test_a_merged_function_is_its_own_place_and_keeps_its_suspects_to_itself():
    rows = doubt() | {"hole": [(RUN, "merged"), (MYSTERY, "unresolved")], "suspects": [(MYSTERY, RUN), (RUN, GREET)]}
    holes = list(zip(*tables(rows).columns["holes"], strict=True))
    assert [(hole[1], *hole[7:11]) for hole in holes] == [
        ("merged", "run", "run", RUN, 1),
        ("unresolved", "mystery()", "<module>", MODULE, 0),
    ]


@pytest.mark.parametrize("kind", KINDS)
def test_only_merging_makes_a_result_coarse(kind):
    assert tables({"hole": [(TASK, kind)]}).metrics["coarse"] == (kind in ("saturated", "merged"))


def test_a_hole_without_a_place_is_left_out():
    assert tables({"hole": [(-1, "mine"), (1000, "mine")]}).metrics["holes"] == 0


def test_decisions_are_stored_in_order(tmp_path):
    decisions = [("saturated", "$Var(nil, 3)"), ("repaired", "7")]
    write_results(tmp_path / "r.duckdb", tables({}, decisions=decisions), Options(paths=("main.js",)))
    with Database(tmp_path / "r.duckdb") as database:
        assert database.rows("SELECT relation, row FROM internal.decisions") == decisions

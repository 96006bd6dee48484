import handmade
import pytest
from handmade import BOX_SIZE, GREET, LIB_GREET, REQUIRE, TASK
from hypothesis import given, settings
from hypothesis import strategies as st

from jscfa.results.places import excerpt
from jscfa.results.reader import Database
from jscfa.results.tables import tabulate


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    with Database(handmade.write(tmp_path_factory.mktemp("tables") / "r.duckdb")) as opened:
        yield opened


def test_files_and_functions(database):
    assert database.rows("FROM files") == [
        ("big.js", None, None, "skipped", False),
        ("lib.js", "lib", "1.0.0", "ok", False),
        ("main.js", None, None, "ok", True),
    ]
    assert database.rows("SELECT name, file, line, col, package, reachable FROM functions") == [
        ("<module>", "lib.js", 1, 1, "lib", True),
        ("exports.greet", "lib.js", 1, 17, "lib", True),
        ("<module>", "main.js", 1, 1, None, True),
        ("run", "main.js", 2, 1, None, True),
        ("unused", "main.js", 6, 1, None, False),
    ]


def test_call_sites_are_the_written_calls_and_the_implicit_ones_with_an_edge(database):
    assert database.rows("SELECT caller, text, status FROM call_sites") == [
        ("<module>", 'require("./lib")', "resolved"),
        ("run", "task()", "resolved"),
        ("run", "fs.readFile(box.size)", "external"),
        ("run", "box.size", "resolved"),
        ("unused", "lost()", "unreachable"),
        ("<module>", "run(lib.greet)", "resolved"),
        ("<module>", "mystery()", "unresolved"),
    ]


def test_calls_name_outside_targets_without_an_id(database):
    assert database.rows("SELECT callee, callee_id, line, callee_file, kind FROM calls WHERE caller = 'run'") == [
        ("exports.greet", GREET, 3, "lib.js", "call"),
        ("exports.greet", GREET, 3, "lib.js", "guess"),
        ("fs.readFile", None, 4, None, "external"),
        ("exports.greet", GREET, 4, "lib.js", "accessor"),
    ]


def test_values_that_look_alike_are_one_and_equal_sets_are_stored_once(database):
    assert database.rows("SELECT variable, function, line, value, value_file FROM points_to ORDER BY line") == [
        ("lib", "<module>", 1, "exports", "lib.js"),
        ("task", "run", 2, "greet", "lib.js"),
    ]
    assert database.rows("FROM internal.set_members") == [(0, 1), (1, 2), (2, 0)]


def test_symbols_are_unescaped_as_far_as_utf8_allows(database):
    assert database.rows("SELECT text, file FROM internal.value_descriptions WHERE kind = 'string'") == [
        ("a\tb\\ud800", None)
    ]


def test_listeners_diagnostics_and_source(database):
    assert database.rows("SELECT file, line, target, event, handler, handler_file FROM listeners") == [
        ("main.js", 4, "exports", "data", "exports.greet", "lib.js")
    ]
    assert database.rows("FROM diagnostics") == [
        ("warning", "big.js", None, "too large"),
        ("info", "main.js", 2, "analysed coarsely (too many contexts): run, unused"),
    ]
    assert database.rows("SELECT text FROM internal.sources WHERE path = 'main.js'") == [(handmade.MAIN,)]


def test_metrics_count_an_edge_of_two_kinds_once(database):
    expected = {
        "partial": 0,
        "reachable_functions": 4,
        "reachable_call_sites": 6,
        "unresolved_call_sites": 1,
        "call_edges": 4,
        "mean_targets": 1,
        "sites_over_five_targets": 0,
        "points_to_size": 2,
    }
    metrics = dict(database.rows("FROM metrics"))
    assert {name: metrics[name] for name in expected} == expected
    assert metrics["peak_memory_mib"] > 1


@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.lists(st.integers(0, 2**31 - 1), min_size=4, max_size=4, unique=True), st.randoms())
def test_an_engines_numbering_and_order_do_not_show(values, random):
    shuffled = {name: random.sample(rows, len(rows)) for name, rows in handmade.relations(values).items()}
    expected = tabulate(handmade.program(), handmade.Solution(handmade.relations()))
    assert tabulate(handmade.program(), handmade.Solution(shuffled)) == expected


def test_a_value_that_a_stopped_solver_had_not_described_is_left_out():
    rows = handmade.relations() | {
        "points_to": [(REQUIRE, 99), (TASK, 11), (TASK, 99), (LIB_GREET, 99), (BOX_SIZE, 99)]
    }
    tables = tabulate(handmade.program(), handmade.Solution(rows), "the time limit of 1 s")
    assert tables.columns["internal.variables"][0] == ("task",)
    assert tables.metrics["points_to_size"] == 1


@pytest.mark.parametrize(
    ("kind", "origin", "label"),
    [
        ("function", GREET, "exports.greet"),
        ("prototype", handmade.RUN, "run.prototype"),
        ("instance", handmade.RUN, "<instance of run>"),
        ("object", handmade.MYSTERY, "mystery()"),
        ("array", 1000, "<array>"),
        ("number", -1, "<any number>"),
        ("unknown", -1, "<unknown>"),
    ],
)
def test_a_value_without_text_is_named_after_its_origin(kind, origin, label):
    tables = tabulate(handmade.program(), handmade.Solution({"value_description": [(7, kind, origin, "")]}))
    assert tables.columns["internal.value_descriptions"][1] == (label,)


def test_excerpts_count_utf16_units_and_stay_on_one_line():
    assert excerpt("'😀'; a.b;", 1, 7, 1, 10) == "a.b"
    assert excerpt("\u2028x\r\nf(1,\n2)", 2, 1, 3, 3) == "f(1,…"
    assert excerpt("y" * 200, 1, 1, 1, 201) == "y" * 80 + "…"

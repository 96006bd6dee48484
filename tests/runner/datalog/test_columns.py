"""The native functions over columns, each against plain Python."""

import os
import random
import subprocess
import sys
from array import array

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jscfa.datalog import Source, _kernel, columns, compile_program
from jscfa.datalog.columns import ABSENT, Graph, cells

quick = settings(derandomize=True, max_examples=100, deadline=None)
CELLS = st.integers(-3, 3) | st.integers(-5000, 5000) | st.integers(-(2**31), 2**31 - 1)
ROWS = st.integers(1, 4).flatmap(lambda width: st.tuples(st.just(width), st.lists(st.tuples(*[CELLS] * width))))
NODES = st.integers(0, 11)


def packed(rows, width):
    return [cells(row[column] for row in rows) for column in range(width)]


@quick
@given(st.lists(CELLS, min_size=12, max_size=12), st.lists(NODES))
def test_look_ups(table, positions):
    assert list(columns.gather(cells(table), cells(positions))) == [table[position] for position in positions]
    last = {position: index for index, position in enumerate(positions)}
    assert list(columns.numbering(cells(positions), 12)) == [last.get(position, ABSENT) for position in range(12)]
    assert list(columns.tally(cells(positions), 12)) == list(map(positions.count, range(12)))


@quick
@given(st.lists(CELLS), CELLS, CELLS)
def test_ranges_and_shifts(column, a, b):
    assert list(columns.within(cells(column), a, b)) == [row for row, cell in enumerate(column) if a <= cell <= b]
    assert list(columns.shifted(cells(column), a)) == [(cell + a + 2**31) % 2**32 - 2**31 for cell in column]


@quick
@given(ROWS)
def test_rows_are_split_grouped_and_formatted(table):
    width, rows = table
    flat, split = cells(cell for row in rows for cell in row), packed(rows, width)
    assert [columns.every(flat, column, width) for column in range(width)] == split
    numbers, firsts = columns.group(*split)
    distinct = sorted(set(rows))
    assert (list(numbers), list(firsts)) == (list(map(distinct.index, rows)), list(map(rows.index, distinct)))
    form = "é%" * width + ";"
    assert columns.format_rows(form, *split).decode() == "".join(form.replace("%", "%d") % row for row in rows)


@pytest.mark.parametrize("count", [0, 1, 40, 64, 65, 5000])
def test_pairs_and_images_are_sorted_and_distinct(count):
    pick = random.Random(count).randrange
    pairs = [(pick(-1, 9), pick(-20, 2000) * 1000) for _ in range(count)]
    firsts, seconds = packed(pairs, 2)
    table = dict(zip(range(-9, 3 * count - 9, 3), seconds, strict=True))
    wanted = cells(pick(-12, 3 * count) for _ in range(count + 1))
    found = {table[key] for key in wanted if table.get(key, -1) >= 0}
    assert list(cells(columns.image(cells(table), seconds, wanted))) == sorted(found)
    columns.sort_pairs(firsts, seconds)
    assert list(zip(firsts, seconds, strict=True)) == sorted({pair for pair in pairs if min(pair) >= 0})


def test_symbols_that_read_alike_get_one_rank():
    ranks, texts = columns.in_text_order(cells([3, 0, 2, 3]), ["b", "unused", "B", "a"], str.lower)
    assert (list(ranks), texts) == ([0, 1, 1, 0], ["a", "b"])


def distances(edges, start, counted, avoided=()):
    found, is_growing = {start: 0}, True
    while is_growing:
        is_growing = False
        for source, target in edges:
            if source in found and target not in avoided:
                distance = found[source] + (source in counted and source != start)
                if distance < found.get(target, distance + 1):
                    found[target], is_growing = distance, True
    return found


@quick
@given(st.lists(st.tuples(NODES, NODES), max_size=24), st.sets(NODES), st.lists(NODES, max_size=4, unique=True))
def test_counts_and_nearest_starts_are_those_of_a_search_from_each(edges, counted, starts):
    graph = Graph(12, *packed(edges, 2))
    reached = [counted & distances(edges, node, counted).keys() for node in range(12)]
    assert list(graph.count_reached(cells(counted))) == list(map(len, reached))
    searches = [distances(edges, start, counted, starts) for start in starts]
    ranked = [sorted((each[node], rank) for rank, each in enumerate(searches) if node in each) for node in range(12)]
    expected = [starts[found[0][1]] if found else ABSENT for found in ranked]
    assert list(graph.nearest_starts(cells(starts), cells(counted))) == expected


@pytest.mark.parametrize("density", [0.8, 1.3, 3])
def test_more_counted_nodes_than_one_pass_takes(density):
    pick, size = random.Random(1).randrange, 900
    edges = [(pick(size), pick(size)) for _ in range(int(density * size))]
    counted, successors = {node for node in range(size) if node % 7}, [set() for _ in range(size)]
    for source, target in edges:
        successors[source].add(target)

    def count(node):
        seen, new = set(), {node}
        while new:
            seen |= new
            new = set().union(*map(successors.__getitem__, new)) - seen
        return len(seen & counted)

    assert list(Graph(size, *packed(edges, 2)).count_reached(cells(counted))) == list(map(count, range(size)))


def test_a_long_path_needs_no_deep_stack_and_a_graph_may_be_empty():
    size = 300_000
    graph = Graph(size, cells(range(size - 1)), cells(range(1, size)))
    assert graph.count_reached(cells([size - 1])) == columns.filled(size, 1)
    assert graph.nearest_starts(cells([0]), cells()) == columns.filled(size, 0)
    assert Graph(0, cells(), cells()).count_reached(cells()) == cells()


ONE, TWO = cells([0]), cells([0, 1])


@pytest.mark.parametrize(
    ("error", "call"),
    [
        (IndexError, lambda: columns.gather(ONE, TWO)),
        (IndexError, lambda: columns.gather(ONE, cells([-1]))),
        (IndexError, lambda: columns.table_of(TWO, TWO, 1)),
        (IndexError, lambda: columns.tally(TWO, 1)),
        (IndexError, lambda: Graph(1, TWO, TWO).count_reached(ONE)),
        (IndexError, lambda: Graph(1, ONE, ONE).count_reached(TWO)),
        (IndexError, lambda: Graph(1, ONE, ONE).nearest_starts(TWO, ONE)),
        (ValueError, lambda: Graph(2, ONE, TWO).count_reached(ONE)),
        (ValueError, lambda: columns.table_of(TWO, ONE, 2)),
        (ValueError, lambda: columns.group(ONE, TWO)),
        (ValueError, lambda: columns.group(*[ONE] * 200)),
        (ValueError, lambda: columns.sort_pairs(ONE[:], TWO[:])),
        (ValueError, lambda: columns.every(TWO, 2, 2)),
        (ValueError, lambda: columns.every(ONE + TWO, 0, 2)),
        (ValueError, lambda: columns.format_rows("% %", ONE)),
        (ValueError, lambda: columns.format_rows("% %", ONE, TWO)),
        (ValueError, lambda: columns.shifted(ONE, 2**31)),
        (ValueError, lambda: columns.image(ONE, ONE, b"abc")),
        (ValueError, lambda: columns.image(ONE, ONE, array("q", [0]))),
        (ValueError, lambda: columns.image(ONE, ONE, memoryview(bytes(5))[1:])),
        (ValueError, lambda: columns.image(ONE, TWO, ONE)),
        (TypeError, lambda: columns.image(ONE, ONE, [0])),
        (TypeError, lambda: columns.image(ONE)),
        (TypeError, lambda: columns.image(ONE, ONE, ONE, ONE)),
        (TypeError, lambda: columns.shifted(ONE, "1")),
        (BufferError, lambda: _kernel.shift(bytes(4), 1)),
    ],
)
def test_wrong_arguments_are_refused(error, call):
    with pytest.raises(error):
        call()
    ONE.append(ONE.pop())  # An array that is still lent could not do this.


@pytest.mark.skipif(sys.platform != "linux" or "LD_PRELOAD" in os.environ, reason="needs a limit on the address space")
def test_exhausted_memory_is_an_error():
    code = """import resource
from jscfa.datalog.columns import cells, sort_pairs
resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
try:
    sort_pairs(cells([2**31 - 1]), cells([0]))
except MemoryError:
    print("refused")"""
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "refused\n"


def test_packed_sets_and_outlines_of_a_run():
    rules = r"""
    .type Pair = [a: number, b: unsigned]
    .type Value = Plain {} | Real {x: float} | Named {pair: Pair, name: symbol}
    .decl held(key: number, value: Value) brie
    .decl listed(name: symbol, pair: Pair) btree
    .decl yes, no()
    .output held, listed, yes, no
    held(-1, $Plain()). held(2, $Real(0.5)). held(2, $Named([1, 2], "%s\"")). held(2, $Named(nil, "%s\"")).
    listed("a", nil). listed("b", [-1, 4000000000]). yes().
    """
    run = compile_program(Source("held.dl", rules)).solve({})
    [keys], sets, members = run.packed_sets("held")
    rows = [(key, value) for key, number in zip(keys, sets, strict=True) for value in cells(members(number))]
    assert sorted(rows) == sorted(run.rows("held"))
    assert run.packed_sets("listed") is None
    assert run.outlines("held") == ["-1\t$Plain", '2\t$Named(_, "%s\\"")', "2\t$Real(0.5)"]
    assert run.outlines("listed") == ["a\tnil", "b\t[-1, 4000000000]"]
    assert (run.outlines("yes"), run.outlines("no")) == ([""], [])

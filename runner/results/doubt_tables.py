"""What is in doubt: the liveness of each function, and the holes that the possible ones hang on."""

from collections.abc import Set
from itertools import accumulate, compress, pairwise

from jscfa.datalog.columns import (
    ABSENT,
    Cells,
    Graph,
    cells,
    filled,
    gather,
    group,
    in_text_order,
    scatter,
    shifted,
    tally,
    within,
)
from jscfa.engines.interface import Row, Solution
from jscfa.engines.packing import columns_of
from jscfa.extractor.symbols import unescape
from jscfa.results.contents import Columns
from jscfa.results.hole_kinds import kind_named
from jscfa.results.places import Places, pick


class DoubtTables:
    """Holes are numbered by place and kind, and junctions count for nothing, so no engine's numbering shows."""

    def __init__(self, places: Places, solution: Solution, is_partial: bool) -> None:
        self._places = places
        functions = places.function_names.keys()
        self._live = functions & {id for (id,) in solution.rows("reachable")}
        dormant = set() if is_partial else {id for (id,) in solution.rows("dormant")}
        self._live -= dormant
        doubtful = functions if is_partial else functions & {id for (id,) in solution.rows("possible")}
        self._possible = doubtful - self._live

        # One place can have several ids, such as the versions of a variable. The least stands for them.
        (ids, kinds), symbols = columns_of(solution, "hole", 2)
        placed = within(ids, 0, len(places.file) - 1)
        ids, kinds = gather(ids, placed), gather(kinds, placed)
        by_id = group(ids, kinds).firsts
        ids, (kinds, names) = gather(ids, by_id), in_text_order(gather(kinds, by_id), symbols, unescape)
        numbers, firsts = group(places.file_numbers_of(ids), *places.spans_of(ids), kinds)
        self._ids, self._kinds = gather(ids, firsts), pick(names, gather(kinds, firsts))
        self._functions = places.functions_of(self._ids)

        self._counts = filled(len(firsts))
        self._nearest: dict[int, int] = {}
        if self._possible:
            self._weigh(_Suspects(solution, ids, numbers, self._possible, functions), dormant - self._possible)

    def _weigh(self, suspects: "_Suspects", dead: Set[int]) -> None:
        """A hole in code that no start leads to puts nothing in doubt, and one in a browser nothing on the server."""
        files = self._places.file
        sides = [
            "none" if function in dead else file.side
            for function, file in zip(self._functions, pick(files, self._ids), strict=True)
        ]
        for side in sorted(set(sides) - {"none"}, key=lambda side: (side is None, side)):
            holes = cells(compress(range(len(sides)), [each == side for each in sides]))
            counted = [id for id in self._possible if side is None or files[id].side in (None, side)]
            counts = suspects.count_reached(holes, counted)
            scatter(self._counts, holes, counts)
            # Of equally near holes the one with the fewest functions wins, as it says the most, and then the first.
            ranked = gather(holes, group(counts, holes).firsts)
            self._nearest = suspects.nearest_holes(ranked, counted) | self._nearest

    def of_function(self, id: int) -> Row:
        """Its liveness and nearest hole."""
        return "live" if id in self._live else "possible" if id in self._possible else "dead", self._nearest.get(id)

    def nearest_hole(self, function: int) -> tuple[int, str] | None:
        """The id and kind of the hole that makes `function` possible."""
        if function not in self._nearest:
            return None
        number = self._nearest[function]
        return self._ids[number], self._kinds[number]

    def hole_columns(self) -> Columns:
        places, names, ids, kinds = self._places, self._places.function_names, self._ids, self._kinds
        texts = [name or text for name, text in zip(map(names.get, ids), places.excerpts_of(ids), strict=True)]
        whys = pick({kind: kind_named(kind).why for kind in set(kinds)}, kinds)
        advice = pick({kind: kind_named(kind).advice for kind in set(kinds)}, kinds)
        where = places.paths_of(ids), *places.spans_of(ids), texts, pick(names, self._functions), self._functions
        return [cells(range(len(ids))), kinds, *where, self._counts, whys, advice]

    def has_merged(self) -> bool:
        return any(kind_named(kind).merges for kind in set(self._kinds))

    def metrics(self) -> dict[str, float]:
        return {
            "live_functions": len(self._live),
            "possible_functions": len(self._possible),
            "dead_functions": len(self._places.function_names) - len(self._live) - len(self._possible),
            "holes": len(self._ids),
        }


class _Suspects:
    """The graph of `suspects`. It has a node for each hole, then one to leave each id by, and one to enter it by.

    A hole leads to where its ids are left, so a function that is a hole does not hang on itself. A function that is not
    possible has no way through, since what lies behind a live one does not hang on the hole that leads to it.
    """

    def __init__(self, solution: Solution, ids: Cells, holes: Cells, possible: Set[int], functions: Set[int]) -> None:
        """`holes` has the number of a hole for each of `ids`."""
        (sources, targets), _ = columns_of(solution, "suspects", 2)
        parts = [sources, targets, ids, cells(possible), cells(functions - possible)]
        numbers, firsts = group(cells(b"".join(parts)))
        ends = [0, *accumulate(map(len, parts))]
        sources, targets, ids, possibles, settled = (numbers[start:end] for start, end in pairwise(ends))
        leaving, entering = len(holes), len(holes) + len(firsts)
        passable = within(tally(settled, len(firsts)), 0, 0)
        self._graph = Graph(
            entering + len(firsts),
            holes + shifted(sources, leaving) + shifted(passable, entering),
            shifted(ids, leaving) + shifted(targets, entering) + shifted(passable, leaving),
        )
        self._nodes = dict(zip(possible, shifted(possibles, entering), strict=True))

    def count_reached(self, holes: Cells, functions: list[int]) -> Cells:
        """For each of `holes`, how many of `functions` lie behind it."""
        return gather(self._graph.count_reached(cells(pick(self._nodes, functions))), holes)

    def nearest_holes(self, holes: Cells, functions: list[int]) -> dict[int, int]:
        """For those of `functions` that lie behind `holes`, the first hole with the fewest of them on the way."""
        nodes = cells(pick(self._nodes, functions))
        nearest = gather(self._graph.nearest_starts(holes, nodes), nodes)
        return {function: hole for function, hole in zip(functions, nearest, strict=True) if hole != ABSENT}

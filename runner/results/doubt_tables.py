"""What is in doubt: the liveness of each function, and the holes that the possible ones hang on."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from heapq import heapify, heappop, heappush
from itertools import chain, compress, count

from pyroaring import BitMap

from jscfa.datalog.graphs import components
from jscfa.engines.interface import Row, Solution
from jscfa.extractor.symbols import unescape
from jscfa.results.hole_kinds import kind_named
from jscfa.results.places import Places, excerpt

Graph = Mapping[int, Sequence[int]]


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

        # One place can have several ids, such as the versions of a variable.
        ids: defaultdict[Row, list[int]] = defaultdict(list)
        for id, kind in solution.rows("hole"):
            if 0 <= id < len(places.file):
                ids[places.file[id].path, *places.span(id), unescape(kind)].append(id)
        self._holes = [(place, min(members)) for place, members in sorted(ids.items())]

        # What lies behind a live function does not hang on the hole that leads to it.
        graph: defaultdict[int, list[int]] = defaultdict(list)
        settled = functions - self._possible
        for source, target in solution.rows("suspects"):
            if target not in settled:
                graph[source].append(target)
        firsts = [[target for id in ids[place] for target in graph.get(id, ())] for place, _ in self._holes]
        # A hole in code that no start leads to puts nothing in doubt, and one in a browser nothing on the server.
        dead = dormant - self._possible
        sides = [places.file[id].side if self._function_of(id) not in dead else "none" for _, id in self._holes]
        self._counts = [0] * len(firsts)
        self._nearest: dict[int, int] = {}
        for side in sorted(set(sides) - {"none"}, key=lambda side: (side is None, side)):
            own = [each if sides[number] == side else [] for number, each in enumerate(firsts)]
            counted = {id for id in self._possible if side is None or places.file[id].side in (None, side)}
            counts = count_reached(graph, own, counted)
            self._counts = list(map(max, self._counts, counts))
            self._nearest = nearest_starts(graph, own, counted, counts) | self._nearest

    def of_function(self, id: int) -> Row:
        """Its liveness and nearest hole."""
        return "live" if id in self._live else "possible" if id in self._possible else "dead", self._nearest.get(id)

    def nearest_hole(self, function: int) -> tuple[int, str] | None:
        """The id and kind of the hole that makes `function` possible."""
        if function not in self._nearest:
            return None
        place, id = self._holes[self._nearest[function]]
        return id, place[-1]

    def holes(self) -> list[Row]:
        places, names = self._places, self._places.function_names
        rows = []
        for number, ((*place, kind), id) in enumerate(self._holes):
            function = self._function_of(id)
            text = names.get(id) or excerpt(places.file[id].text, *places.span(id))
            meaning = kind_named(kind)
            about = self._counts[number], meaning.why, meaning.advice
            rows.append((number, kind, *place, text, names[function], function, *about))
        return rows

    def _function_of(self, id: int) -> int:
        return id if id in self._places.function_names else self._places.owner(id)

    def has_merged(self) -> bool:
        return any(kind_named(place[-1]).merges for place, _ in self._holes)

    def metrics(self) -> dict[str, float]:
        return {
            "live_functions": len(self._live),
            "possible_functions": len(self._possible),
            "dead_functions": len(self._places.function_names) - len(self._live) - len(self._possible),
            "holes": len(self._holes),
        }


def count_reached(graph: Graph, starts: Sequence[Sequence[int]], counted: Collection[int]) -> list[int]:
    """For each group of `starts`, how many of `counted` are among them or behind them. It takes one pass in all."""
    base = max(chain(graph, *graph.values(), *starts), default=0) + 1
    graph = {**graph, **dict(enumerate(starts, base))}
    order = components(compress(count(base), starts), graph)[::-1]
    number_of = {node: number for number, members in enumerate(order) for node in members}
    successors = [
        {number_of[target] for node in members for target in graph.get(node, ())} - {number}
        for number, members in enumerate(order)
    ]
    readers = Counter(successor for each in successors for successor in each)
    behind: dict[int, BitMap] = {}
    counts = [0] * len(starts)
    next_bit = 0
    for number, members in enumerate(order):
        # Bits are given in the order of the search, so most sets are a few runs.
        own = sum(node in counted for node in members if node < base)
        found = BitMap.union(BitMap(range(next_bit, next_bit + own)), *[behind[each] for each in successors[number]])
        next_bit += own
        if members[0] >= base:
            counts[members[0] - base] = len(found)
        else:
            found.run_optimize()
            behind[number] = found
        for successor in successors[number]:
            readers[successor] -= 1
            if not readers[successor]:
                del behind[successor]
    return counts


def nearest_starts(
    graph: Graph, starts: Sequence[Sequence[int]], counted: Collection[int], sizes: Sequence[int]
) -> dict[int, int]:
    """For each of `counted`, the group of `starts` with the fewest of `counted` on the way.

    Of equally near groups the one of least size wins, as it says the most, and then the first.
    """
    waiting = [(0, sizes[number], number, node) for number, nodes in enumerate(starts) for node in nodes]
    heapify(waiting)
    nearest: dict[int, int] = {}
    while waiting:
        distance, size, number, node = heappop(waiting)
        if node not in nearest:
            nearest[node] = number
            for target in graph.get(node, ()):
                if target not in nearest:
                    heappush(waiting, (distance + (node in counted), size, number, target))
    return {node: number for node, number in nearest.items() if node in counted}

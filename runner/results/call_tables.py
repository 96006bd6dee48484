"""The tables of the call graph."""

from collections import Counter
from itertools import compress
from operator import itemgetter, not_

from jscfa.datalog.columns import (
    Cells,
    cells,
    gather,
    group,
    in_text_order,
    numbering,
    sort_pairs,
    tally,
    within,
)
from jscfa.engines.interface import Row, Solution
from jscfa.engines.packing import columns_of
from jscfa.extractor.facts import Program
from jscfa.extractor.symbols import unescape
from jscfa.results.contents import Columns
from jscfa.results.edges import Edges, Target
from jscfa.results.places import Places, pick

MANY_TARGETS = 5
_FIRST = itemgetter(0)


class CallTables:
    def __init__(self, program: Program, places: Places, solution: Solution) -> None:
        self._places = places
        self._reachable = places.function_names.keys() & map(_FIRST, solution.rows("reachable"))
        sites, numbers, targets = _inner_edges(solution)
        self._callee_counts = _callee_counts(sites, numbers, targets, program.id_count)
        outside = list(solution.rows("outside_call"))
        self._written = {
            file.base + site: text for file in program.files if file.facts for site, text in file.facts.calls
        }
        # A site with several sorts of target takes the first of resolved, external and native.
        self._statuses = statuses = dict.fromkeys(self._written, "unreachable")
        statuses |= dict.fromkeys(statuses.keys() & map(_FIRST, solution.rows("reachable_site")), "unresolved")
        statuses |= {site: kind for site, _, kind in outside if kind == "native"}
        statuses |= {site: kind for site, _, kind in outside if kind != "native"}
        statuses |= dict.fromkeys(within(self._callee_counts, 1), "resolved")
        self._sites = cells(sorted(statuses))

        outer_targets = list(map(itemgetter(1, 2), outside))
        outer_numbers = {target: number for number, target in enumerate(sorted(set(outer_targets)), len(targets))}
        sites.extend(map(_FIRST, outside))
        numbers.extend(map(outer_numbers.__getitem__, outer_targets))
        sites = gather(numbering(self._sites, program.id_count), sites)
        sort_pairs(sites, numbers)
        self.edges = Edges(self._sites, [*targets, *outer_numbers], (sites, numbers))

    def functions(self) -> list[Row]:
        return list(zip(*self.function_columns(), strict=True))

    def function_columns(self) -> Columns:
        places, ids = self._places, cells(self._places.function_names)
        packages = tuple(file.package for file in pick(places.file, ids))
        names, reachable = tuple(places.function_names.values()), tuple(map(self._reachable.__contains__, ids))
        return [ids, names, places.paths_of(ids), *places.spans_of(ids), packages, reachable]

    def site_columns(self) -> Columns:
        places, sites = self._places, self._sites
        owners, written = places.owners_of(sites), list(map(self._written.get, sites))
        excerpts = iter(places.excerpts_of(cells(compress(sites, map(not_, written)))))
        texts = [text or next(excerpts) for text in written]
        where = places.paths_of(sites), *places.spans_of(sites)
        return [sites, pick(places.function_names, owners), owners, *where, texts, pick(self._statuses, sites)]

    def targets(self) -> list[Row]:
        """What the numbers of `edges` stand for."""
        places, names = self._places, self._places.function_names
        return [
            (unescape(callee), None, None, None, kind)
            if isinstance(callee, str)
            else (names[callee], callee, places.file[callee].path, places.line[callee], kind)
            for callee, kind in self.edges.targets
        ]

    def metrics(self) -> dict[str, float]:
        counts = gather(self._callee_counts, within(self._callee_counts, 1))
        statuses = Counter(self._statuses.values())
        return {
            "functions": len(self._places.function_names),
            "reachable_functions": len(self._reachable),
            "reachable_call_sites": statuses.total() - statuses["unreachable"],
            "unresolved_call_sites": statuses["unresolved"],
            "call_edges": sum(counts),
            "mean_targets": sum(counts) / len(counts) if counts else 0,
            "sites_over_five_targets": len(within(counts, MANY_TARGETS + 1)),
        }


def _inner_edges(solution: Solution) -> tuple[Cells, Cells, list[Target]]:
    """The site of each edge to a function and the position of its target, and those targets, sorted."""
    (sites, callees, kinds), symbols = columns_of(solution, "call_edge", 3)
    kinds, names = in_text_order(kinds, symbols)
    numbers, firsts = group(callees, kinds)
    return sites, numbers, list(zip(gather(callees, firsts), pick(names, gather(kinds, firsts)), strict=True))


def _callee_counts(sites: Cells, numbers: Cells, targets: list[Target], id_count: int) -> Cells:
    """How many functions each id calls, in whatever way."""
    calling, callees = sites[:], gather(cells(map(_FIRST, targets)), numbers)
    sort_pairs(calling, callees)
    return tally(calling, id_count)

"""The tables of the call graph."""

from collections import Counter
from operator import itemgetter

from jscfa.engines.interface import Row, Solution
from jscfa.extractor.facts import Program
from jscfa.extractor.symbols import unescape
from jscfa.results.contents import Columns
from jscfa.results.places import Places, excerpt, pick

MANY_TARGETS = 5
_FIRST = itemgetter(0)


class CallTables:
    def __init__(self, program: Program, places: Places, solution: Solution) -> None:
        self._places = places
        self._reachable = places.function_names.keys() & map(_FIRST, solution.rows("reachable"))
        self._edges = sorted(solution.rows("call_edge"))
        self._outside = sorted(solution.rows("outside_call"))
        self._written = {
            file.base + site: text for file in program.files if file.facts for site, text in file.facts.calls
        }
        # A site with several sorts of target takes the first of resolved, external and native.
        self._statuses = statuses = dict.fromkeys(self._written, "unreachable")
        statuses |= dict.fromkeys(statuses.keys() & map(_FIRST, solution.rows("reachable_site")), "unresolved")
        statuses |= {site: kind for site, _, kind in self._outside if kind == "native"}
        statuses |= {site: kind for site, _, kind in self._outside if kind != "native"}
        statuses |= dict.fromkeys(map(_FIRST, self._edges), "resolved")

    def functions(self) -> list[Row]:
        return list(zip(*self.function_columns(), strict=True))

    def calls(self) -> list[Row]:
        return list(zip(*self.call_columns(), strict=True))

    def function_columns(self) -> Columns:
        places, ids = self._places, tuple(self._places.function_names)
        packages = tuple(file.package for file in pick(places.file, ids))
        names, reachable = tuple(places.function_names.values()), tuple(map(self._reachable.__contains__, ids))
        return [ids, names, places.paths_of(ids), *places.spans_of(ids), packages, reachable]

    def site_columns(self) -> Columns:
        places, written, sites = self._places, self._written, tuple(sorted(self._statuses))
        owners = places.owners_of(sites)
        texts = [written.get(site) or excerpt(places.file[site].text, *places.span(site)) for site in sites]
        where = places.paths_of(sites), *places.spans_of(sites)
        return [sites, pick(places.function_names, owners), owners, *where, texts, pick(self._statuses, sites)]

    def call_columns(self) -> Columns:
        places, names = self._places, self._places.function_names
        # A target is a function's id, or the name of what has no source.
        calls = sorted(self._edges + self._outside, key=_FIRST)
        sites, targets, kinds = (tuple(map(itemgetter(column), calls)) for column in range(3))
        described = {
            target: (unescape(target), None, None, None)
            if isinstance(target, str)
            else (names[target], target, places.file[target].path, places.line[target])
            for target in set(targets)
        }
        callees = pick(described, targets)
        name, id, file, line = (tuple(map(itemgetter(column), callees)) for column in range(4))
        owners = places.owners_of(sites)
        at = places.paths_of(sites), pick(places.line, sites), pick(places.col, sites)
        return [pick(names, owners), name, owners, id, *at, file, line, kinds, sites]

    def metrics(self) -> dict[str, float]:
        pairs = set(map(itemgetter(0, 1), self._edges))
        targets = Counter(map(_FIRST, pairs))
        statuses = Counter(self._statuses.values())
        return {
            "functions": len(self._places.function_names),
            "reachable_functions": len(self._reachable),
            "reachable_call_sites": statuses.total() - statuses["unreachable"],
            "unresolved_call_sites": statuses["unresolved"],
            "call_edges": len(pairs),
            "mean_targets": len(pairs) / len(targets) if targets else 0,
            "sites_over_five_targets": sum(count > MANY_TARGETS for count in targets.values()),
        }

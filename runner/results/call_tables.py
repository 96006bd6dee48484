"""The tables of the call graph."""

from collections import Counter
from operator import itemgetter

from jscfa.engines.interface import Row, Solution
from jscfa.extractor.facts import Program
from jscfa.extractor.symbols import unescape
from jscfa.results.contents import Columns
from jscfa.results.edges import collect_edges
from jscfa.results.places import Places, excerpt, pick

MANY_TARGETS = 5
_FIRST = itemgetter(0)


class CallTables:
    def __init__(self, program: Program, places: Places, solution: Solution) -> None:
        self._places = places
        self._reachable = places.function_names.keys() & map(_FIRST, solution.rows("reachable"))
        outside = list(solution.rows("outside_call"))
        self.edges = collect_edges(solution.rows("call_edge"), outside)
        self._written = {
            file.base + site: text for file in program.files if file.facts for site, text in file.facts.calls
        }
        # A site with several sorts of target takes the first of resolved, external and native.
        self._statuses = statuses = dict.fromkeys(self._written, "unreachable")
        statuses |= dict.fromkeys(statuses.keys() & map(_FIRST, solution.rows("reachable_site")), "unresolved")
        statuses |= {site: kind for site, _, kind in outside if kind == "native"}
        statuses |= {site: kind for site, _, kind in outside if kind != "native"}
        statuses |= dict.fromkeys(self.edges.callees, "resolved")

    def functions(self) -> list[Row]:
        return list(zip(*self.function_columns(), strict=True))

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

    def targets(self) -> list[Row]:
        """What the numbers of `edges` stand for."""
        places, names = self._places, self._places.function_names
        return [
            (number, unescape(callee), None, None, None, kind)
            if isinstance(callee, str)
            else (number, names[callee], callee, places.file[callee].path, places.line[callee], kind)
            for number, (callee, kind) in enumerate(self.edges.targets)
        ]

    def metrics(self) -> dict[str, float]:
        targets = self.edges.callees
        statuses = Counter(self._statuses.values())
        return {
            "functions": len(self._places.function_names),
            "reachable_functions": len(self._reachable),
            "reachable_call_sites": statuses.total() - statuses["unreachable"],
            "unresolved_call_sites": statuses["unresolved"],
            "call_edges": targets.total(),
            "mean_targets": targets.total() / len(targets) if targets else 0,
            "sites_over_five_targets": sum(count > MANY_TARGETS for count in targets.values()),
        }

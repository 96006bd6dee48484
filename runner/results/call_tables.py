"""The tables of the call graph."""

from collections import Counter

from jscfa.engines.interface import Row, Solution
from jscfa.extractor.facts import Program
from jscfa.extractor.symbols import unescape
from jscfa.results.places import Places, excerpt

MANY_TARGETS = 5


class CallTables:
    def __init__(self, program: Program, places: Places, solution: Solution) -> None:
        self._places = places
        self._reachable = {scope for (scope,) in solution.rows("reachable") if scope in places.function_names}
        self._reachable_sites = {site for (site,) in solution.rows("reachable_site")}
        self._edges = sorted(solution.rows("call_edge"))
        self._outside = sorted(solution.rows("outside_call"))
        self._written = {
            file.base + site: text for file in program.files if file.facts for site, text in file.facts.calls
        }
        # A site with several sorts of target takes the first of resolved, external and native.
        self._statuses = {site: kind for site, _, kind in self._outside if kind == "native"}
        self._statuses.update((site, kind) for site, _, kind in self._outside if kind != "native")
        self._statuses.update((site, "resolved") for site, _, _ in self._edges)

    def functions(self) -> list[Row]:
        places = self._places
        return [
            (id, name, places.file[id].path, *places.span(id), places.file[id].package, id in self._reachable)
            for id, name in places.function_names.items()
        ]

    def call_sites(self) -> list[Row]:
        places = self._places
        rows = []
        for site in sorted(self._written.keys() | self._statuses.keys()):
            file, owner, span = places.file[site], places.owner(site), places.span(site)
            text = self._written.get(site) or excerpt(file.text, *span)
            rows.append((site, places.function_names[owner], owner, file.path, *span, text, self._status(site)))
        return rows

    def calls(self) -> list[Row]:
        places, names = self._places, self._places.function_names
        rows: list[Row] = []
        for site, callee, kind in self._edges:
            owner = places.owner(site)
            at = places.file[site].path, places.line[site], places.col[site]
            target = places.file[callee].path, places.line[callee]
            rows.append((names[owner], names[callee], owner, callee, *at, *target, kind, site))
        for site, name, kind in self._outside:
            owner = places.owner(site)
            at = places.file[site].path, places.line[site], places.col[site]
            rows.append((names[owner], unescape(name), owner, None, *at, None, None, kind, site))
        rows.sort(key=lambda row: row[-1])
        return rows

    def metrics(self) -> dict[str, float]:
        pairs = {(site, callee) for site, callee, _ in self._edges}
        targets = Counter(site for site, _ in pairs)
        statuses = Counter(map(self._status, self._written.keys() | self._statuses.keys()))
        return {
            "functions": len(self._places.function_names),
            "reachable_functions": len(self._reachable),
            "reachable_call_sites": statuses.total() - statuses["unreachable"],
            "unresolved_call_sites": statuses["unresolved"],
            "call_edges": len(pairs),
            "mean_targets": len(pairs) / len(targets) if targets else 0,
            "sites_over_five_targets": sum(count > MANY_TARGETS for count in targets.values()),
        }

    def _status(self, site: int) -> str:
        return self._statuses.get(site) or ("unresolved" if site in self._reachable_sites else "unreachable")

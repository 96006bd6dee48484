"""Moves the instructions that depend on one computed key into a region, which the rules run once for each key.

A region is the forward slice of its pivot, cut to what leads to a write of that key. The slice stops at loop phis and
at variables with several writes, so all that it holds belongs to one run-time value of the pivot.
"""

from jscfa.extractor.lowering.dependence import Graph, build_graphs
from jscfa.extractor.lowering.pivots import Pivot, PivotFinder
from jscfa.extractor.lowering.sheet import Sheet


def carve_regions(sheet: Sheet) -> None:
    finder = PivotFinder(sheet)
    functions = {function for function, sinks in finder.sinks.items() if sinks}
    if not functions:
        return
    carver = _Carver(sheet)
    for function, graph in build_graphs(sheet, functions).items():
        if pivots := finder.pivots(function, graph):
            carver.carve(function, graph, pivots)
    sheet.rows["cell"] = list(carver.cell_owners.items())


class _Carver:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.cell_owners: dict[int, int] = dict(sheet.rows["cell"])
        self.thrown: dict[int, int] = dict(sheet.rows["throw_variable"])
        self.catchers: dict[int, int] = dict(sheet.rows["caught_by"])

    def carve(self, function: int, graph: Graph, pivots: dict[Pivot, list[int]]) -> None:
        moved: set[int] = set()
        regions: list[tuple[Pivot, int, set[int]]] = []
        for pivot, sites in pivots.items():
            dependents = graph.dependents(pivot.variable, moved)
            # Through a hoisted closure, a pivot can depend on itself. What makes it must run before the region.
            if pivot.variable in dependents:
                dependents -= graph.leading_to([pivot.variable], dependents)
            if members := graph.leading_to(sites, dependents):
                moved |= members
                regions.append((pivot, min(members.intersection(sites)), members))
        needed = graph.fixed_uses | {pivot.variable for pivot, _, _ in regions}
        for pivot, site, members in regions:
            region = self.sheet.new_id(self.sheet.span(site), function)
            self.sheet.rows["region"].append((region, function, *pivot))
            self.sheet.rows["throw_variable"].append((region, self.thrown[function]))
            self._move(region, graph, pivot.variable, members, {self.thrown[function]} | (needed & members))

    def _move(self, region: int, graph: Graph, pivot: int, members: set[int], outputs: set[int]) -> None:
        rows = self.sheet.rows
        inputs: set[int] = set()
        for id in members:
            step = graph.steps[id]
            inputs.update(step.uses)
            for relation, index in step.positions:
                row = rows[relation][index]
                rows[relation][index] = (region, *row[1:])
                if row[1] in self.catchers:
                    outputs.add(self.catchers[row[1]])
            if any(user not in members for user in graph.users.get(id, ())):
                outputs.add(id)
        for cell in (pivot, *members):
            if cell in graph.capturers and graph.capturers[cell] <= members:
                self.cell_owners[cell] = region
        rows["region_input"] += [(region, id) for id in sorted(inputs - members - {pivot})]
        rows["region_output"] += [(region, id) for id in sorted(outputs)]

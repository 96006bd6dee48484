"""The two tables of a comparison."""

from collections.abc import Sequence

from jscfa.comparison.runs import Run
from jscfa.engines.interface import Row
from jscfa.extractor.facts import Program
from jscfa.results.places import Places

MEASURES = ("reachable_functions", "mean_targets", "sites_over_five_targets", "points_to_size", "call_edges")
METRIC_COLUMNS = ("policy", *MEASURES, "added_edges", "removed_edges", "seconds", "memory_mib", "status")
EDGE_COLUMNS = ("caller", "callee", "file", "line", "col", "callee_file", "callee_line", "found_by", "not_found_by")


def finished(runs: Sequence[Run]) -> list[Run]:
    return [run for run in runs if run.outcome.metrics is not None]


def metric_rows(runs: Sequence[Run]) -> list[Row]:
    """Edges are added and removed relative to the first policy that finished."""
    baseline = next((run.outcome.edges for run in finished(runs)), frozenset())
    rows: list[Row] = []
    for policy, (status, seconds, metrics, edges), mebibytes in runs:
        measured: Row = (None,) * (len(MEASURES) + 2)
        if metrics is not None:
            measured = *(metrics[name] for name in MEASURES), len(edges - baseline), len(baseline - edges)
        rows.append((policy, *measured, seconds and round(seconds, 3), round(mebibytes), status))
    return rows


def edge_rows(program: Program, runs: Sequence[Run]) -> list[Row]:
    """The edges that some of the finished policies have and others lack."""
    graphs = {run.policy: run.outcome.edges for run in finished(runs)}
    if not graphs:
        return []
    places = Places(program)
    names = places.function_names
    rows: list[Row] = []
    for site, callee in sorted(frozenset.union(*graphs.values()) - frozenset.intersection(*graphs.values())):
        having = [policy for policy, edges in graphs.items() if (site, callee) in edges]
        lacking = [policy for policy in graphs if policy not in having]
        where = *places.file_and_line(site), places.col[site], *places.file_and_line(callee)
        rows.append((names[places.owner(site)], names[callee], *where, ", ".join(having), ", ".join(lacking)))
    return rows

"""Holds a call graph against a trace."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from jscfa.errors import JscfaError
from jscfa.results.reader import Database
from jscfa.results.schema import sql_string
from jscfa.trace.model import Place, Trace, fingerprint, load

_PLACE = "file, line, col, end_line, end_col"


class MissedEdge(NamedTuple):
    """A call that ran and that the graph lacks."""

    file: str
    line: int
    col: int
    callee: str
    callee_file: str
    callee_line: int
    reason: str


@dataclass(frozen=True)
class Accuracy:
    """Shares are percentages. docs/checking.md defines them."""

    recall: float
    reached: float
    precision: float
    targets: float
    edges: int
    functions: int
    missed: list[MissedEdge]
    warnings: list[str]


def check(results: str | Path, trace: str | Path) -> Accuracy:
    """The accuracy of a results file against a trace file, as `jscfa check` prints it."""
    with Database(Path(results)) as database:
        return compare(database, load(trace), str(trace))


def compare(database: Database, trace: Trace, trace_name: str) -> Accuracy:
    if not trace.functions:
        raise JscfaError(f"{trace_name}: holds no executed function, so there is nothing to check")
    analysed = {path for (path,) in database.rows("SELECT path FROM files WHERE status <> 'skipped'")}
    if analysed.isdisjoint(trace.files):
        raise JscfaError(f"{trace_name}: has no file in common with {database.path}; give both runs the same --root")

    functions = {id: Place(*place) for id, *place in database.rows(f"SELECT id, {_PLACE} FROM functions")}
    sites = {
        id: (Place(*at), state) for id, state, *at in database.rows(f"SELECT id, status, {_PLACE} FROM call_sites")
    }
    predicted, callees, observed = defaultdict(set), defaultdict(set), defaultdict(set)
    for site, caller, callee in database.rows(
        "SELECT site_id, caller_id, callee_id FROM calls WHERE callee_id NOT NULL"
    ):
        predicted[sites[site][0]].add(functions[callee])
        callees[caller].add(callee)
    for site, callee in trace.edges:
        observed[site].add(callee)
    reachable = {functions[id] for id in _closure(_entry_modules(database), callees)}
    live_sites = {place for place, status in sites.values() if status != "unreachable"}

    def reason(site: Place, callee: Place) -> str:
        if site.file not in analysed or callee.file not in analysed:
            return "file not analysed"
        if site not in live_sites:
            return "site not reached"
        return "other targets" if site in predicted else "no target"

    missed = [
        MissedEdge(site.file, site.line, site.col, trace.functions[to], to.file, to.line, reason(site, to))
        for site, to in sorted(trace.edges)
        if to not in predicted.get(site, ())
    ]
    answered = [(ran, predicted[site]) for site, ran in observed.items() if site in predicted]
    return Accuracy(
        recall=100 - 100 * len(missed) / max(1, len(trace.edges)),
        reached=100 * fmean(function in reachable for function in trace.functions),
        precision=100 * fmean([len(ran & targets) / len(targets) for ran, targets in answered] or [0]),
        targets=fmean([len(targets) for _, targets in answered] or [0]),
        edges=len(trace.edges),
        functions=len(trace.functions),
        missed=missed,
        warnings=_warnings(database, trace),
    )


def _entry_modules(database: Database) -> list[int]:
    """A module starts at 1:1, and ends no earlier than a function that does too."""
    rows = database.rows(
        """SELECT id FROM functions JOIN files ON file = path WHERE entry AND line = 1 AND col = 1
        QUALIFY rank() OVER (PARTITION BY file ORDER BY end_line DESC, end_col DESC) = 1"""
    )
    return [id for (id,) in rows]


def _closure(roots: list[int], successors: dict[int, set[int]]) -> set[int]:
    found, pending = set(roots), list(roots)
    while pending:
        new = successors.get(pending.pop(), set()) - found
        found |= new
        pending += new
    return found


def _warnings(database: Database, trace: Trace) -> list[str]:
    paths = ", ".join(map(sql_string, trace.files))
    warnings = [
        f"{path}: was edited between the trace and the analysis, so its places may not match"
        for path, text in database.rows(f"SELECT path, text FROM internal.sources WHERE path IN ({paths}) ORDER BY 1")
        if fingerprint(text) != trace.files[path]
    ]
    warnings += [f"{path}: was not traced: {why}" for path, why in sorted(trace.skipped.items())]
    if "edges" in trace.truncated:
        warnings.append("the trace reached its limit of edges, so it lacks some that ran")
    return warnings

"""What the page knows of an analysis. Rows are arrays that refer to each other by position; `model.js` names them."""

from typing import Any

from jscfa import __version__
from jscfa.reachability.graph import CallGraph
from jscfa.reachability.holes import read_holes, worst_holes
from jscfa.reachability.names import known_name
from jscfa.results.reader import Database

_WORST_HOLES = 5


def report_data(database: Database, title: str) -> dict[str, Any]:
    graph = CallGraph(database)
    files = database.rows(
        """SELECT path, package, version, entry, text FROM files JOIN internal.sources USING (path)
        WHERE status <> 'skipped' ORDER BY path"""
    )
    sites = database.rows(
        """SELECT id, caller_id, line, col, text, status = 'unresolved' FROM call_sites
        WHERE status <> 'unreachable' ORDER BY file, line, col, id"""
    )
    outside = sorted(graph.outside)
    file_numbers = {file[0]: number for number, file in enumerate(files)}
    site_numbers = {site[0]: number for number, site in enumerate(sites)}
    function_numbers = {id: number for number, id in enumerate(graph.functions)}
    outside_numbers = {name: -1 - number for number, name in enumerate(outside)}
    calls = [
        (site_numbers[site], outside_numbers[name] if callee is None else function_numbers[callee], kind)
        for site, callee, name, kind in database.rows("SELECT site_id, callee_id, callee, kind FROM calls")
    ]
    holes = read_holes(database)
    hole_numbers = {hole.id: number for number, hole in enumerate(holes)}
    return {
        "title": title,
        "version": __version__,
        "policy": database.options.policy_name,
        "warning": database.partial_warning or database.doubt_warning,
        "metrics": dict(database.rows("FROM metrics")),
        "files": files,
        "functions": [
            (
                known_name(each.name, each.file),
                file_numbers[each.file],
                each.line,
                each.col,
                each.end_line,
                each.liveness,
                None if each.hole_id is None else hole_numbers[each.hole_id],
            )
            for each in graph.functions.values()
        ],
        "outside": outside,
        "sites": [(function_numbers[caller], *rest) for _, caller, *rest in sites],
        "calls": calls,
        "lastCalls": [
            (function_numbers[id], function_numbers[call.caller], call.line, call.kind)
            for id, call in graph.search(graph.starts()).items()
            if call is not None
        ],
        "holes": [
            (function_numbers[hole.function_id], hole.line, hole.col, hole.text, hole.kind, hole.functions)
            for hole in holes
        ],
        "holeKinds": list({hole.kind: (hole.kind, hole.why, hole.advice) for hole in holes}.values()),
        "worstHoles": [hole_numbers[hole.id] for hole in worst_holes(holes, _WORST_HOLES)],
        "diagnostics": database.rows("SELECT severity, file, line, message FROM diagnostics"),
    }

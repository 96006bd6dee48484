"""The tables of a results file. `docs/results.md` explains the public ones; the schema `internal` is ours alone."""

FORMAT_VERSION = 1
"""Raise it when a reader of the earlier version would fail on the file or misread it."""

_SPAN = "line INTEGER, col INTEGER, end_line INTEGER, end_col INTEGER"
_DEFINITIONS = {
    "files": "path VARCHAR, package VARCHAR, version VARCHAR, status VARCHAR, entry BOOLEAN",
    "functions": f"id INTEGER, name VARCHAR, file VARCHAR, {_SPAN}, package VARCHAR, reachable BOOLEAN, "
    "liveness VARCHAR, hole_id INTEGER",
    "call_sites": f"id INTEGER, caller VARCHAR, caller_id INTEGER, file VARCHAR, {_SPAN}, text VARCHAR, status VARCHAR",
    "calls": "caller VARCHAR, callee VARCHAR, caller_id INTEGER, callee_id INTEGER, file VARCHAR, line INTEGER, "
    "col INTEGER, callee_file VARCHAR, callee_line INTEGER, kind VARCHAR, site_id INTEGER",
    "listeners": "file VARCHAR, line INTEGER, col INTEGER, target VARCHAR, target_file VARCHAR, target_line INTEGER, "
    "event VARCHAR, handler VARCHAR, handler_id INTEGER, handler_file VARCHAR, handler_line INTEGER",
    "holes": f"id INTEGER, kind VARCHAR, file VARCHAR, {_SPAN}, text VARCHAR, function VARCHAR, function_id INTEGER, "
    "functions INTEGER, why VARCHAR, advice VARCHAR",
    "entries": "file VARCHAR, export VARCHAR, role VARCHAR, reason VARCHAR",
    "metrics": "name VARCHAR, value DOUBLE",
    "diagnostics": "severity VARCHAR, file VARCHAR, line INTEGER, message VARCHAR",
    # Holds format_version, jscfa_version, options, and for a partial result stopped_by. Results that lack the key
    # records_doubt also lack `holes`, `internal.decisions`, and the columns `liveness` and `hole_id`.
    "internal.run": "key VARCHAR, value VARCHAR",
    # The input facts that were decided between rounds of solving, as `engines/decisions.py` outlines them. After an
    # update they have the lasting ids of `extractor/numbering.py`.
    "internal.decisions": "relation VARCHAR, row VARCHAR",
    "internal.sources": "path VARCHAR, text VARCHAR",
    "internal.unimported": "package VARCHAR, manifest VARCHAR",
    # These five came with `entries`, and results without it lack them. `application_tables.py` says what they hold.
    "internal.offered": "function_id INTEGER",
    "internal.members": "name VARCHAR, function_id INTEGER",
    "internal.needed": "function_id INTEGER",
    "internal.spared": "kind VARCHAR, name VARCHAR",
    "internal.ignored": "folder VARCHAR, pattern VARCHAR",
    "internal.value_descriptions": "id INTEGER, text VARCHAR, kind VARCHAR, file VARCHAR, line INTEGER",
    "internal.set_members": "set_id INTEGER, value_id INTEGER",
    "internal.variables": "name VARCHAR, function_id INTEGER, line INTEGER, col INTEGER, set_id INTEGER",
    "internal.expressions": f"function_id INTEGER, {_SPAN}, set_id INTEGER",
}
_LAYER_DEFINITIONS = {
    "variable_values": "variable VARCHAR, function VARCHAR, file VARCHAR, line INTEGER, col INTEGER, type VARCHAR, "
    "constant VARCHAR, function_id INTEGER",
    "signatures": "function VARCHAR, file VARCHAR, line INTEGER, signature VARCHAR, function_id INTEGER",
    "violations": "file VARCHAR, line INTEGER, col INTEGER, function VARCHAR, text VARCHAR, event VARCHAR, "
    "state VARCHAR, resource VARCHAR, resource_file VARCHAR, resource_line INTEGER, site_id INTEGER",
    "internal.expression_values": f"function_id INTEGER, {_SPAN}, type VARCHAR, constant VARCHAR",
    "internal.context_values": f"function_id INTEGER, {_SPAN}, context VARCHAR, value VARCHAR, value_kind VARCHAR, "
    "value_file VARCHAR, value_line INTEGER",
}


def _columns(definitions: dict[str, str]) -> dict[str, dict[str, str]]:
    return {
        table: {name: sql_type for name, sql_type in map(str.split, definition.split(","))}  # noqa: C416
        for table, definition in definitions.items()
    }


COLUMNS = _columns(_DEFINITIONS)
"""The SQL type of each column of each stored table."""
LAYER_COLUMNS = _columns(_LAYER_DEFINITIONS)
"""The same for the tables that only `--values` or `--typestate` adds."""

YIELDING = ("holes", "entries")
"""Rules from before these tables may put out their own of that name. Ours then move to the schema `internal`."""

TARGETS, EDGES = "temp.targets", "calls"
EDGE_COLUMNS = _columns(
    {
        TARGETS: "callee VARCHAR, callee_id INTEGER, callee_file VARCHAR, callee_line INTEGER, kind VARCHAR",
        EDGES: "site INTEGER, target INTEGER",
    }
)
"""`calls` gets to the writer in this form, after `call_sites`: each edge as a position in that and one in the targets.

A whole row for each edge would take too much memory. The targets are not stored.
"""

POINTS_TO_VIEW = """
CREATE VIEW points_to AS
SELECT v.name AS variable, f.name AS function, f.file, v.line, v.col,
       d.text AS value, d.kind AS value_kind, d.file AS value_file, d.line AS value_line,
       v.function_id, d.id AS value_id
FROM internal.variables v
JOIN functions f ON f.id = v.function_id
JOIN internal.set_members m USING (set_id)
JOIN internal.value_descriptions d ON d.id = m.value_id
"""


def partial_warning(limit: str) -> str:
    return f"partial result: the solver stopped at {limit}, so calls and values are missing"


def sql_string(text: object) -> str:
    """`text` as an SQL literal. Bound parameters would do, but they make DuckDB import pandas."""
    pieces = str(text).encode(errors="replace").decode().replace("'", "''").split("\0")
    return "'" + "' || chr(0) || '".join(pieces) + "'"

"""The functions, files and packages that no entry reaches."""

from typing import NamedTuple

from jscfa.reachability.holes import functions_sql, read_holes
from jscfa.reachability.silencing import Silencing
from jscfa.results.reader import Database


class Unused(NamedTuple):
    kind: str
    name: str
    file: str
    """For a package, the first of its files, or the manifest that declares it."""
    line: int
    col: int
    package: str | None
    reason: str
    liveness: str | None
    """None where the results know nothing of doubt."""
    hole_kind: str | None = None
    hole_file: str | None = None
    hole_line: int | None = None
    hole_col: int | None = None


def unused_columns(possible: bool) -> tuple[str, ...]:
    return Unused._fields if possible else Unused._fields[: Unused._fields.index("liveness")]


# A file or package counts as used if one of its functions runs, or if it is needed for its data, effects or types. One
# without functions counts as used if it is loaded. What did not parse in full may hide calls, so it is left out.
# What would count as used if the possible functions ran is in doubt.
_UNUSED = """
WITH own_packages AS (SELECT DISTINCT package, version FROM files WHERE entry),
spared AS ({spared}),
code AS (
    SELECT f.*, version, status = 'ok' AS whole, name = '<module>' AS is_module, id IN ({needed}) AS needed,
           liveness IS NOT DISTINCT FROM 'live' AS live, liveness IS NOT DISTINCT FROM 'possible' AS possible,
           EXISTS (FROM own_packages o WHERE (o.package, o.version) IS NOT DISTINCT FROM (files.package, files.version))
               AS own
    FROM files JOIN {functions} f ON file = path
),
members AS (
    SELECT 'package' AS kind, concat_ws('@', package, version) AS whole_name, * FROM code
    WHERE package IS NOT NULL AND NOT own AND package NOT IN (SELECT name FROM spared WHERE kind = 'package')
    UNION ALL SELECT 'file', file, * FROM code WHERE own OR {deps}
),
wholes AS (
    SELECT kind, whole_name AS name, min(file) AS file, package,
           bool_or(live AND is_module) AS loaded, bool_or(possible AND is_module) AS may_load,
           bool_or(NOT is_module) AS defines, bool_or(live AND NOT is_module) AS runs,
           bool_or(possible AND NOT is_module) AS may_run, min(hole_id) AS hole_id
    FROM members GROUP BY kind, whole_name, package
    HAVING bool_and(whole) AND NOT bool_or(needed AND is_module AND NOT possible)
)
SELECT kind, name, file, 1 AS line, 1 AS col, package,
       CASE WHEN may_run THEN 'has functions that may be called'
            WHEN loaded THEN 'is loaded, but none of its functions is called'
            WHEN may_load AND defines THEN 'may be loaded, but none of its functions is called'
            WHEN may_load THEN 'may be loaded'
            ELSE 'is never loaded' END AS reason,
       may_run OR (may_load AND NOT loaded) AS possible, hole_id
FROM wholes WHERE NOT loaded OR (defines AND NOT runs)
UNION ALL
SELECT 'package', package, manifest, 1, 1, package,
       if(package IN (SELECT name FROM spared WHERE kind = 'import'), 'is imported only by files that are not in use',
          'is a dependency that no analysed file imports'), NULL, NULL
FROM internal.unimported WHERE package NOT IN (SELECT package FROM wholes WHERE kind = 'package')
UNION ALL
SELECT 'function', name, file, line, col, package, if(possible, 'may be called', 'is never called'), possible, hole_id
FROM code WHERE NOT live AND NOT is_module AND NOT needed AND name <> '<template>'
    AND ({deps} OR (own AND file NOT IN (SELECT name FROM spared WHERE kind = 'file')))
"""
_NOT_THE_PROJECTS = "(liveness = 'dead' AND reachable) OR (contains(path, 'node_modules/') AND NOT entry)"
_WITH_ENTRIES = {"spared": "FROM internal.spared", "needed": "FROM internal.needed"}
_WITHOUT_ENTRIES = {"spared": "SELECT '' AS kind, '' AS name", "needed": "-1"}


def find_unused(database: Database, deps: bool) -> list[Unused]:
    """The dead and the possible: packages, then files, then functions.

    Those two are only the program's own, unless `deps` is set.
    """
    functions = functions_sql(database)
    holes = {hole.id: hole for hole in read_holes(database)}
    # Any dependency may be what the project's import of an unknown name loads.
    unseen = database.rows(f"SELECT id FROM {functions} JOIN files ON file = path WHERE {_NOT_THE_PROJECTS}")
    passed_over = {id for (id,) in unseen} if database.has_entries else set()
    imports = (hole for hole in holes.values() if hole.kind == "import" and hole.function_id not in passed_over)
    unknown_import = next((hole.id for hole in imports), None)
    unexplained = database.rows(f"SELECT 1 FROM {functions} WHERE liveness = 'possible' AND hole_id IS NULL LIMIT 1")
    query = _UNUSED.format(
        functions=functions, deps=deps, **(_WITH_ENTRIES if database.has_entries else _WITHOUT_ENTRIES)
    )
    found, silencing = [], Silencing(database)
    for *row, is_possible, hole_id in database.rows(
        f"FROM ({query}) ORDER BY kind = 'function', kind = 'file', file, line, col, name"
    ):
        if is_possible is None:
            is_possible, hole_id = unknown_import is not None or bool(unexplained), unknown_import
        is_possible = is_possible or database.partial_warning is not None
        unused = Unused._make([*row, "possible" if is_possible else "dead", None, None, None, None])
        if database.doubt_warning and not is_possible:
            unused = unused._replace(liveness=None)
        if is_possible and (hole := holes.get(hole_id)):
            unused = unused._replace(hole_kind=hole.kind, hole_file=hole.file, hole_line=hole.line, hole_col=hole.col)
        if not silencing.covers(unused.kind, unused.package if unused.kind == "package" else unused.name, *unused[2:4]):
            found.append(unused)
    return found

"""The functions, files and packages that no entry reaches."""

from typing import NamedTuple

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


# A file or package counts as used if one of its functions runs. One without functions, which may hold constants or
# only pass on exports, counts as used if it is loaded. What did not parse in full may hide calls, so it is left out.
_UNUSED = """
WITH own_packages AS (SELECT DISTINCT package, version FROM files WHERE entry),
per_file AS (
    SELECT path, files.package, version, status = 'ok' AS whole,
           EXISTS (FROM own_packages o WHERE (o.package, o.version) IS NOT DISTINCT FROM (files.package, files.version))
               AS own,
           bool_or(reachable AND name = '<module>') AS loaded,
           count(*) FILTER (name <> '<module>') AS defined,
           count(*) FILTER (name <> '<module>' AND reachable) AS run
    FROM files JOIN functions ON file = path GROUP BY path, files.package, version, status
)
SELECT 'package' AS kind, concat_ws('@', package, version) AS name, min(path) AS file, 1 AS line, 1 AS col, package,
       if(bool_or(loaded), 'is loaded, but none of its functions is called', 'is never loaded') AS reason
FROM per_file WHERE package IS NOT NULL AND NOT own GROUP BY package, version
HAVING bool_and(whole) AND (NOT bool_or(loaded) OR (sum(defined) > 0 AND sum(run) = 0))
UNION ALL
SELECT 'package', package, manifest, 1, 1, package, 'is a dependency that no analysed file imports'
FROM internal.unimported
UNION ALL
SELECT 'file', path, path, 1, 1, package,
       if(loaded, 'is loaded, but none of its functions is called', 'is never loaded')
FROM per_file WHERE (own OR {deps}) AND whole AND (NOT loaded OR (defined > 0 AND run = 0))
UNION ALL
SELECT 'function', name, file, line, col, functions.package, 'is never called'
FROM functions JOIN per_file ON file = path WHERE (own OR {deps}) AND NOT reachable AND name <> '<module>'
"""


def find_unused(database: Database, deps: bool) -> list[Unused]:
    """Packages, then files, then functions. Those two are only the program's own, unless `deps` is set."""
    query = f"FROM ({_UNUSED.format(deps=deps)}) ORDER BY kind = 'function', kind = 'file', file, line, col, name"
    return [Unused(*row) for row in database.rows(query)]

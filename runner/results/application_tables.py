"""The tables that say how a project starts, and what it needs although it never runs."""

from collections import defaultdict

from jscfa.engines.interface import Row, Solution
from jscfa.extractor.facts import MODULE, FileFacts, Program
from jscfa.extractor.graphs import closure
from jscfa.extractor.symbols import unescape
from jscfa.results.doubt_tables import DoubtTables

_EFFECTS = ("call", "store_computed", "copy_properties")
_INSTRUCTIONS = (*_EFFECTS, "store", "define", "new_object", "new_function")


def application_tables(program: Program, doubt: DoubtTables, solution: Solution) -> dict[str, list[Row]]:
    """A module or class is needed if code in use names it in a type. A module also is for its data and its effects.

    A file is spared if it is vendored or built, and a package if something other than an import uses it. The kind
    `import` marks the dependencies that some file imports.
    """
    application = program.application
    files = {file.base: file for file in program.files if file.facts}
    in_use = {id for id in files if doubt.of_function(id)[0] != "dead"}
    compiled = closure([*in_use, *application.typed], {id: file.needs for id, file in files.items()})
    entries = {entry.file for entry in application.entries}
    needed = compiled - in_use
    for id in in_use:
        file = files[id]
        assert file.facts is not None
        ids = [id + function for function, _ in file.facts.functions[1:]]
        is_idle = all(doubt.of_function(each)[0] != "live" for each in ids)
        if is_idle and (file.path in entries or not needed.isdisjoint(ids) or not _only_defines(file.facts)):
            needed.add(id)
    unimported = [(name, manifest) for name, manifest, users in application.dependencies if compiled.isdisjoint(users)]
    return {
        "entries": list(application.entries),
        "internal.unimported": list(unimported),
        "internal.offered": sorted(solution.rows("offered")),
        "internal.members": _members(program, solution),
        "internal.needed": [(id,) for id in sorted(needed)],
        "internal.spared": [("file", path) for path in application.borrowed]
        + [("package", name) for name in application.otherwise_used]
        + [("import", name) for name, _, users in application.dependencies if users],
        "internal.ignored": list(application.ignored),
    }


def _members(program: Program, solution: Solution) -> list[Row]:
    """What installed packages export, under the names that it would have if they were absent."""
    specifiers = {
        file.base + request.site: request.specifier
        for file in program.files
        if file.facts
        for request in file.facts.imports
    }
    rows = (row for row in solution.rows("package_member") if row[0] in specifiers)
    return sorted({(f"{specifiers[site]}.{unescape(key)}", function) for site, key, function in rows})


def _only_defines(facts: FileFacts) -> bool:
    """Whether loading the file has no effect, and gives nothing but functions: no data, and no type."""
    rows = defaultdict(list, facts.relations)
    at_top = {name: [row for row in rows[name] if row[0] == MODULE] for name in _INSTRUCTIONS}
    functions = {id for id, _ in facts.functions}
    if any(at_top[name] for name in _EFFECTS) or (facts.types and set(facts.types.declared.values()) - functions):
        return False
    stored = [(row[2], row[4]) for row in at_top["store"]] + [(row[1], row[3]) for row in at_top["define"]]
    holders = {row[1] for row in at_top["new_object"]} & {base for base, _ in stored}
    holders |= {from_ for _, _, _, key, from_ in at_top["store"] if key == "exports"} & {
        row[1] for row in at_top["new_object"]
    }
    closures = {row[1] for row in at_top["new_function"]}
    return all(value in closures or value in holders for _, value in stored)

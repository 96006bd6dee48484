"""Finds the functions, and the code without source, that `--to` or `--from` names."""

import re
from collections.abc import Collection, Iterable

from jscfa.errors import JscfaError
from jscfa.reachability.graph import CallGraph, Function, Node
from jscfa.reachability.names import known_name
from jscfa.results.lookup import find_place, functions_at, is_called, spellings, suggestions
from jscfa.results.reader import Database
from jscfa.results.schema import sql_string

_QUALIFIED = re.compile(r"(@[^:/]+/[^:/]+|[^:]+):(.*)", re.S)


class NoMatch(JscfaError):
    """In a batch this is no fault: most repositories lack most functions."""


def find_nodes(database: Database, graph: CallGraph, text: str) -> set[Node]:
    wanted = text.removeprefix("node:")
    try:
        if place := find_place(database, wanted):
            return set(functions_at(database, place))
    except JscfaError as error:
        raise NoMatch(str(error)) from error
    functions = graph.functions.values()
    found = _whole(graph, wanted)
    if not found and (qualified := _QUALIFIED.fullmatch(wanted)):
        owner, name = qualified.groups()
        if owner == "*":
            found = _named(functions, graph.outside, name)
        else:
            outside = [each for each in graph.outside if _is_part(each, owner)]
            found = _named(_functions_of(functions, owner), outside, name)
    found = found or _named(functions, graph.outside, wanted)
    found = (found | _members(database, wanted)) or _in_package(functions, wanted)
    if not found:
        names = {*graph.outside, *(each.name for each in functions), *(each.package or "" for each in functions)}
        raise NoMatch(f"nothing is named '{text}'{suggestions(wanted.rpartition(':')[2], names - {''}, '.')}")
    return found


def _members(database: Database, wanted: str) -> set[Node]:
    """`needle.get` means the same whether or not that package is installed."""
    query = f"SELECT function_id FROM internal.members WHERE name = {sql_string(wanted)}"
    return {id for (id,) in database.rows(query)} if database.has_entries else set()


def _in_package(functions: Collection[Function], wanted: str) -> set[Node]:
    """For such a name that no export is known to have, the package's functions that are called like its last part."""
    members = [function for function in functions if function.package and wanted.startswith(f"{function.package}.")]
    return _named(members, (), wanted.rpartition(".")[2])


def _whole(graph: CallGraph, owner: str) -> set[Node]:
    """All of a package or a file, or an outside name with its members."""
    inside = {function.id for function in _functions_of(graph.functions.values(), owner)}
    outside = {name for name in graph.outside if _is_part(name, owner)}
    # A function may share its name with a global, as a program's own `fetch` does.
    namesakes = {function.id for function in graph.functions.values() if outside and function.name == owner}
    return {*inside, *outside, *namesakes}


def _functions_of(functions: Collection[Function], owner: str) -> list[Function]:
    path = f"/{owner.removeprefix('./')}"
    in_package = [function for function in functions if function.package == owner]
    in_file = [function for function in functions if f"/{function.file}" == path]
    return in_package or in_file or [function for function in functions if function.file.endswith(path)]


def _is_part(name: str, owner: str) -> bool:
    return any(each == owner or each.startswith((f"{owner}.", f"{owner}/")) for each in spellings(name))


def _named(functions: Iterable[Function], outside: Iterable[str], wanted: str) -> set[Node]:
    """Every name that is or ends in `wanted`: a function that happens to bear it exactly must not hide the others."""
    names: list[tuple[Node, str]] = [
        (each.id, name) for each in functions for name in (each.name, known_name(each.name, each.file))
    ]
    names += [(name, name) for name in outside]
    return {node for node, name in names if is_called(name, wanted)}

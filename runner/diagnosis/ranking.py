"""Ranks pointers by the size of their set times the number of pointers that they reach."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from jscfa.datalog.solution import State
from jscfa.diagnosis.reach import pointer_reach
from jscfa.diagnosis.snapshot import Pointer, Snapshot
from jscfa.explain.source_map import SourceMap, Spot, key_phrase


class Cause(NamedTuple):
    """The pointer of one source line that has the highest score, in any context."""

    function: str
    file: str
    line: int
    col: int
    score: int
    size: int
    reach: int
    pointer: str
    source: str
    function_id: int


def rank(snapshot: Snapshot, solution: State, source: SourceMap) -> Iterator[Cause]:
    """Highest score first. Lazy, because there are many pointers and finding one in the source is slow."""
    places, sets = source.places, snapshot.sets
    reach = pointer_reach(snapshot, solution)
    seen = set()
    for pointer in sorted(filter(reach.get, reach), key=lambda pointer: -len(sets[pointer]) * reach[pointer]):
        if len(pointer) == 2:
            spot = source.of_value(solution.decode("Value", pointer[0]))
        else:
            spot = source.of_node(solution.decode("Node", pointer[0]))
        id = spot.id
        if id is None or (line := (function := source.function(id), places.line[id])) in seen:
            continue
        seen.add(line)
        size = len(sets[pointer])
        where = places.function_names[function], places.file[id].path, places.line[id], places.col[id]
        what = _name(pointer, spot, source), source.source_line(id)
        yield Cause(*where, size * reach[pointer], size, reach[pointer], *what, function)


def within_half(causes: Iterable[Cause]) -> list[Cause]:
    """The root causes: those with at least half of the first one's score."""
    found: list[Cause] = []
    for cause in causes:
        if found and 2 * cause.score < found[0].score:
            break
        found.append(cause)
    return found


def _name(pointer: Pointer, spot: Spot, source: SourceMap) -> str:
    assert spot.id is not None
    if len(pointer) == 2:
        owner = source.places.function_names.get(spot.id) or source.text(spot.id)
        return f"{key_phrase(pointer[1])} of {owner}"
    return source.text(spot.id) if spot.model is None else f"inside {source.model_name(spot)}"

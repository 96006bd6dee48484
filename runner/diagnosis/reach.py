"""Counts the pointers that each pointer's values are copied to, directly or not: the paper's labels."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from importlib.resources import files

from pyroaring import BitMap, FrozenBitMap

from jscfa.datalog.graphs import components
from jscfa.datalog.solution import State
from jscfa.diagnosis.snapshot import Pointer, Snapshot


def inspection_rules() -> str:
    return '#line 1 "inspection.dl"\n' + files("jscfa.diagnosis").joinpath("inspection.dl").read_text(encoding="utf-8")


def pointer_reach(snapshot: Snapshot, solution: State) -> dict[Pointer, int]:
    """The rules of `solution` must include `inspection_rules`."""
    numbers = {pointer: number for number, pointer in enumerate(snapshot.sets)}
    successors: dict[int, list[int]] = defaultdict(list)
    for source, target in _copies(snapshot, solution):
        if (source,) in numbers and (target,) in numbers:
            successors[numbers[source,]].append(numbers[target,])
    _add_properties(snapshot, numbers, successors)
    return dict(zip(numbers, count_reach(len(numbers), successors), strict=True))


def count_reach(count: int, successors: Mapping[int, Sequence[int]]) -> list[int]:
    """For each of the first `count` vertices, how many others of them it reaches. Later vertices only connect."""
    groups = components(range(count), successors)[::-1]
    group_of = {vertex: number for number, group in enumerate(groups) for vertex in group}
    below = [
        {group_of[successor] for vertex in group for successor in successors.get(vertex, ())} - {number}
        for number, group in enumerate(groups)
    ]
    readers = Counter(lower for lowers in below for lower in lowers)
    reached: dict[int, BitMap] = {}
    sizes, bits = [], 0
    for number, group in enumerate(groups):
        # Bits are given out in this order, so that the sets are mostly runs, which take no room.
        members = sum(vertex < count for vertex in group)
        found = BitMap()
        found.add_range(bits, bits + members)
        bits += members
        for lower in below[number]:
            readers[lower] -= 1
            found |= reached[lower] if readers[lower] else reached.pop(lower)
        sizes.append(len(found))
        if readers[number]:
            found.run_optimize()
            reached[number] = found
    return [sizes[group_of[vertex]] - 1 for vertex in range(count)]


def _copies(snapshot: Snapshot, solution: State) -> Iterator[tuple[int, ...]]:
    yield from snapshot.rows("flow")
    nothing = FrozenBitMap()
    for source, target in (*solution.rows("inspection.filters"), *_arguments(snapshot, solution)):
        if snapshot.sets.get((source,), nothing).intersect(snapshot.sets.get((target,), nothing)):
            yield source, target


def _arguments(snapshot: Snapshot, solution: State) -> Iterator[tuple[int, int]]:
    """Receivers, and arguments that choose a context, get to their parameters without a `flow`."""
    nodes = {(frame, var): node for frame, var, node in solution.rows("inspection.variable")}
    parameters = {(function, index): var for function, index, var in solution.rows("parameter")}
    passed = defaultdict(list)
    for call, index, node in snapshot.rows("actual"):
        passed[call].append((index, node))
    for call, base, _ in snapshot.rows("dispatches"):
        passed[call].append((-1, base))
    for call, function, frame in snapshot.rows("enters"):
        for index, node in passed.get(call, ()):
            if (parameter := nodes.get((frame, parameters.get((function, index))))) is not None:
                yield node, parameter


def _add_properties(snapshot: Snapshot, numbers: dict[Pointer, int], successors: dict[int, list[int]]) -> None:
    """Accesses to one key of equal sets of objects share a vertex, or there would be an edge for each pair."""
    sets = snapshot.sets
    owners: dict[str, BitMap] = defaultdict(BitMap)
    for pointer in sets:
        if len(pointer) == 2:
            owners[pointer[1]].add(pointer[0])
    shared: dict[tuple[str, int, str], int] = {}
    for relation in ("reads", "writes"):
        for base, key, node in snapshot.rows(relation):
            objects, other = sets.get((base,)), numbers.get((node,))
            if objects is None or other is None or key not in owners:
                continue
            vertex = shared.get((relation, id(objects), key))
            if vertex is None:
                vertex = shared[relation, id(objects), key] = len(numbers) + len(shared)
                fields = [numbers[owner, key] for owner in owners[key] & objects]
                if relation == "writes":
                    successors[vertex] = fields
                else:
                    for field in fields:
                        successors[field].append(vertex)
            if relation == "writes":
                successors[other].append(vertex)
            else:
                successors[vertex].append(other)
    _add_inheritance(snapshot, numbers, successors)


def _add_inheritance(snapshot: Snapshot, numbers: dict[Pointer, int], successors: dict[int, list[int]]) -> None:
    """An object's properties include those of its prototypes."""
    sets = snapshot.sets
    heirs = {pointer[0]: prototypes for pointer, prototypes in sets.items() if pointer[1:] == ("__proto__",)}
    for pointer, values in sets.items():
        if len(pointer) == 2 and pointer[0] in heirs:
            for prototype in heirs[pointer[0]]:
                inherited = sets.get((prototype, pointer[1]))
                if inherited is not None and inherited <= values:
                    successors[numbers[prototype, pointer[1]]].append(numbers[pointer])

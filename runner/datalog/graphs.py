"""Strongly connected components."""

from collections.abc import Iterable, Mapping
from typing import TypeVar

T = TypeVar("T")


def components(nodes: Iterable[T], successors: Mapping[T, Iterable[T]]) -> list[list[T]]:
    """The components in topological order, each with its members in reverse postorder (Tarjan, without recursion)."""
    done = 1 << 60
    low: dict[T, int] = {}
    found: list[list[T]] = []
    finished: list[T] = []
    for root in nodes:
        if root in low:
            continue
        low[root] = len(low)
        path = [(root, low[root], len(finished), iter(successors.get(root, ())))]
        while path:
            node, number, height, rest = path[-1]
            for successor in rest:
                reach = low.get(successor)
                if reach is None:
                    reach = low[successor] = len(low)
                    path.append((successor, reach, len(finished), iter(successors.get(successor, ()))))
                    break
                if reach < low[node]:
                    low[node] = reach
            else:
                path.pop()
                finished.append(node)
                if low[node] == number:
                    members = finished[height:][::-1]
                    del finished[height:]
                    for member in members:
                        low[member] = done
                    found.append(members)
                elif low[node] < low[path[-1][0]]:
                    low[path[-1][0]] = low[node]
    return found[::-1]

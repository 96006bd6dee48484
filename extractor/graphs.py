"""Reachability in a graph that is a mapping."""

from collections.abc import Iterable, Mapping
from typing import TypeVar

_Node = TypeVar("_Node")


def closure(starts: Iterable[_Node], successors: Mapping[_Node, Iterable[_Node]]) -> set[_Node]:
    found = set(starts)
    waiting = list(found)
    while waiting:
        new = set(successors.get(waiting.pop(), ())) - found
        found |= new
        waiting += new
    return found

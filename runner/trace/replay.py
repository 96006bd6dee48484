"""Estimates from a trace how much each kind of context would sharpen one function.

This is the dynamic points-to graph of Wei, Tripp, Ryder and Dolby, "Revamping JavaScript Static Analysis via
Localization and Remediation of Root Causes of Imprecision". A pointer is one part of one instruction: the base, key or
value of an access, or the callee, receiver, an argument or the result of a call. The function's own receiver and
parameters are pointers too. A pointer's size is the sum of its sets' sizes over its contexts, divided by their number.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from statistics import fmean
from typing import NamedTuple

from jscfa.trace.model import UNKNOWN, Activation, Place, Signature, Trace, Value

_MAX_PARTS = 3
_Pointer = tuple[Place, str]


class Candidate(NamedTuple):
    """`parts` are out of "site", "receiver", "arg1", "arg2" and so on. No parts means no context."""

    parts: tuple[str, ...]
    contexts: int
    mean_size: float


def replay(trace: Trace, function: Place, line: int | None = None) -> list[Candidate]:
    """The candidates for `function`, simplest first: fewest parts, then fewest contexts. Empty if it did not run.

    The mean is over all its pointers, or over those of the instructions that start on `line`; parameters count as
    standing on the function's first line. Candidates have up to three parts, or all the arguments, or everything.
    A part that never varied is left out, as it would change nothing.
    """
    observed: list[tuple[dict[str, Value | None], dict[_Pointer, set[Value]]]] = []
    for signature, activation in trace.activations.items():
        if signature.function == function:
            sets = defaultdict(set)
            for place, role, value in _bindings(signature, activation):
                if value != UNKNOWN and line in (None, place.line):
                    sets[place, role].add(value)
            observed.append(({"site": signature.site, **_inputs(signature)}, sets))
    if not any(sets for _, sets in observed):
        return []

    names = max((parts for parts, _ in observed), key=len)
    varying = tuple(name for name in names if len({parts.get(name) for parts, _ in observed}) > 1)
    choices = [choice for size in range(_MAX_PARTS + 1) for choice in combinations(varying, size)]
    choices += [tuple(name for name in varying if name.startswith("arg")), varying]

    candidates = []
    for choice in dict.fromkeys(choices):
        graph: dict[_Pointer, dict[object, set[Value]]] = defaultdict(lambda: defaultdict(set))
        contexts: dict[object, int] = {}
        for parts, bound in observed:
            context = contexts.setdefault(tuple(map(parts.get, choice)), len(contexts))
            for pointer, values in bound.items():
                graph[pointer][context] |= values
        mean_size = fmean(fmean(map(len, by_context.values())) for by_context in graph.values())
        candidates.append(Candidate(choice, len(contexts), mean_size))
    return sorted(candidates, key=lambda candidate: (len(candidate.parts), candidate.contexts))


def _inputs(signature: Signature) -> dict[str, Value]:
    return {"receiver": signature.receiver, **{f"arg{n}": value for n, value in enumerate(signature.arguments, 1)}}


def _bindings(signature: Signature, activation: Activation) -> Iterator[tuple[Place, str, Value]]:
    for role, value in _inputs(signature).items():
        yield signature.function, role, value
    for access in activation.accesses:
        for role, value in (("base", access.base), ("key", access.key), ("value", access.value)):
            yield access.place, f"{access.kind} {role}", value
    for call in activation.calls:
        if call.site is not None:
            for role, value in {"callee": call.function, **_inputs(call)}.items():
                yield call.site, role, value

from collections import defaultdict
from itertools import pairwise

from hypothesis import given, settings
from hypothesis import strategies as st

from jscfa.reachability.graph import Call, CallGraph

nodes = st.integers(0, 7)


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.sets(st.tuples(nodes, nodes), max_size=20), nodes.filter(bool))
def test_chains_are_real_complete_and_shortest(edges, target):
    graph = object.__new__(CallGraph)
    graph.calls = defaultdict(list)
    for line, (caller, callee) in enumerate(sorted(edges)):
        graph.calls[caller].append(Call(caller, callee, line, 1, "call"))
    distances = {0: 0}
    for distance in range(1, 9):
        distances = {b: distance for a, b in edges if a in distances and b != target} | distances

    chains, total = graph.chains([0], {target}, None)
    expected = sorted((distances[a] + 1, a) for a, b in edges if b == target and a in distances)
    assert sorted((len(chain.calls), chain.calls[-1].caller) for chain in chains) == expected
    assert [len(chain.calls) for chain in chains] == [length for length, _ in expected]
    assert graph.chains([0], {target}, 1) == (chains[:1], total)
    for chain in chains:
        assert (chain.start, chain.calls[0].caller, chain.calls[-1].callee) == (0, 0, target)
        assert all(first.callee == second.caller for first, second in pairwise(chain.calls))

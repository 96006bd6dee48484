from collections import defaultdict
from itertools import pairwise

from hypothesis import given, settings
from hypothesis import strategies as st

from jscfa.reachability.graph import Call, CallGraph

nodes = st.integers(0, 7)


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.dictionaries(st.tuples(nodes, nodes), st.sampled_from(["call", "guess"]), max_size=30), nodes.filter(bool))
def test_chains_are_real_complete_and_best(edges, target):
    graph = object.__new__(CallGraph)
    graph.calls, graph.roles = defaultdict(list), {}
    for line, ((caller, callee), kind) in enumerate(edges.items()):
        graph.calls[caller].append(Call(caller, callee, line, 1, kind))

    def after(a, b):
        return costs[a][0] + (edges[a, b] == "guess"), costs[a][1] + 1

    costs = {0: (0, 0)}
    for a, b in list(edges) * 8:
        if a in costs and b != target:
            costs[b] = min(after(a, b), costs.get(b, (99, 99)))
    expected = sorted((after(a, b), a) for a, b in edges if b == target and a in costs)

    chains, total = graph.chains([0], {target}, None)
    found = [((sum(call.kind == "guess" for call in calls), len(calls)), calls[-1].caller) for _, calls in chains]
    assert sorted(found) == expected
    assert [cost for cost, _ in found] == [cost for cost, _ in expected]
    assert graph.chains([0], {target}, 1) == (chains[:1], total)
    for chain in chains:
        assert (chain.start, chain.calls[0].caller, chain.calls[-1].callee) == (0, 0, target)
        assert all(first.callee == second.caller for first, second in pairwise(chain.calls))

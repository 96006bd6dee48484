"""The call graph of one analysis, in memory, and the shortest chains of calls in it."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from jscfa.datalog.graphs import components
from jscfa.reachability.holes import functions_sql
from jscfa.results.reader import Database

MODULE = "<module>"
ROLES = ("production", "test", "tool", "orphan")
"""Of the starts of chains, the most telling first. An orphan is a file of the folder that is no entry."""

Node = int | str
"""A function's id, or the name of a target without source."""


class Function(NamedTuple):
    id: int
    name: str
    file: str
    line: int
    col: int
    end_line: int
    end_col: int
    package: str | None
    reachable: bool
    liveness: str | None
    """None where the results know nothing of doubt."""
    hole_id: int | None


class Call(NamedTuple):
    caller: int
    callee: Node
    line: int
    col: int
    kind: str


class Chain(NamedTuple):
    start: int
    calls: tuple[Call, ...]
    """Empty if the start is itself a target."""


class CallGraph:
    def __init__(self, database: Database) -> None:
        rows = database.rows(f"SELECT {', '.join(Function._fields)} FROM {functions_sql(database)} ORDER BY id")
        self.functions = {row[0]: Function(*row) for row in rows}
        self.calls: defaultdict[int, list[Call]] = defaultdict(list)
        """By caller. Those that the analysis is surest of come first, and so win among chains of one length."""
        for caller, callee, name, line, col, kind in database.rows(
            """SELECT caller_id, callee_id, callee, line, col, kind FROM calls
            ORDER BY kind IN ('guess', 'escaped'), site_id, callee_id, callee, kind"""
        ):
            self.calls[caller].append(Call(caller, name if callee is None else callee, line, col, kind))
        self.outside = {call.callee for calls in self.calls.values() for call in calls if isinstance(call.callee, str)}
        entries = {path for (path,) in database.rows("SELECT path FROM files WHERE entry")}
        self.entries = [id for id, each in self.functions.items() if each.name == MODULE and each.file in entries]
        query = f"SELECT file, role FROM {database.stored_name('entries')} ORDER BY role DESC"
        listed = database.rows(query) if database.has_entries else []
        self._file_roles: dict[str, str] = dict(listed)
        self._offered = {id for (id,) in database.rows("FROM internal.offered")} if listed else set()
        self.roles: dict[int, str] = {}
        """That of each of `starts`, if the results have entries."""

    def name(self, node: Node) -> str:
        return node if isinstance(node, str) else self.functions[node].name

    def starts(self) -> list[int]:
        """The entries, and the functions where the rest of the reachable code begins: what entries export."""
        starts: list[int] = []
        reachable = {id for id, function in self.functions.items() if function.reachable}
        live = {id for id in reachable if self.functions[id].liveness == "live"}
        for role in ROLES:
            modules = [id for id in self.entries if self._file_roles.get(self.functions[id].file, "orphan") == role]
            exported = self._offered & reachable if role == "production" else live if role == "tool" else set()
            exported = reachable if role == "orphan" else exported
            found = [*modules, *self._roots(exported, [*starts, *modules])]
            self.roles |= dict.fromkeys(found, role) if self._file_roles else {}
            starts += found
        return starts

    def _roots(self, functions: set[int], starts: list[int]) -> list[int]:
        """Those that neither `starts` nor the others lead to."""
        loaded = self.search(starts) if functions else {}
        rest = sorted(functions - loaded.keys())
        behind = self.search(rest).keys() - loaded.keys()
        successors = {
            id: [call.callee for call in self.calls[id] if isinstance(call.callee, int) and call.callee in behind]
            for id in behind
        }
        roots: list[int] = []
        called: set[int] = set()
        for component in components(rest, successors):
            if called.isdisjoint(component):
                roots += functions.intersection(component)
            called.update(callee for id in component for callee in successors[id])
        return sorted(roots)

    def search(self, starts: Iterable[int]) -> dict[int, Call | None]:
        """The last call of the best chain to each function that `starts` reach."""
        return self._walk(starts, ())[0]

    def chains(self, starts: Collection[int], targets: Collection[Node], limit: int | None) -> tuple[list[Chain], int]:
        """The best chain for each call that enters a target, the best first, and how many there are in all."""
        last_calls, arrivals = self._walk((start for start in starts if start not in targets), targets)
        chains = [Chain(start, ()) for start in starts if start in targets and self.roles.get(start) != "orphan"]
        orphans = [Chain(start, ()) for start in starts if start in targets and self.roles.get(start) == "orphan"]
        orphans = orphans if not arrivals else []
        total = len(chains) + len(arrivals) + len(orphans)
        for arrival in arrivals[:limit]:
            calls = [arrival]
            while earlier := last_calls[calls[-1].caller]:
                calls.append(earlier)
            chains.append(Chain(calls[-1].caller, tuple(reversed(calls))))
        ranks = {role: rank for rank, role in enumerate(ROLES)}
        return sorted(chains + orphans, key=lambda chain: ranks.get(self.roles.get(chain.start, ""), 0))[:limit], total

    def _walk(self, starts: Iterable[int], targets: Collection[Node]) -> tuple[dict[int, Call | None], list[Call]]:
        """Dijkstra's search, which ends at targets and also returns the calls that enter them.

        The best chain is the shortest of those with the fewest guesses: a guess is mostly a shortcut that no run takes.
        Any chain from a start of an earlier role is better still.
        """
        last_calls: dict[int, Call | None] = {}
        arrivals: dict[object, Call] = {}
        waiting: list[tuple[int, int, int, Call]] = []
        turns = count()

        def leave(function: int, guesses: int, length: int) -> None:
            for call in self.calls[function]:
                if call.callee in targets or (isinstance(call.callee, int) and call.callee not in last_calls):
                    heappush(waiting, (guesses + (call.kind == "guess"), length + 1, next(turns), call))

        starts = list(starts)
        for role in (*ROLES, None):
            fresh = [start for start in starts if self.roles.get(start) == role and start not in last_calls]
            last_calls |= dict.fromkeys(fresh)
            for start in fresh:
                leave(start, 0, 0)
            while waiting:
                guesses, length, _, call = heappop(waiting)
                if call.callee in targets:
                    arrivals.setdefault(call[:-1], call)
                elif isinstance(call.callee, int) and call.callee not in last_calls:
                    last_calls[call.callee] = call
                    leave(call.callee, guesses, length)
        return last_calls, list(arrivals.values())

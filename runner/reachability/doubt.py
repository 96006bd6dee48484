"""What can be said of a target that no chain of calls leads to."""

import re
from collections.abc import Collection, Iterable
from typing import Literal, NamedTuple

from jscfa.reachability.graph import CallGraph, Function, Node
from jscfa.reachability.holes import Hole, read_holes
from jscfa.reachability.mentions import Mention, mentions
from jscfa.results.hole_kinds import kind_named
from jscfa.results.reader import Database

_BARE_NAME = re.compile(r"(\*:)?[\w$]+")
_NO_HOLE = "the rules that made these results do not say where they lost track"


class Verdict(NamedTuple):
    state: Literal["live", "possible", "dead", "unknown", "elsewhere"]
    """`unknown` if the results cannot tell, and `elsewhere` if it may run, but not from the source."""
    text: str
    place: tuple[str, int, int] | None = None
    """Where to look."""

    @property
    def is_doubtful(self) -> bool:
        return self.state in ("possible", "unknown")


class Doubt:
    def __init__(self, database: Database, graph: CallGraph) -> None:
        self._database = database
        self._graph = graph
        self._holes = {hole.id: hole for hole in read_holes(database)}

    def of_nodes(self, nodes: Collection[Node]) -> Verdict:
        functions = [self._graph.functions[node] for node in nodes if isinstance(node, int)]
        callers = [
            self._graph.functions[call.caller]
            for calls in self._graph.calls.values()
            for call in calls
            if call.callee in nodes and isinstance(call.callee, str)
        ]
        if any(function.reachable for function in (*functions, *callers)):
            return Verdict("live", "It is live")
        if self._database.partial_warning:
            return Verdict("possible", "It is possible: the result is partial")
        if self._database.doubt_warning:
            return Verdict("unknown", f"It may still run: {self._database.doubt_warning}")
        if possible := _possible(functions):
            return self._through(possible)
        if possible := _possible(callers):
            return self._through(possible, f"{possible.name} at {possible.file}:{possible.line} calls it")
        return Verdict("dead", "It is dead: no call leads to it, and no hole could")

    def of_target(self, target: str, nodes: Collection[Node]) -> Verdict:
        """`nodes` are what `target` matches. If there are none, it may be an outside API that no live code calls."""
        verdict = self.of_nodes(nodes)
        if verdict.state != "dead":
            return verdict
        functions = [self._graph.functions[node] for node in nodes if isinstance(node, int)]
        found = mentions(self._database, self._graph, target)
        if not nodes or len(functions) < len(nodes):
            return self._of_outside(list(found))
        if _BARE_NAME.fullmatch(target):
            # The name also stands for any outside API that ends in it.
            definitions = {(function.file, function.line) for function in functions}
            return self._named_in_possible_code(each for each in found if each[:2] not in definitions) or verdict
        return verdict

    def from_source(self, verdict: Verdict, reached: Collection[int]) -> Verdict:
        """The verdict on chains from a source, which reaches the functions `reached`."""
        if verdict.state == "dead":
            return verdict
        if self._database.partial_warning:
            return Verdict("possible", "A chain is possible: the result is partial")
        if self._database.doubt_warning:
            return Verdict("unknown", f"There may still be one: {self._database.doubt_warning}")
        if unread := _possible(self._graph.functions[id] for id in reached):
            return self._through(unread, f"the calls of {unread.name} are not all known", "A chain")
        # The results do not keep all that a hole may lead to, so any on the way counts.
        holes = [hole for hole in self._holes.values() if hole.function_id in reached and _may_hide_a_call(hole)]
        if holes:
            return _at(next((hole for hole in holes if hole[2:5] == verdict.place), holes[0]), subject="A chain")
        if self._hides_holes():
            return Verdict("possible", f"A chain is possible: {_NO_HOLE}")
        return Verdict("elsewhere", f"It is {verdict.state}, but the code that the source reaches has no hole")

    def _of_outside(self, found: list[Mention]) -> Verdict:
        if verdict := self._named_in_possible_code(found):
            return verdict
        holes = list(filter(_may_hide_a_call, self._holes.values()))
        by_line = {(hole.file, hole.line): hole for hole in reversed(holes)}
        live = [mention for mention in found if mention.function.reachable]
        for mention in live:
            if hole := by_line.get(mention[:2]):
                return _at(hole, f"it is named at {_place(mention)}")
        for mention in live:
            if mention.has_value and holes:
                return _at(holes[0], f"it is handed on at {_place(mention)}")
        for hole in holes:
            if kind_named(hole.kind).runs_unseen_code:
                return _at(hole, "code that is not analysed may call it")
        if self._hides_holes():
            return Verdict("possible", f"It is possible: {_NO_HOLE}")
        return Verdict("dead", "It is dead: no analysed code that may run calls it")

    def _hides_holes(self) -> bool:
        """A user's whole program may say nothing of doubt."""
        return any(each.liveness == "possible" and each.hole_id is None for each in self._graph.functions.values())

    def _named_in_possible_code(self, found: Iterable[Mention]) -> Verdict | None:
        doubtful = [mention for mention in found if mention.function.liveness == "possible"]
        if not doubtful:
            return None
        mention = max(doubtful, key=lambda each: each.has_value)
        return self._through(mention.function, f"{mention.function.name} names it at {_place(mention)}")

    def _through(self, function: Function, how: str = "", subject: str = "It") -> Verdict:
        if function.hole_id is not None:
            return _at(self._holes[function.hole_id], how, subject)
        text = f"{subject} is possible: {how}{', and ' if how else ''}{_NO_HOLE}"
        return Verdict("possible", text, (function.file, function.line, function.col))


def _possible(functions: Iterable[Function]) -> Function | None:
    """One that has a hole, if any has."""
    possible = (function for function in functions if function.liveness == "possible")
    return min(possible, key=lambda function: (function.hole_id is None, function.id), default=None)


def _may_hide_a_call(hole: Hole) -> bool:
    return hole.functions > 0 or not kind_named(hole.kind).merges


def _at(hole: Hole, how: str = "", subject: str = "It") -> Verdict:
    text = f"{subject} is possible, through the hole at {hole}{'; ' if how else ''}{how}"
    return Verdict("possible", text, (hole.file, hole.line, hole.col))


def _place(mention: Mention) -> str:
    return f"{mention.file}:{mention.line}:{mention.col}"

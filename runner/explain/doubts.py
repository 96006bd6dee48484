"""Names the decisions that an answer rests on, and the holes that an answer may be missing through.

It knows no decision by name. One is a row of an input that the facts do not fill, and its types say where it is.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice

from jscfa.explain.derivations import Fact
from jscfa.explain.rerun import Rerun
from jscfa.explain.steps import Step
from jscfa.extractor.symbols import unescape
from jscfa.results.doubt_tables import DoubtTables
from jscfa.results.hole_kinds import KINDS, kind_named
from jscfa.rules.sources import shipped
from jscfa.rules.switches import Switch, switched_on

_SHOWN = 3
_ID_TYPES = ("Id", "Site", "Scope", "Var")


class Doubts:
    def __init__(self, run: Rerun) -> None:
        self._run, self._source = run, run.source

    def behind(self, answer: Sequence[Fact]) -> list[Step]:
        """The nearest decisions in the derivation of the facts that make an answer."""
        decided = (fact for fact in self._run.derivations.grounds(answer) if fact.relation in self._decided)
        return _first(self._step(fact, "rests on") for fact in decided) if self._decided else []

    def along(self, ids: Sequence[int]) -> list[Step]:
        """What is in doubt where a missing value would have come through. A function stands for its being called."""
        names = self._source.places.function_names
        possible = [hole for id in ids if id in names and (hole := self._tables.nearest_hole(id))]
        steps: list[Step | None] = []
        steps += [Step(id, "may be called through the hole here", _about(kind)) for id, kind in possible]
        for id in ids:
            steps += [self._step(fact, "may be held back by") for fact in self._limited.get(id, ())]
            named = {fact.relation for fact in self._limited.get(id, ())}
            steps += [Step(id, "is a hole", _about(kind)) for kind in self._holes.get(id, ()) if kind not in named]
        return _first(steps)

    def _step(self, decision: Fact, action: str) -> Step | None:
        id = self._place(decision)
        if id is None:
            return None
        # Where one input serves several decisions, its first column says which.
        name = decision.row[0] if isinstance(decision.row[0], str) else decision.relation
        switch = self._switches.get(name)
        if switch is None:
            return Step(id, action, f"the decision {name}")
        if switch.sort == "approximation" and name not in KINDS:
            # Several decisions may lead up to one hole, which is what the results show.
            name = next((kind for kind in self._holes.get(id, ()) if f'"{kind}")' in shipped(switch.file).text), name)
        why = KINDS[name].why if name in KINDS else switch.summary[:1].lower() + switch.summary[1:].rstrip(".")
        return Step(id, action, f"the {switch.sort} {switch.name} ({'' if name == switch.name else f'{name}: '}{why})")

    def _place(self, decision: Fact) -> int | None:
        """The last column that has one, since a site is more exact than the scope before it."""
        decode, source = self._run.solution.decode, self._source
        for kind, cell in reversed(list(zip(self._run.derivations.types(decision), decision.row, strict=True))):
            id = None
            if kind == "Node":
                id = source.of_node(decode(kind, cell)).id
            elif kind == "Call":
                id = source.in_frame(*decode(kind, cell)[:2]).id
            elif kind == "Value":
                id = source.of_value(decode(kind, cell)).id
            elif kind in _ID_TYPES and source.in_source(cell):
                id = cell
            if id is not None:
                return id
        return None

    @cached_property
    def _decided(self) -> set[str]:
        """What is only learnt from the first pass, such as where a context pays, puts nothing in doubt."""
        return self._run.decided - (self._named_by("lesson") - self._named_by("limit"))

    def _named_by(self, relation: str) -> set[str]:
        """The decisions in its last column. A user's whole program may lack the relation."""
        return {row[-1] for row in self._run.solution.rows(relation)} if self._run.derivations.has(relation) else set()

    @cached_property
    def _limited(self) -> dict[int | None, list[Fact]]:
        run, found = self._run, defaultdict(list)
        for relation in sorted(run.decided & self._named_by("limit")):
            for row in run.solution.rows(relation):
                found[self._place(Fact(relation, row))].append(Fact(relation, row))
        return found

    @cached_property
    def _switches(self) -> dict[str, Switch]:
        """By the decisions that each asks for."""
        return {
            name: switch
            for switch in switched_on()
            for arguments in re.findall(r"\b(?:limit|wanted)\(([^)]*)\)", shipped(switch.file).text)
            for name in re.findall(r'"([^"]*)"', arguments)[-1:]
        }

    @cached_property
    def _holes(self) -> dict[int, list[str]]:
        kinds = defaultdict(list)
        for id, kind in sorted(self._run.answers.rows("hole")):
            kinds[id].append(unescape(kind))
        return kinds

    @cached_property
    def _tables(self) -> DoubtTables:
        return DoubtTables(self._source.places, self._run.answers, self._run.solution.partial)


def _about(kind: str) -> str:
    return f"({kind}: {kind_named(kind).why})"


def _first(steps: Iterable[Step | None]) -> list[Step]:
    def distinct() -> Iterator[Step]:
        seen = set()
        for step in filter(None, steps):
            if step not in seen:
                seen.add(step)
                yield step

    return list(islice(distinct(), _SHOWN))

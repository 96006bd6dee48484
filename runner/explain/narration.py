"""Tells the journey of a value, which is a list of facts, as steps in the source."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from jscfa.datalog import Solution
from jscfa.explain.derivations import Derivations, Fact
from jscfa.explain.instructions import Instructions
from jscfa.explain.source_map import OUTSIDE, SourceMap, Spot, Term, is_shared, key_phrase
from jscfa.explain.steps import Step
from jscfa.extractor.symbols import unescape

_CALLED = {
    "new": "constructed",
    "super": "called as the parent class",
    "accessor": "called as an accessor",
    "implicit": "called by the language",
    "guess": "called, as a guess",
    "escaped": "handed to code that is not analysed, which may call it",
}
_TOKENS = ("Pool", "Group")


def called(kind: str) -> str:
    return _CALLED.get(kind, "called")


class Narrator:
    def __init__(self, solution: Solution, derivations: Derivations, source: SourceMap, code: Instructions) -> None:
        self._decode, self._derivations, self._source, self._code = solution.decode, derivations, source, code

    def tell(self, journey: Sequence[Fact]) -> list[Step]:
        return self._with_origin(journey, self._steps(None, journey))

    def tell_onward(self, edge: Fact) -> list[Step]:
        """How the token that the site of `edge` calls got there from where it was made. Empty if it calls none."""
        for fact in self._derivations.nearby(edge):
            if self.is_at_a_site(fact) and self._decode("Value", fact.row[-1])[0] in _TOKENS:
                first, *rest = self._derivations.journey(fact)
                return self._steps(first, rest)
        return []

    def _steps(self, previous: Fact | None, journey: Sequence[Fact]) -> list[Step]:
        steps: list[Step] = []
        start = 0
        for position, fact in enumerate(journey):
            if fact.relation == "target":
                steps += self._called(previous, fact)
            elif self._derivations.is_property(fact):
                steps += self._stored(previous, fact)
            elif (node := self._node(fact)) is not None and not is_shared(node[1]):
                steps += self._moved(previous, journey[start : position + 1])
            else:
                steps += self._merged(previous, fact)
                continue
            previous, start = fact, position + 1
        return steps

    def is_at_a_site(self, fact: Fact) -> bool:
        return fact.relation == "target" and not self._is_shared(fact.row[0])

    def _is_shared(self, call: int) -> bool:
        """Whether `call` stands for all calls of a group, or is made by a built-in for them."""
        frame = self._decode("Call", call)[0]
        while frame is not None and frame[0] >= 0 and not self._source.in_source(frame[0]):
            frame = frame[2]
        return is_shared(frame)

    def _with_origin(self, journey: Sequence[Fact], steps: list[Step]) -> list[Step]:
        """What has no place of its own in the source starts where it is first seen."""
        value = self._decode("Value", journey[0].row[-1])
        made = self._source.of_value(value).id
        if made is not None and value[0] not in _TOKENS:
            return [Step(made, "defined" if value[0] == "Closure" else "made"), *steps]
        seen = (self._source.of_node(node).id for fact in journey if (node := self._node(fact)))
        first = next((id for id in chain(seen, (step.id for step in steps)) if id is not None), None)
        if first is None:
            return steps
        if value[0] == "Native":
            return [*self._outside(value[1], first), *steps]
        if value[0] == "Unknown" or value == OUTSIDE:
            return [Step(first, "comes from code that is not analysed", self._source.warning(first).strip()), *steps]
        return [Step(first, "stands for values that were merged" if value[0] in _TOKENS else "made"), *steps]

    def _outside(self, name: str, first: int) -> Iterator[Step]:
        """A member of a module that is not analysed goes back to the import, which may say why it is not."""
        source = self._source
        for site, module in self._code.all("resolves_outside"):
            if name.startswith(f"{module}.") and source.places.file[site] is source.places.file[first]:
                yield Step(site, "loads what has no source here:", unescape(module) + source.warning(site))
                yield Step(first, "is", unescape(name))
                return
        yield Step(first, "has no source here:", unescape(name) + source.warning(first))

    def _called(self, previous: Fact | None, target: Fact) -> Iterator[Step]:
        frame, site, kind, _ = self._decode("Call", target.row[0])
        spot = self._source.in_frame(frame, site)
        if spot.id is None or self._is_shared(target.row[0]):
            return
        if previous is not None and self._derivations.is_property(previous):
            yield from self._read(spot, previous)
        if spot.model is None or kind == "escaped":
            yield Step(spot.id, called(kind))
        else:
            yield Step(spot.id, "called by", self._source.model_name(spot))

    def _merged(self, previous: Fact | None, fact: Fact) -> Iterator[Step]:
        """`fact` has no place. If it puts the value behind a token, that happens where the value last was."""
        if self._derivations.types(fact) != ["Value", "Value"] or not previous or not (node := self._node(previous)):
            return
        if (token := self._decode("Value", fact.row[0]))[0] in _TOKENS and token != OUTSIDE:
            yield from _at(self._source.of_node(node), "merged with other values")

    def _read(self, spot: Spot, field: Fact, what: str | None = None) -> Iterator[Step]:
        yield from _at(spot, "read from", what or key_phrase(field.row[1]))
        if isinstance(field.row[0], int) and (owner := self._decode("Value", field.row[0]))[0] == "Pool":
            pool = "what code that is not analysed gives back" if owner == OUTSIDE else "a pool of merged objects"
            yield from _at(spot, "found in", pool)

    def _stored(self, previous: Fact | None, field: Fact) -> Iterator[Step]:
        if previous is None:
            return
        key = key_phrase(field.row[1])
        if (written := self._node(previous)) is None:
            if field.relation == previous.relation == "field" and previous.row[0] != field.row[0]:
                yield from _at(self._source.of_value(self._decode("Value", field.row[0])), "inherited")
            return
        writes = next((fact for fact in self._derivations.premises(field) if fact.relation == "writes"), None)
        spot = self._source.of_node(written)
        if writes is not None and spot.model is None:
            base = self._decode("Node", writes.row[0])
            if self._code.where("rest_parameter", 2, base[2]) and (call := self._call_near([writes])):
                yield from _at(call, "passed among the arguments of", self._callee(base))
                return
            spot = self._site_near(writes) or self._in_literal(spot, self._source.of_node(base))
        yield from _at(spot, "stored in", key)

    def _in_literal(self, member: Spot, literal: Spot) -> Spot:
        """A literal's property has no place of its own. Its value's will do, if that is written there."""
        if member.id is None or literal.id is None:
            return member if literal.id is None else literal
        places = self._source.places
        same_file = places.file[member.id] is places.file[literal.id]
        inside = places.line[literal.id] <= places.line[member.id] <= places.end_line[literal.id]
        return member if same_file and inside else literal

    def _moved(self, previous: Fact | None, facts: Sequence[Fact]) -> Iterator[Step]:
        """`facts` lead from `previous` to a node."""
        node = self._node(facts[-1])
        assert node is not None
        spot, var = self._source.of_node(node), node[2]
        before = previous and self._node(previous)
        if before == node or (before and before[2] == var and before[1] and node[1] and before[1][0] != node[1][0]):
            return  # A region shares its variables with the code around it.
        parameters = self._code.where("parameter", 2, var) if node[0] == "Var" else []
        if parameters and spot.model is None and (call := self._call_near(facts)):
            index = parameters[0][1]
            role = "the receiver" if index < 0 else f"argument {index + 1}"
            yield from _at(call, "passed as", f"{role} to {self._callee(node)}")
            if index >= 0 and (name := self._code.name(var)):
                yield from _at(spot, "received as", name)
        elif spot.model is not None:
            if previous is not None and self._derivations.is_property(previous):
                yield from self._read(spot, previous)
            yield from _at(spot, "through", self._source.model_name(spot))
        elif previous is not None and self._derivations.is_property(previous):
            is_global = self._code.where("read_global", 1, var)
            yield from self._read(spot, previous, f"the global {is_global[0][2]}" if is_global else None)
        elif before is not None:
            yield from self._copied(before, node, facts)

    def _copied(self, before: Term, node: Term, facts: Sequence[Fact]) -> Iterator[Step]:
        code, spot, var = self._code, self._source.of_node(node), node[2]
        if node[0] != "Var" or self._source.of_node(before).model is not None:
            return
        if code.where("import", 1, var):
            yield from _at(spot, "imported")
        elif code.where("call", 1, var) or (code.where("return_variable", 1, before[2]) and before[1] != node[1]):
            yield from _at(spot, "returned by", self._callee(before))
        elif code.where("throw_variable", 1, before[2]) and (call := self._call_near(facts)):
            yield from _at(call, "thrown by", self._callee(before))
        elif code.where("await", 1, var):
            yield from _at(spot, "awaited")
        elif captured := code.where("read_cell", 1, var):
            yield from _at(spot, "captured as", code.name(captured[0][2]) or self._source.text(var))
        elif name := code.name(var):
            yield from _at(spot, "assigned to", name)

    def _node(self, fact: Fact) -> Term | None:
        """The node that holds the value. One in an earlier column is an operand."""
        is_held = self._derivations.types(fact)[-2:] == ["Node", "Value"]
        return self._decode("Node", fact.row[-2]) if is_held else None

    def _callee(self, node: Term) -> str:
        spot = self._source.of_node(node)
        if spot.model is not None:
            return self._source.model_name(spot)
        places = self._source.places
        return "a function" if spot.id is None else places.function_names[places.owner(spot.id)]

    def _call_near(self, facts: Sequence[Fact]) -> Spot | None:
        for fact in chain(facts, *map(self._derivations.nearby, reversed(facts))):
            if (call := self._derivations.column(fact, "Call")) is not None and not self._is_shared(call):
                frame, site, _, _ = self._decode("Call", call)
                return self._source.in_frame(frame, site)
        return None

    def _site_near(self, writes: Fact) -> Spot | None:
        for fact in self._derivations.nearby(writes):
            site = self._derivations.column(fact, "Site")
            if site is not None and self._source.in_source(site):
                return Spot(site)
        return None


def _at(spot: Spot, action: str, detail: str = "") -> Iterable[Step]:
    return () if spot.id is None else (Step(spot.id, action, detail),)

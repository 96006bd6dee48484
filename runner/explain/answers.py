"""Answers each question with an explanation."""

from functools import cached_property

from pyroaring import FrozenBitMap

from jscfa.engines.builtin import BuiltinSolution
from jscfa.engines.interface import Row
from jscfa.explain.derivations import Fact
from jscfa.explain.doubts import Doubts
from jscfa.explain.losses import Losses, value_phrase
from jscfa.explain.narration import Narrator, called
from jscfa.explain.question import AboutCall, AboutValue, Question
from jscfa.explain.rerun import Rerun
from jscfa.explain.steps import Explanation, Step
from jscfa.extractor.symbols import unescape

_NOT_AGAIN = "was not found again before the limit that stopped the stored run"


class Explainer:
    def __init__(self, run: Rerun) -> None:
        self._run, self._places = run, run.source.places
        self._narrator = Narrator(run.solution, run.derivations, run.source, run.code)
        self._doubts = Doubts(run)

    def explain(self, question: Question) -> Explanation:
        if isinstance(question, AboutValue):
            return self._value(question)
        call = f"{question.text} at {self._at(question.site)}"
        if question.callee is None:
            return Explanation(f"{call} has no target", *self._loss(question.site))
        callee = (
            question.callee if question.callee_id is None else f"{question.callee} ({self._at(question.callee_id)})"
        )
        edge = self._edge(question)
        facts = [*self._run.derivations.nearby(edge), *self.journey(question)[::-1]] if edge else []
        return Explanation(f"{call} may reach {callee}", self._call(question), self._doubts.behind(facts))

    def journey(self, question: Question) -> list[Fact]:
        """The facts behind the steps. Empty where no value travels."""
        derivations = self._run.derivations
        if isinstance(question, AboutValue):
            held = self._held(question)
            last = held and next(fact for fact in derivations.nearby(held) if _gives(fact, held.row[1]))
        else:
            edge = self._edge(question)
            is_import = self._run.code.where("import", 1, question.site) and not self._is_call(question)
            last = None if edge is None or is_import else derivations.callee_behind(edge, question.callee_id)
        return derivations.journey(last) if last else []

    def _call(self, question: AboutCall) -> list[Step]:
        site, edge = question.site, self._edge(question)
        if edge is None:
            return [Step(site, _NOT_AGAIN)]
        journey = self.journey(question)
        if journey and self._narrator.is_at_a_site(journey[-1]):
            return self._narrator.tell(journey)
        if journey or (question.callee_id is not None and self._is_call(question)):
            # The site has no `Call` of its own to the function, so the journey ends short of the site.
            assert question.callee_id is not None
            steps = self._narrator.tell(journey) if journey else [Step(question.callee_id, "defined")]
            return steps + (self._narrator.tell_onward(edge) or [Step(site, called(edge.row[2]))])
        if question.callee_id is None:
            return [Step(site, "loads what has no source here:", f"{question.callee}{self._run.source.warning(site)}")]
        return [Step(site, "loads", self._places.file[question.callee_id].path)]

    def _is_call(self, question: AboutCall) -> bool:
        """A call of a parameter named `require` is both an import and a call."""
        code, site = self._run.code, question.site
        if question.callee_id is not None:
            return not code.where("module", 0, question.callee_id)
        loaded = [unescape(name) for _, name in code.where("resolves_outside", 0, site)]
        return bool(code.where("call", 1, site)) and question.callee not in (*loaded, "<data>")

    def _edge(self, question: AboutCall) -> Fact | None:
        if question.callee_id is None:
            rows = [
                row for row in self._edges["outside_call"].get(question.site, ()) if unescape(row[1]) == question.callee
            ]
            return Fact("outside_call", min(rows)) if rows else None
        rows = [row for row in self._edges["call_edge"].get(question.site, ()) if row[1] == question.callee_id]
        return Fact("call_edge", min(rows)) if rows else None

    def _loss(self, site: int) -> tuple[list[Step], list[Step]]:
        if any(site in by_site for by_site in self._edges.values()) and not self._run.solution.partial:
            return [Step(site, "lost:", "following values and the order of statements ruled out every target")], []
        steps, passed = self._losses.explain(site)
        return steps, self._doubts.along(passed)

    def _value(self, question: AboutValue) -> Explanation:
        text, kind, file, line = question.value
        claim = f"{question.variable} at {self._places.file[question.function].path}:{question.line}"
        claim += f" may hold {value_phrase(text, kind)}{f' ({file}:{line})' if file else ''}"
        if not (journey := self.journey(question)):
            return Explanation(claim, [Step(question.function, _NOT_AGAIN)])
        return Explanation(claim, self._narrator.tell(journey), self._doubts.behind(journey[::-1]))

    def _held(self, question: AboutValue) -> Fact | None:
        file = self._places.file[question.function]
        wanted = question.variable, question.function - file.base, question.line, question.col
        for variable in file.facts.variables if file.facts else ():
            if variable[1:] == wanted:
                for value in self._points_to.get((file.base + variable.id,), ()):
                    if self._run.values.shown(value) == question.value:
                        return Fact("points_to", (file.base + variable.id, value))
        return None

    def _at(self, id: int) -> str:
        return f"{self._places.file[id].path}:{self._places.line[id]}"

    @cached_property
    def _points_to(self) -> dict[Row, FrozenBitMap]:
        return dict(self._run.solution.sets("points_to"))

    @cached_property
    def _edges(self) -> dict[str, dict[int, list[Row]]]:
        edges: dict[str, dict[int, list[Row]]] = {"call_edge": {}, "outside_call": {}}
        for relation, by_site in edges.items():
            for row in self._run.solution.rows(relation):
                by_site.setdefault(row[0], []).append(row)
        return edges

    @cached_property
    def _losses(self) -> Losses:
        run = self._run
        running = {scope for scope, _ in run.solution.rows("active")}
        return Losses(BuiltinSolution(run.solution), running, run.values, run.source, run.code)


def _gives(fact: Fact, value: int) -> bool:
    return fact.relation == "holds" and fact.row[1] == value

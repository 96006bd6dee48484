"""Walks back from a call without a target to where its value was lost.

What is absent has no derivation, so this reads the instructions and the answers, without contexts. Where several
instructions could have brought the value, it follows the first.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from pyroaring import AbstractBitMap, FrozenBitMap

from jscfa.engines.interface import Solution
from jscfa.explain.instructions import Instructions
from jscfa.explain.source_map import SourceMap, key_phrase
from jscfa.explain.steps import Step
from jscfa.extractor.symbols import unescape
from jscfa.results.value_tables import ValueTables

_NAMED = 3
_LOST = "lost:"


class _Back(NamedTuple):
    """`steps` would have brought the value from `var`. Without a `var`, the first of them is the loss."""

    steps: list[Step]
    var: int | None = None


class Losses:
    def __init__(
        self, answers: Solution, running: set[int], values: ValueTables, source: SourceMap, code: Instructions
    ) -> None:
        self._running, self._values, self._source, self._code = running, values, source, code
        self._places, self._names = source.places, source.places.function_names
        self._held = dict(answers.sets("points_to"))
        self._callees, self._callers, self._outside = defaultdict(list), defaultdict(list), defaultdict(list)
        for site, callee, kind in sorted(answers.rows("call_edge")):
            self._callees[site].append(callee)
            self._callers[callee].append((site, kind))
        for site, name, _ in sorted(answers.rows("outside_call")):
            self._outside[site].append(unescape(name))
        self._seen: set[int] = set()
        self._use = 0

    def explain(self, site: int) -> tuple[list[Step], list[int]]:
        """The steps, and the functions, instructions and operands on the way. Both start at the loss."""
        if self._places.owner(site) not in self._running:
            steps = self._never_runs(self._places.owner(site))
            return [*steps, Step(site, "so this is never reached")], [step.id for step in steps]
        self._seen, self._use = {site}, site
        steps, var = self._no_target(site)
        passed = [site]
        while var is not None:
            self._seen.add(var)
            passed += [var, *self._operands(var)]
            self._use = steps[0].id if steps else self._use
            earlier, var = self._origin(var)
            steps = earlier + steps
        return steps, list(dict.fromkeys([steps[0].id, *reversed(passed), *(step.id for step in steps)]))

    def _operands(self, var: int) -> list[int]:
        rows = [
            row for relation in ("load", "load_computed", "enumerate") for row in self._code.where(relation, 1, var)
        ]
        return [cell for row in rows for cell in row[2:] if isinstance(cell, int)]

    def _never_runs(self, function: int) -> list[Step]:
        steps: list[Step] = []
        while function not in self._running:
            is_module = self._code.where("module", 0, function)
            reason = "no code that runs imports this file" if is_module else f"nothing calls {self._names[function]}"
            steps.insert(0, Step(function, _LOST, reason))
            if is_module:
                break
            makers = self._code.where("new_function", 2, function)
            if not makers:
                break
            function = self._places.owner(makers[0][1])
        return steps

    def _no_target(self, site: int) -> _Back:
        calls = self._code.where("call", 1, site)
        if not calls:
            return _lost(site, "the module that this loads is not known")
        callee, kind = calls[0][2:]
        called = Step(site, "constructed" if kind == "new" else "called")
        if not self._holds(callee):
            return _Back([called], callee)
        return _lost(site, f"the callee is only {self._listed(callee)}, which cannot be {called.action} here")

    def _origin(self, var: int) -> _Back:
        """Why `var` holds nothing."""
        code, function = self._code, self._places.owner(var)
        if function not in self._running:
            return _Back(self._never_runs(function))
        for _, _, base, key in code.where("load", 1, var):
            return self._property(var, base, key)
        for _, _, base, key in code.where("load_computed", 1, var):
            if not self._holds(base):
                return self._from([base], var, Step(var, "so there is nothing to index"))
            what = f"may be {self._listed(key)}" if self._holds(key) else "has no known value"
            return _lost(var, f"nothing was found in {self._listed(base)} under a computed key, which {what}")
        for _, _, name in code.where("read_global", 1, var):
            written = [value for _, _, value in code.where("write_global", 1, name)]
            if not written:
                return _lost(var, f"nothing writes the global {name}")
            return self._from(written, var, Step(var, "read from", f"the global {name}"))
        if code.where("call", 1, var):
            return self._result(var)
        for _, module in code.where("resolves_to", 0, var):
            return self._from([row[1] for row in code.where("return_variable", 0, module)], var, Step(var, "imported"))
        if code.where("import", 1, var):
            return _lost(var, "the module that this loads is not known")
        for relation, action in (("iterate", "iterated"), ("unpack", "unpacked"), ("await", "awaited")):
            for _, _, base in code.where(relation, 1, var):
                if self._holds(base):
                    return _lost(var, f"{self._listed(base)} gives nothing when it is {action}")
                return self._from([base], var, Step(var, action))
        copied = [row[2] for relation in ("assign", "read_cell", "write_cell") for row in code.where(relation, 1, var)]
        for _, index, _ in code.where("parameter", 2, var):
            return self._parameter(var, function, index)
        name = code.name(var)
        return self._from(copied, var, *([Step(var, "assigned to", name)] if name else []))

    def _from(self, sources: Iterable[int], var: int, *steps: Step) -> _Back:
        """Goes on with one of the variables that `var` gets its values from."""
        fresh = [source for source in sources if source not in self._seen]
        for source in fresh:
            if not self._holds(source):
                return _Back(list(steps), source)
        for source in fresh:
            return _lost(var, f"{self._listed(source)} does not get here in any context that runs this", *steps)
        if self._code.where("return_variable", 1, var):
            return _lost(var, f"{self._names[self._places.owner(var)]} returns no function or object")
        if name := self._code.name(var):
            return _lost(var, f"{name} is never given a function or an object{self._eval_hint(var)}")
        # What is only ever undefined or null has no place of its own.
        return _lost(self._use, f"what is used here is never given a function or an object{self._eval_hint(var)}")

    def _property(self, var: int, base: int, key: str) -> _Back:
        read, phrase = Step(var, "read from", key_phrase(key)), key_phrase(key)
        if not self._holds(base):
            return self._from([base], var, Step(var, "so nothing is read from", phrase))
        code = self._code
        writes = [(site, owner, value) for _, site, owner, _, value in code.where("store", 3, key)]
        writes += [(owner, owner, value) for _, owner, _, value, _ in code.where("define", 2, key)]
        writes = [write for write in writes if self._source.in_source(write[0])]
        for site, owner, value in writes:
            if self._share(owner, base) and not self._holds(value) and value not in self._seen:
                return _Back([Step(site, "stored in", phrase), read], value)
        missing = f"{self._listed(base)} has no {phrase}"
        if all(self._values.shown(value)[1] in ("native", "external") for value in self._holds(base)):
            return _lost(var, f"{self._listed(base)} has no source, and no model gives it {phrase}")
        for _, site, owner, computed, _ in code.all("store_computed"):
            if self._source.in_source(site) and self._share(owner, base) and self._is_vague(computed):
                return _lost(site, f"this computed key may be {phrase}, but is not known", Step(var, "so", missing))
        if not writes:
            return _lost(var, f"{missing}, which nothing in the program writes{self._eval_hint(var)}")
        if not any(self._places.owner(site) in self._running for site, _, _ in writes):
            site = writes[0][0]
            return _Back([*self._never_runs(self._places.owner(site)), Step(site, "stored in", phrase), read])
        others = _some([":".join(map(str, self._places.file_and_line(site))) for site, _, _ in writes])
        return _lost(var, f"{missing}; no write of it is known to reach that ({others})")

    def _result(self, site: int) -> _Back:
        for callee in self._callees.get(site, ()):
            returned = [row[1] for row in self._code.where("return_variable", 0, callee)]
            if not returned:
                return _lost(site, f"{self._names[callee]} returns no function or object")
            return self._from(returned, site, Step(site, "returned by", self._names[callee]))
        if site in self._outside:
            return _lost(site, f"{_some(self._outside[site])} is not known to return anything here")
        steps, var = self._no_target(site)
        return _Back(
            [*(step for step in steps if step != Step(site, "called")), Step(site, "so the call gives nothing")],
            None if var in self._seen else var,
        )

    def _parameter(self, var: int, function: int, index: int) -> _Back:
        role = "the receiver" if index < 0 else f"argument {index + 1}"
        name, callers = self._names[function], self._callers.get(function, [])
        passed = [
            (site, argument)
            for site, kind in callers
            if kind in ("call", "new")
            for position, argument in self._arguments(site)
            if position == index and argument not in self._seen
        ]
        for site, argument in sorted(passed, key=lambda pair: bool(self._holds(pair[1]))):
            received = [Step(var, "received as", known)] if (known := self._code.name(var)) else []
            return self._from([argument], var, Step(site, "passed as", f"{role} to {name}"), *received)
        sites = _some([":".join(map(str, self._places.file_and_line(site))) for site, _ in callers])
        calls = f"it is called at {sites}" if callers else "nothing calls it"
        return _lost(var, f"nothing passes {role} to {name}; {calls}")

    def _arguments(self, site: int) -> list[tuple[int, int]]:
        """As the callee numbers them."""
        written = [(index, var) for _, index, var in self._code.where("argument", 0, site)]
        method = next((key for _, key in self._code.where("method_call", 0, site)), None)
        if method in ("call", "apply"):
            return [(index - 1, var) for index, var in written if index == 0 or (index > 0 and method == "call")]
        return written

    def _eval_hint(self, var: int) -> str:
        file = self._places.file[var]
        for _, use, _ in self._code.where("read_global", 2, "eval"):
            if self._source.in_source(use) and self._places.file[use] is file:
                return f"; the eval on line {self._places.line[use]} may do so, but its code is not analysed"
        return ""

    def _holds(self, var: int) -> AbstractBitMap:
        return self._held.get(var) or FrozenBitMap()

    def _share(self, var: int, other: int) -> bool:
        return self._holds(var).intersect(self._holds(other))

    def _is_vague(self, key: int) -> bool:
        texts = {self._values.shown(value)[0] for value in self._holds(key)}
        return not texts or not texts.isdisjoint(("<any string>", "<unknown>"))

    def _listed(self, var: int) -> str:
        shown = map(self._values.shown, self._holds(var))
        return _some(sorted(value_phrase(text, kind) for text, kind, _, _ in shown if text is not None))


def value_phrase(text: str, kind: str) -> str:
    return f'"{text}"' if kind == "string" and not text.startswith("<any") else text


def _lost(id: int, reason: str, *later: Step) -> _Back:
    return _Back([Step(id, _LOST, reason), *later])


def _some(texts: list[str]) -> str:
    texts = list(dict.fromkeys(texts))
    return " or ".join(texts[:_NAMED]) + (f" or {len(texts) - _NAMED} more" if len(texts) > _NAMED else "")

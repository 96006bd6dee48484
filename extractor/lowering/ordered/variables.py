"""Gives a variable to each exact value. Reads and writes are those of the usual facts, but a phi knows its edges."""

from bisect import bisect_left

from jscfa.extractor.lowering.bindings import Binding, Entry, Whole
from jscfa.extractor.lowering.ordered.program import Operand, Read
from jscfa.extractor.lowering.ordered.walk import OrderedContext
from jscfa.extractor.lowering.sheet import Function
from jscfa.extractor.lowering.values import NOTHING, Implicit, Leaf, Value
from jscfa.extractor.symbols import as_name

_IMPLICIT_NAMES = {"parameter": "this", "rest_parameter": "arguments", "self_variable": "self"}
_UNREACHED = -1


class Variables:
    """Adds the rows that define a variable to the drafts of `cx`."""

    def __init__(self, cx: OrderedContext) -> None:
        self.cx = cx
        self.program = cx.program
        self.rows = cx.rows
        self.cells = {binding: cx.program.new_id(binding.function.id, binding.span) for binding in cx.captured}
        self._known: dict[Value, int] = {}
        self._undefined: dict[Function, int] = {}
        self._at_start: dict[Binding, dict[int, int]] = {}
        self._open_phis: list[tuple[Binding, int]] = []

    def of(self, value: Value, function: Function) -> int:
        """The variable for `value`, which is used in `function`."""
        if value == NOTHING:
            return self._undefined_in(function)
        if isinstance(value, int):
            return value
        if isinstance(value, Read):
            return value.id if value.binding.is_shared else self.of(value.reaching, function)
        if isinstance(value, Entry):
            found = self._read(value.binding, value.block)
            return self._undefined_in(function) if found == _UNREACHED else found
        if value not in self._known:
            self._known[value] = self._define(value, function)
        return self._known[value]

    def _undefined_in(self, function: Function) -> int:
        if function not in self._undefined:
            to = self._undefined[function] = self.program.new_id(function.id)
            self.rows["constant"].append((self.program.block(function, 0), to, "undefined", "undefined"))
        return self._undefined[function]

    def _define(self, value: Value, function: Function) -> int:
        entry = self.program.block(function, 0)
        if isinstance(value, Whole):
            return self._every_value(value.binding, entry)
        assert isinstance(value, Leaf | Implicit)
        if value in (self.cx.module_object, self.cx.exports_object) and value.id >= 0:
            self.cx.made_in[value.id] = function, 0
            return value.id
        to = self.program.new_id(function.id, value.span)
        if isinstance(value, Implicit):
            self.rows["implicit"].append((function.id, to, _IMPLICIT_NAMES[value.relation]))
            if value.relation != "self_variable":
                self.cx.named.append((to, _IMPLICIT_NAMES[value.relation], value.span[0]))
        elif value.relation == "string_literal":
            self.rows["constant"].append((entry, to, "string", as_name(value.detail)))
        elif value.relation == "primitive":
            self.rows["any_of_type"].append((entry, to, value.detail))
        return to

    def _every_value(self, binding: Binding, entry: int) -> int:
        to = self.program.new_id(binding.function.id, binding.span)
        if binding.is_shared:
            self.rows["get_cell"].append((entry, to, self.cells[binding]))
        else:
            sources = [self.cx.written[write] for write in binding.writes] or [NOTHING]
            self.rows["copy"] += [(entry, to, Operand(source)) for source in sources]
        return to

    def _read(self, binding: Binding, block: int) -> int:
        found = self._start_value(binding, block)
        while self._open_phis:
            binding, header = self._open_phis.pop()
            before = binding.function.predecessors[header]
            sources = [self._written(binding, earlier) or self._start_value(binding, earlier) for earlier in before]
            self._add_phi(binding.function, header, self._at_start[binding][header], sources)
        return found

    def _written(self, binding: Binding, block: int) -> int:
        write = binding.exits.get(block)
        return self.of(self.cx.written[write], binding.function) if write else 0

    def _start_value(self, binding: Binding, start: int) -> int:
        """Only a loop's header has a later block before it, and its phi is filled in afterwards. So this ends."""
        function = binding.function
        if binding.is_lexical and len(binding.writes) == 1 and (first := min(binding.exits, default=start)) < start:
            return self._written(binding, first)
        known = self._at_start.setdefault(binding, {})
        if not known:
            known[0] = self._undefined_in(function)
        written = list(binding.exits)
        stack = [start]
        while stack:
            block = stack[-1]
            if block in known:
                stack.pop()
                continue
            before = function.predecessors[block]
            if block in function.loop_ends:
                if bisect_left(written, block) < bisect_left(written, function.loop_ends[block]):
                    known[block] = self.program.new_id(function.id)
                    self._open_phis.append((binding, block))
                    continue
                before = before[:1]
            if waiting := [earlier for earlier in before if earlier not in known and earlier not in binding.exits]:
                stack += waiting
                continue
            sources = [self._written(binding, earlier) or known[earlier] for earlier in before]
            distinct = set(sources) - {_UNREACHED}
            if len(distinct) > 1:
                known[block] = self.program.new_id(function.id)
                self._add_phi(function, block, known[block], sources)
            else:
                known[block] = max(distinct, default=_UNREACHED)
        return known[start]

    def _add_phi(self, function: Function, block: int, to: int, sources: list[int]) -> None:
        ids = self.program.block
        for earlier, source in zip(function.predecessors[block], sources, strict=True):
            if source not in (_UNREACHED, to):
                self.rows["phi"].append((ids(function, earlier), ids(function, block), to, source, "always"))

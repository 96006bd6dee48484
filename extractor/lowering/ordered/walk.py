"""The context of the second walk. The same handlers run, but nothing is left out or merged, and order is kept."""

from itertools import pairwise

from tree_sitter import Node, Tree

from jscfa.extractor.lowering.bindings import Binding, Entry, Version
from jscfa.extractor.lowering.context import INDEX, Context, Key, Target
from jscfa.extractor.lowering.ordered.numbers import number_constant
from jscfa.extractor.lowering.ordered.program import Block, Operand, Program, Replay, Step
from jscfa.extractor.lowering.sheet import Span
from jscfa.extractor.lowering.values import NOTHING, Either, Sum, Value

_Name = tuple[int, str, Span]


def _name(binding: Binding) -> _Name:
    return binding.function.id, binding.name, binding.span


class OrderedContext(Context):
    """`first` is the finished first walk, which tells what closures capture. It had made `walked` ids at its end."""

    def __init__(self, tree: Tree, first: Context, walked: int) -> None:
        sheet = Replay(first.sheet, walked)
        super().__init__(tree, first.source, first.kind, sheet)
        self.markup = first.markup
        self.program = Program(sheet)
        self.rows = self.program.drafts
        self.module_ids = {self.module_object: first.module_object.id, self.exports_object: first.exports_object.id}
        captured = [key for function, _ in first.functions for key in function.outer_reads if isinstance(key, Binding)]
        declared = [*first.bindings, *filter(None, first.names.values())]
        self._shared = {_name(binding) for binding in declared if binding.is_shared}
        self._captured = self._shared | set(map(_name, captured))
        self._imports = {row[1] for row in first.sheet.rows["import"]} - {row[1] for row in first.sheet.rows["call"]}
        self.cells: dict[Binding, int] = {}
        self.made_in: dict[int, Block] = {}
        """Where each id of the first walk was met again."""
        self.named: list[tuple[int, str, int]] = []
        self.set_at_once: set[Binding] = set()
        """The bindings that get a value before any closure can run."""
        self.per_iteration: set[Binding] = set()
        self._declared_at: dict[Binding, tuple[int, int]] = {}
        self._sums: dict[Sum, int] = {}

    # Drafting

    def _here(self) -> int:
        return self.program.block(self.function, self.function.block)

    def _temporary(self, span: Span) -> int:
        return self.program.new_id(self.function, span)

    def _operand(self, value: Value) -> Operand:
        """Templates and unions are made where they are first used."""
        if isinstance(value, Sum):
            if value not in self._sums:
                self._sums[value] = self._operation("template", value.left, value.right, value.span)
            return Operand(self._sums[value])
        if isinstance(value, Either):
            to = self._temporary(value.span)
            self.rows["copy"] += [(self._here(), to, self._operand(option)) for option in value.options]
            return Operand(to)
        return Operand(value)

    def _step(self, relation: str, id: int, *columns: object) -> int:
        function = self.function
        self.rows[relation].append((self._here(), id, *columns))
        self.program.body(function).steps[function.block].append(Step(id, function.handler))
        if function.catcher:
            self.rows["caught_in"].append((id, function.catcher))
        self.made_in.pop(id, None)
        return id

    def _operation(self, operator: str, left: Value, right: Value, span: Span) -> int:
        return self._step("operation", self._temporary(span), operator, self._operand(left), self._operand(right))

    def _copy(self, value: Value, span: Span) -> int:
        to = self._temporary(span)
        self.rows["copy"].append((self._here(), to, self._operand(value)))
        return to

    def new_id(self, span: Span) -> int:
        id = super().new_id(span)
        self.made_in[id] = self.function, self.function.block
        return id

    def new_site(self, span: Span) -> int:
        site = self.new_id(span)
        if site in self._imports:
            self._step("consume", site, "import", Operand(NOTHING))
        return site

    # Names

    def declare(self, name: str, span: Span) -> Binding:
        binding = super().declare(name, span)
        self._declared_at.setdefault(binding, (self.function.block, self.program.body(self.function).calls))
        return binding

    def _cell(self, binding: Binding) -> int:
        if binding not in self.cells:
            self.cells[binding] = self.program.new_id(binding.function, binding.span)
        return self.cells[binding]

    def read(self, binding: Binding, span: Span) -> Value:
        function = self.function
        value: Value
        if binding.function is not function or (binding.fixed is None and _name(binding) in self._shared):
            value = self._step("get_cell", self._temporary(span), self._cell(binding))
        elif binding.fixed is not None:
            value = binding.writes[-1].value  # Only a literal's own properties are put on the bare literal.
        else:
            block = function.block
            value = binding.exits[block].value if block in binding.exits else Entry(binding, block)
        if binding.is_global:
            value = self._copy(value, span)
            self.rows["get_published"].append((self._here(), value, binding.name))
        elif binding.namespace:
            value = self.either(value, self.load(self.read(binding.namespace, span), binding.name, span), span)
        return value

    def write(self, binding: Binding, value: Value, span: Span) -> None:
        function = self.function
        to = self._copy(value, span)
        if binding.name and span != self.sheet.span(0):
            self.named.append((to, binding.name, span[0]))
        version = Version(binding, to, function, span)
        binding.writes.append(version)
        if binding.function is not function:
            binding.is_shared = True
        if binding.is_shared or _name(binding) in self._captured:
            self._step("put_cell", self._temporary(span), self._cell(binding), Operand(to))
        if binding.function is function:
            if self._declared_at.get(binding) == (function.block, self.program.body(function).calls):
                self.set_at_once.add(binding)
            binding.exits[function.block] = version
            if function.handler is not None:
                function.handler.append(function.fork())
        if binding.namespace and not binding.is_global:
            self.store(self.read(binding.namespace, span), binding.name, to, span)

    def write_global(self, name: str, value: Value, span: Span) -> None:
        self._step("consume", self._temporary(span), "keep", self._operand(value))

    def read_global(self, name: str, span: Span) -> Value:
        return self._step("get_global", self._temporary(span), name)

    def declare_per_iteration(self) -> None:
        self.per_iteration.update(filter(None, (self.names[name] for name, _ in self.scope)))

    # Values

    def literal(self, node: Node) -> Value:
        kind, span = node.type, node.byte_range
        if kind in ("number", "identifier"):
            type, text = number_constant(self.text(node))
        else:
            type, text = ("boolean" if kind in ("true", "false") else kind), kind
        to = self._temporary(span)
        if text is None:
            self.rows["any_of_type"].append((self._here(), to, type))
        else:
            self.rows["constant"].append((self._here(), to, type, text))
        return to

    def computed(self, operator: str, left: Value, right: Value, untracked: Value, span: Span) -> Value:
        return self._operation(operator, left, right, span)

    def joined(self, first: Value, when: str, second: Value, span: Span) -> Value:
        function, to = self.function, self._temporary(span)
        before_first, before_second = (self.program.block(function, b) for b in function.predecessors[function.block])
        self.rows["phi"].append((before_first, self._here(), to, self._operand(first), when))
        self.rows["phi"].append((before_second, self._here(), to, self._operand(second), "always"))
        return to

    def or_undefined(self, value: Value, span: Span) -> Value:
        return Either(self.function, [value, NOTHING], span)

    # Control

    def fork_if(self, value: Value, when: str) -> int:
        function = self.function
        value = self._operand(value).value
        tested = function.fork()
        self.program.body(function).tests[tested] = value, when, function.block
        return tested

    def returns(self, value: Value) -> None:
        body = self.program.body(self.function)
        self.rows["copy"].append((self._here(), body.result, self._operand(value)))
        self._leave_function()

    def _leave_function(self) -> None:
        self.program.body(self.function).returning.append(self.function.block)
        self.passes_through([target for target in self.targets if target.kind == "finally"])

    def passes_through(self, finalisers: list[Target]) -> None:
        for finaliser in finalisers:
            finaliser.breaks.append(self.function.block)

    def throws(self, value: Value, span: Span) -> None:
        self._step("consume", self._temporary(span), "throw", self._operand(value))

    def resume_after(self, finaliser: Target, span: Span) -> None:
        self._step("consume", self._temporary(span), "keep", Operand(NOTHING))
        if finaliser.breaks:
            self._leave_function()

    def end_body(self) -> None:
        function = self.function
        body = self.program.body(function)
        self.returns(NOTHING)
        function.start_block(body.returning)
        function.returns = [body.result]

    # Instructions

    def _site(self, span: Span) -> int:
        site = self.new_site(span)
        if self.has_optional_chains and self.source.find(b"?.", *span) >= 0:
            self.rows["optional"].append((site,))
        return site

    def written_call(self, node: Node, callee_end: int) -> int:
        return self._site(node.byte_range)

    def apply(self, relation: str, operand: Value, span: Span) -> int:
        self.program.body(self.function).calls += 1
        return self._step("consume", self.new_site(span), relation, self._operand(operand))

    def load(self, base: Value, key: Key, span: Span) -> int:
        if isinstance(key, str):
            return self._step("get", self._site(span), self._operand(base), "@element" if key is INDEX else key)
        return self._step("get_by", self._site(span), self._operand(base), self._operand(key))

    def store(self, base: Value, key: Key, value: Value, span: Span) -> None:
        self._put(self.new_site(span), base, key, value)

    def _put(self, id: int, base: Value, key: Key, value: Value) -> None:
        if isinstance(key, str):
            self._step("put", id, self._operand(base), "@anyindex" if key is INDEX else key, self._operand(value))
        else:
            self._step("put_by", id, self._operand(base), self._operand(key), self._operand(value))

    def define(self, object: int, key: Key, value: Value, role: str, span: Span) -> None:
        if role in ("get", "set"):
            self._step("consume", self._temporary(span), "keep", self._operand(value))
        elif isinstance(key, str) and key is not INDEX:
            self._put(self._temporary(span), object, key, value)
        else:
            self.store(object, key, value, span)

    def fill_holes(self, array: int, node: Node) -> None:
        kinds = [child.type for child in node.children if not child.is_extra]
        if any(before in ("[", ",") and after == "," for before, after in pairwise(kinds)):
            self._put(self._temporary(node.byte_range), array, INDEX, NOTHING)

    def remove(self, base: Value, key: Key, span: Span) -> None:
        id = self._temporary(span)
        self._put(id, base, key, NOTHING)
        self.rows["deletion"].append((id,))

    def copy_properties(self, object: int, source: Value, span: Span) -> None:
        self._step("consume", self.new_site(span), "copy", self._operand(source))

    def call(self, site: int, callee: Value, kind: str, arguments: list[Value], receiver: Value = NOTHING) -> None:
        passed = [(-1, receiver)] if receiver else []
        self.rows["pass"] += [(site, index, self._operand(value)) for index, value in [*passed, *enumerate(arguments)]]
        self.program.body(self.function).calls += 1
        self._step("invoke", site, self._operand(callee))

    def bind(self, site: int, callee: Value, arguments: list[Value], receiver: Value) -> None:
        self.call(site, callee, "call", arguments, receiver)

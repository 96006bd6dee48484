"""The context of a walk that also notes every primitive and operator, and the order of the instructions.

Each method drafts the usual instruction from the plain side of its operands, and notes the same instruction, under the
same id, with their exact side.
"""

from itertools import pairwise

from tree_sitter import Node, Tree

from jscfa.extractor.facts import ModuleKind
from jscfa.extractor.lowering.bindings import Binding, Version
from jscfa.extractor.lowering.context import INDEX, Context, Key
from jscfa.extractor.lowering.ordered.numbers import number_constant
from jscfa.extractor.lowering.ordered.program import Block, Operand, Program, Read, Step
from jscfa.extractor.lowering.records import Target
from jscfa.extractor.lowering.sheet import Function, Span
from jscfa.extractor.lowering.values import NOTHING, Either, Twofold, Value, plain


def _exact(value: Value) -> Value:
    return value.exact if type(value) is Twofold else value


def _plain_key(key: Key) -> Key:
    return key if isinstance(key, str) else plain(key)


class OrderedContext(Context):
    def __init__(self, tree: Tree, source: bytes, kind: ModuleKind) -> None:
        super().__init__(tree, source, kind)
        self.program = Program(self.sheet)
        self.rows = self.program.drafts
        self.written: dict[Version, Value] = {}
        """The exact value of each write."""
        self.captured: dict[Binding, None] = {}
        self.made_in: dict[int, Block] = {}
        self.named: list[tuple[int, str, int]] = []
        self.set_at_once: set[Binding] = set()
        """The bindings that get a value before any closure can run."""
        self.per_iteration: set[Binding] = set()
        self._declared_at: dict[Binding, tuple[int, int]] = {}
        self._subscripts: dict[Span, Value] = {}

    # Noting

    def _here(self) -> int:
        return self.program.block(self.function, self.function.block)

    def _temporary(self, span: Span) -> int:
        return self.program.new_id(self.function.id, span)

    def _operand(self, value: Value) -> Operand:
        """A union is made where it is used."""
        value = _exact(value)
        if isinstance(value, Either):
            to = self._temporary(value.span)
            self.rows["copy"] += [(self._here(), to, self._operand(option)) for option in value.options]
            return Operand(to)
        return Operand(value)

    def _step(self, relation: str, id: int, *columns: object, binding: Binding | None = None) -> int:
        function = self.function
        step = Step(relation, id, columns, function.handler, function.catcher, binding)
        self.program.body(function).steps[function.block].append(step)
        return id

    def _copy(self, value: Value, span: Span) -> int:
        to = self._temporary(span)
        self.rows["copy"].append((self._here(), to, self._operand(value)))
        return to

    def _next_id(self) -> int:
        return len(self.sheet.owners)

    def new_id(self, span: Span) -> int:
        id = super().new_id(span)
        self.made_in[id] = self.function, self.function.block
        return id

    def new_site(self, span: Span) -> int:
        """Whether the site loads a module is known only at the end."""
        return self._step("import", super().new_site(span))

    # Names

    def declare(self, name: str, span: Span) -> Binding:
        binding = super().declare(name, span)
        self._declared_at.setdefault(binding, (self.function.block, self.program.body(self.function).calls))
        return binding

    def constant(self, value: Value, span: Span, function: Function | None = None) -> Binding:
        binding = super().constant(plain(value), span, function)
        self.written[binding.writes[0]] = self._operand(value).value
        return binding

    def read(self, binding: Binding, span: Span) -> Value:
        value = super().read(binding, span)
        return value if binding.is_global or binding.namespace else self._own_value(binding, value, span)

    def _own_value(self, binding: Binding, value: Value, span: Span) -> Twofold:
        exact: Value
        if binding.function is not self.function:
            self.captured[binding] = None
            exact = self._step("get_cell", self._temporary(span), binding=binding)
        elif binding.fixed is not None:
            exact = self.written[binding.writes[-1]]  # Only a literal's own properties are put on the bare literal.
        else:
            step = self._step("get_cell", self._temporary(span), binding=binding)
            exact = Read(step, binding, self.written[value] if isinstance(value, Version) else value)
        return Twofold(plain(value), exact)

    def with_other_writes(self, binding: Binding, value: Value, span: Span) -> Value:
        own = self._own_value(binding, value, span)
        if not binding.is_global:
            return super().with_other_writes(binding, own, span)
        published = self._copy(own, span)
        self.rows["get_published"].append((self._here(), published, binding.name))
        return Twofold(super().either(own.plain, super().read_global(binding.name, span), span), published)

    def write(self, binding: Binding, value: Value, span: Span) -> None:
        function, to = self.function, self._copy(value, span)
        if binding.name and span != self.sheet.span(0):
            self.named.append((to, binding.name, span[0]))
        if binding.function is not function:
            self.captured[binding] = None
        elif self._declared_at.get(binding) == (function.block, self.program.body(function).calls):
            self.set_at_once.add(binding)
        self._step("put_cell", self._temporary(span), Operand(to), binding=binding)
        super().write(binding, Twofold(plain(value), to), span)
        version = binding.writes[-1]
        version.value, self.written[version] = plain(value), to

    def write_global(self, name: str, value: Value, span: Span) -> None:
        super().write_global(name, plain(value), span)
        self._step("consume", self._temporary(span), "keep", self._operand(value))

    def read_global(self, name: str, span: Span) -> Value:
        return Twofold(super().read_global(name, span), self._step("get_global", self._temporary(span), name))

    def declare_per_iteration(self) -> None:
        self.per_iteration.update(filter(None, (self.names[name] for name, _ in self.scope)))

    # Values

    def _constant(self, type: str, text: str | None, span: Span) -> int:
        to = self._temporary(span)
        if text is None:
            self.rows["any_of_type"].append((self._here(), to, type))
        else:
            self.rows["constant"].append((self._here(), to, type, text))
        return to

    def literal(self, node: Node) -> Value:
        kind = node.type
        if kind in ("number", "identifier"):
            type, text = number_constant(self.text(node))
        else:
            type, text = ("boolean" if kind in ("true", "false") else kind), kind
        return Twofold(super().literal(node), self._constant(type, text, node.byte_range))

    def zero(self, span: Span) -> Value:
        return Twofold(self.number(span), self._constant("number", "0", span))

    def computed(self, operator: str, left: Value, right: Value, untracked: Value, span: Span) -> Value:
        step = self._step("operation", self._temporary(span), operator, self._operand(left), self._operand(right))
        return Twofold(plain(untracked), step)

    def either(self, first: Value, second: Value, span: Span) -> Value:
        options = [value for value in (_exact(first), _exact(second)) if value != NOTHING]
        exact = Either(self.function, options, span) if len(options) == 2 else options[0] if options else NOTHING
        return Twofold(super().either(plain(first), plain(second), span), exact)

    def joined(self, first: Value, when: str, second: Value, span: Span) -> Value:
        function, to = self.function, self._temporary(span)
        before_first, before_second = (self.program.block(function, b) for b in function.predecessors[function.block])
        self.rows["phi"].append((before_first, self._here(), to, self._operand(first), when))
        self.rows["phi"].append((before_second, self._here(), to, self._operand(second), "always"))
        return Twofold(plain(super().joined(first, when, second, span)), to)

    def or_undefined(self, value: Value, span: Span) -> Value:
        return Twofold(plain(value), Either(self.function, [_exact(value), NOTHING], span))

    def convert(self, operand: Value, span: Span) -> None:
        super().convert(plain(operand), span)

    # Control

    def fork_if(self, value: Value, when: str) -> int:
        function = self.function
        value = self._operand(value).value
        tested = function.fork()
        self.program.body(function).tests[tested] = value, when, function.block
        return tested

    def returns(self, value: Value) -> None:
        super().returns(plain(value))
        self.rows["copy"].append((self._here(), self.program.body(self.function).result, self._operand(value)))
        self._leave_function()

    def returned(self, span: Span) -> Value:
        return Twofold(super().returned(span), self.program.body(self.function).result)

    def _leave_function(self) -> None:
        self.program.body(self.function).returning.append(self.function.block)
        self.passes_through([target for target in self.targets if target.kind == "finally"])

    def passes_through(self, finalisers: list[Target]) -> None:
        for finaliser in finalisers:
            finaliser.breaks.append(self.function.block)

    def throws(self, value: Value, span: Span) -> None:
        super().throws(plain(value), span)
        self._step("consume", self._temporary(span), "throw", self._operand(value))

    def resume_after(self, finaliser: Target, before_try: int, span: Span) -> None:
        self._step("consume", self._temporary(span), "keep", Operand(NOTHING))
        if finaliser.breaks:
            self.program.body(self.function).detours += [(block, before_try) for block in finaliser.breaks]
            self._leave_function()

    def end_body(self) -> None:
        self.returns(NOTHING)
        self.function.start_block(self.program.body(self.function).returning)

    # Instructions

    def _note_if_optional(self, site: int, span: Span) -> None:
        if self.has_optional_chains and self.source.find(b"?.", *span) >= 0:
            self.rows["optional"].append((site,))

    def written_call(self, node: Node, callee_end: int) -> int:
        site = super().written_call(node, callee_end)
        self._note_if_optional(site, node.byte_range)
        return site

    def apply(self, relation: str, operand: Value, span: Span) -> int:
        self.program.body(self.function).calls += 1
        return self._step("consume", super().apply(relation, plain(operand), span), relation, self._operand(operand))

    def folded_key(self, node: Node, value: Twofold) -> None:
        if node.parent is not None:
            self._subscripts[node.parent.byte_range] = value

    def load(self, base: Value, key: Key, span: Span) -> int:
        site = super().load(plain(base), _plain_key(key), span)
        self._note_if_optional(site, span)
        key = self._subscripts.get(span, key)
        if isinstance(key, str):
            return self._step("get", site, self._operand(base), "@element" if key is INDEX else key)
        return self._step("get_by", site, self._operand(base), self._operand(key))

    def store(self, base: Value, key: Key, value: Value, span: Span) -> None:
        site = self._next_id()
        super().store(plain(base), _plain_key(key), plain(value), span)
        self._put(site, base, self._subscripts.get(span, key), value)

    def also_store(self, base: Value, key: Key, value: Value, span: Span) -> None:
        self._put(self._temporary(span), base, key, value)

    def _put(self, id: int, base: Value, key: Key, value: Value) -> None:
        if isinstance(key, str):
            self._step("put", id, self._operand(base), "@anyindex" if key is INDEX else key, self._operand(value))
        else:
            self._step("put_by", id, self._operand(base), self._operand(key), self._operand(value))

    def define(self, object: int, key: Key, value: Value, role: str, span: Span) -> None:
        is_accessor = role in ("get", "set")
        if not is_accessor and (key is INDEX or not isinstance(key, str)):
            super().define(object, key, value, role, span)  # This is a `store`.
            return
        super().define(object, _plain_key(key), plain(value), role, span)
        if is_accessor:
            self._step("consume", self._temporary(span), "keep", self._operand(value))
        else:
            self.also_store(object, key, value, span)

    def fill_holes(self, array: int, node: Node) -> None:
        kinds = [child.type for child in node.children if not child.is_extra]
        if any(before in ("[", ",") and after == "," for before, after in pairwise(kinds)):
            self.also_store(array, INDEX, NOTHING, node.byte_range)

    def remove(self, base: Value, key: Key, span: Span) -> None:
        id = self._temporary(span)
        self._put(id, base, self._subscripts.get(span, key), NOTHING)
        self.rows["deletion"].append((id,))

    def copy_properties(self, object: int, source: Value, span: Span) -> None:
        site = self._next_id()
        super().copy_properties(object, plain(source), span)
        self._step("consume", site, "copy", self._operand(source))

    def call(self, site: int, callee: Value, kind: str, arguments: list[Value], receiver: Value = NOTHING) -> None:
        super().call(site, plain(callee), kind, list(map(plain, arguments)), plain(receiver))
        self._pass(site, arguments)
        if _exact(receiver) != NOTHING:
            self.rows["pass"].append((site, -1, self._operand(receiver)))
        self.program.body(self.function).calls += 1
        self._step("invoke", site, self._operand(callee))

    def bind(self, site: int, callee: Value, arguments: list[Value], receiver: Value) -> None:
        self._pass(site, arguments)
        super().bind(site, callee, list(map(plain, arguments)), receiver)

    def _pass(self, site: int, arguments: list[Value]) -> None:
        self.rows["pass"] += [(site, index, self._operand(value)) for index, value in enumerate(arguments)]

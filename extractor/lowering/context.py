"""The state of the walk over one file: dispatch, names in scope, and the drafting of instructions."""

from collections import defaultdict
from typing import TYPE_CHECKING

from tree_sitter import Node, Tree

from jscfa.extractor.facts import MODULE, ModuleKind, OpenImport
from jscfa.extractor.lowering.bindings import Binding, Captured, Entry, Scope, Version
from jscfa.extractor.lowering.dispatch import handler_table
from jscfa.extractor.lowering.fields import Fields
from jscfa.extractor.lowering.records import Home, Request, Target
from jscfa.extractor.lowering.sheet import Function, Sheet, Span
from jscfa.extractor.lowering.text import call_text, unescape
from jscfa.extractor.lowering.values import NOTHING, Either, Leaf, Sum, Twofold, Value, is_primitive, leaf

if TYPE_CHECKING:
    from jscfa.extractor.markup import Markup

Key = str | Value
"""A property name, or the value of a computed key."""
INDEX = "@index"
"""The key of an element that has no key of its own. It is read as "@element" and written as "@anyindex"."""


class Context:
    def __init__(self, tree: Tree, source: bytes, kind: ModuleKind) -> None:
        self.handlers = handler_table(tree)
        self.fields = Fields(tree.language)
        self.salvaged: set[int] = set()
        """The error nodes that were lowered."""
        self.source = source
        self.characters = source.decode("latin-1")
        self.kind = kind
        self.sheet = Sheet()
        self.drafts = self.sheet.drafts
        self.function = Function(self.sheet, self.sheet.new_id((0, len(source)), MODULE), "module")
        self.functions = [(self.function, "<module>")]
        self.home = Home(self.function)
        self.is_strict = kind == "esm"
        self.names: dict[str, Binding | None] = {}
        self.scope: Scope = []
        self.top_scope = self.scope
        self.bindings: list[Binding] = []
        self.targets: list[Target] = []
        self.labels: list[str] = []
        """The labels of the loop that is about to be lowered."""
        self.hoisted: dict[int, tuple[int, int]] = {}
        """The function and closure of each hoisted declaration, by its offset."""
        self.block_functions: dict[int, Binding] = {}
        """The `var` that sloppy code has for a function declared in a block, by the declaration's offset."""
        self.calls: list[tuple[int, str]] = []
        self.requests: list[Request] = []
        self.listings: list[OpenImport] = []
        self.markup: Markup | None = None
        self.notes_types = False
        """Whether to fill the next three, for `declarations.py`."""
        self.annotated: list[tuple[Value, Node]] = []
        self.signatures: list[tuple[Function, Node, list[Value]]] = []
        self.classes: list[tuple[int, Node]] = []
        self.path_calls: dict[int, tuple[str, list[Value]]] = {}
        self.warnings: list[tuple[int, str]] = []
        self.module_object = Leaf(self.function, "new_object", "Object", (0, len(source)))
        self.exports_object = Leaf(self.function, "new_object", "Object", (0, len(source)))
        self.exports: list[tuple[str, Value | Binding, Span]] = []
        self.namespace = NOTHING
        self.enclosing_namespace: Binding | None = None
        """The TypeScript namespace whose body is being lowered."""
        self.namespace_blocks: dict[Binding, list[Node]] = defaultdict(list)
        """The declarations that merge into each namespace."""
        self.namespace_members: dict[Binding, dict[str, Binding]] = defaultdict(dict)
        self.amd_exports: Binding | None = None
        self.resources: dict[int, bool] = {}
        """Whether each `using` that the grammar reads as an assignment is awaited, by its offset."""
        self.stored_key: tuple[Node, Key] | None = None
        """The key `a[i]` of the latest assignment `o[a[i]] = ...`, and what it gave."""
        self.copies: dict[int, list[int]] = defaultdict(list)
        """The sites that have copied properties to each literal."""
        self.with_objects: list[tuple[Binding, dict[str, Binding | None]]] = []
        """The object of each `with` around this point, and the names that were in scope there."""
        self.has_instance_hooks = b"hasInstance" in source
        self.has_optional_chains = b"?." in source
        self.has_create_require = b"createRequire" in source

    # Syntax

    def lower(self, node: Node | None) -> Value:
        if node is None:
            return NOTHING
        value = self.handlers[node.kind_id](self, node)
        return NOTHING if value is None else value

    def lower_field(self, node: Node, field: int) -> Value:
        child = node.child_by_field_id(field)
        if child is None:
            return NOTHING
        value = self.handlers[child.kind_id](self, child)
        return NOTHING if value is None else value

    def text(self, node: Node) -> str:
        start, end = node.byte_range
        text = self.characters[start:end]
        return text if text.isascii() and "\\" not in text else self.decode(start, end)

    def decode(self, start: int, end: int) -> str:
        return unescape(self.source[start:end].decode(errors="replace"))

    def warn(self, node: Node, message: str) -> None:
        self.warnings.append((node.start_byte, message))

    def typed(self, value: Value, declaration: Node) -> Value:
        if self.notes_types and value:
            self.annotated.append((value, declaration))
        return value

    # Names

    def open_scope(self) -> Scope:
        """Gives the outer scope, to pass to `close_scope`."""
        outer, self.scope = self.scope, []
        return outer

    def close_scope(self, outer: Scope) -> None:
        self.names.update(self.scope)
        self.scope = outer

    def declare(self, name: str, span: Span) -> Binding:
        hidden = self.names.get(name)
        scope = self.scope
        if hidden is not None and hidden.scope is scope:
            return hidden
        binding = self.names[name] = Binding(name, self.function, span, scope)
        binding.is_global = scope is self.top_scope and self.kind == "script"
        scope.append((name, hidden))
        self.bindings.append(binding)
        return binding

    def constant(self, value: Value, span: Span, function: Function | None = None) -> Binding:
        """A nameless binding, through which closures can use `value`."""
        binding = Binding("", function or self.function, span)
        binding.fixed = value
        binding.writes.append(Version(binding, value, binding.function, span))
        return binding

    def read(self, binding: Binding, span: Span) -> Value:
        function = self.function
        value: Value | None
        if binding.function is not function:
            value = function.outer_reads.get(binding)
            if value is None:
                value = function.outer_reads[binding] = Captured(binding, function, span)
        elif binding.fixed is not None:
            value = binding.fixed
        else:
            block = function.block
            value = binding.exits.get(block) or binding.entries.get(block)
            if value is None:
                value = binding.entries[block] = Entry(binding, block)
        if binding.is_global or binding.namespace:
            return self.with_other_writes(binding, value, span)
        return value

    def with_other_writes(self, binding: Binding, value: Value, span: Span) -> Value:
        """The binding is also a property, of the global object or of a namespace."""
        if binding.namespace and not binding.is_global:
            return self.either(value, self.load(self.read(binding.namespace, span), binding.name, span), span)
        return self.either(value, self.read_global(binding.name, span), span)

    def write(self, binding: Binding, value: Value, span: Span) -> None:
        function = self.function
        version = Version(binding, value, function, span)
        binding.writes.append(version)
        if binding.function is not function:
            binding.is_shared = True
        else:
            binding.exits[function.block] = version
            if function.loop != binding.loop:
                binding.is_repeated = True
            if function.handler is not None:
                function.handler.append(function.fork())
        if binding.is_global:
            self.drafts["write_global"].append((function.id, binding.name, value))
        elif binding.namespace:
            self.store(self.read(binding.namespace, span), binding.name, value, span)

    def write_name(self, name: str, value: Value, span: Span) -> None:
        binding = self.names.get(name)
        if self.with_objects and (objects := self.objects_around(name, span)):
            # Only one of the writes happens, so none replaces what was there.
            for object in objects:
                skipped = self.function.fork()
                self.store(object, name, value, span)
                self.function.rejoin(skipped)
            skipped = self.function.fork()
            if binding is None:
                self.write_global(name, value, span)
            else:
                self.write(binding, value, span)
            self.function.rejoin(skipped)
        elif binding is None:
            self.write_global(name, value, span)
        else:
            self.write(binding, value, span)

    def write_global(self, name: str, value: Value, span: Span) -> None:
        self.drafts["write_global"].append((self.function.id, name, value))

    def objects_around(self, name: str, span: Span) -> list[Value]:
        """The objects of the `with` statements in which `name` is looked up first."""
        binding = self.names.get(name)
        return [self.read(object, span) for object, names in self.with_objects if names.get(name) is binding]

    def read_global(self, name: str, span: Span) -> Value:
        return leaf(self.function, "read_global", name, span)

    # Instructions

    def new_id(self, span: Span) -> int:
        return self.sheet.new_id(span, self.function.id)

    def new_site(self, span: Span) -> int:
        """The id of an instruction that may throw."""
        function, sheet = self.function, self.sheet
        site = len(sheet.owners)
        sheet.owners.append(function.id)
        sheet.offsets += span
        if function.catcher:
            sheet.rows["caught_by"].append((site, function.catcher))
        return site

    def new_catcher(self, span: Span) -> int:
        self.function.catcher = catcher = self.new_id(span)
        self.sheet.mutable.add(catcher)
        return catcher

    def written_call(self, node: Node, callee_end: int) -> int:
        """The site of a call or import that stands in the source."""
        start, end = span = node.byte_range
        site = self.new_site(span)
        self.calls.append((site, call_text(self.source, start, callee_end, end)))
        return site

    def number(self, span: Span) -> Value:
        return leaf(self.function, "primitive", "number", span)

    def either(self, first: Value, second: Value, span: Span) -> Value:
        if first == NOTHING or second == NOTHING or first is second:
            return first or second
        return Either(self.function, [first, second], span)

    def new_object(self, kind: str, span: Span) -> int:
        id = self.new_id(span)
        self.sheet.rows["new_object"].append((self.function.id, id, kind))
        return id

    def apply(self, relation: str, operand: Value, span: Span) -> int:
        """Drafts `iterate`, `unpack` or `await`."""
        site = self.new_site(span)
        self.drafts[relation].append((self.function.id, site, operand))
        return site

    def load(self, base: Value, key: Key, span: Span) -> int:
        site = self.new_site(span)
        if isinstance(key, str):
            self.drafts["load"].append((self.function.id, site, base, "@element" if key is INDEX else key))
            if key == "length":
                self.sheet.numbers.add(site)
        else:
            self.drafts["load_computed"].append((self.function.id, site, base, key))
        return site

    def store(self, base: Value, key: Key, value: Value, span: Span) -> None:
        site = self.new_site(span)
        if isinstance(key, str):
            self.drafts["store"].append((self.function.id, site, base, "@anyindex" if key is INDEX else key, value))
        else:
            self.drafts["store_computed"].append((self.function.id, site, base, key, value))

    def define(self, object: int, key: Key, value: Value, role: str, span: Span) -> None:
        if isinstance(key, str) and key is not INDEX:
            self.drafts["define"].append((self.function.id, object, key, value, role))
            self.override(object, key)
        elif role in ("get", "set"):
            computed = self.number(span) if isinstance(key, str) else key
            self.drafts["define_computed"].append((self.function.id, object, computed, value, role))
        else:
            self.store(object, key, value, span)

    def copy_properties(self, object: int, source: Value, span: Span) -> None:
        site = self.new_site(span)
        self.drafts["copy_properties"].append((self.function.id, site, object, source))
        self.copies[object].append(site)

    def override(self, object: int, key: Key) -> None:
        """`object` gets `key` for itself, whatever has been copied to it so far."""
        if object in self.copies and isinstance(key, str) and key is not INDEX:
            self.sheet.rows["overridden"] += [(site, key) for site in self.copies[object]]

    def convert(self, operand: Value, span: Span) -> None:
        """An operator turns `operand` into a number."""
        if operand and not isinstance(operand, Sum) and not is_primitive(operand):
            self.drafts["convert"].append((self.function, self.function.catcher, operand, span))

    def call(self, site: int, callee: Value, kind: str, arguments: list[Value], receiver: Value = NOTHING) -> None:
        self.drafts["call"].append((self.function.id, site, callee, kind))
        drafts = self.drafts["argument"]
        if receiver:
            drafts.append((site, -1, receiver))
        for index, argument in enumerate(arguments):
            if argument:
                drafts.append((site, index, argument))

    def call_hook(self, receiver: Value, key: str, arguments: list[Value], span: Span) -> None:
        """A call that the language makes, of the method under a well-known symbol."""
        self.call(self.new_site(span), self.load(receiver, key, span), "call", arguments, receiver)

    def dispose(self, resource: Value, is_awaited: bool, span: Span) -> None:
        for key in ("@@dispose", "@@asyncDispose") if is_awaited else ("@@dispose",):
            self.call_hook(resource, key, [], span)

    def bind(self, site: int, callee: Value, arguments: list[Value], receiver: Value) -> None:
        """A call of `bind`. The rules count the arguments that it fixes, so none is left out."""
        self.call(site, callee, "call", [], receiver)
        self.drafts["counted_argument"] += [(self.function.id, site, *argument) for argument in enumerate(arguments)]

    def returns(self, value: Value) -> None:
        if value:
            self.function.returns.append(value)

    def returned(self, span: Span) -> Value:
        """What the function's `return` statements give."""
        return Either(self.function, self.function.returns, span)

    def throws(self, value: Value, span: Span) -> None:
        function = self.function
        self.drafts["assign"].append((function.id, function.catcher or function.thrown, value))

    # What only the ordered facts tell apart: see `ordered/walk.py`

    def literal(self, node: Node) -> Value:
        """A number, boolean, null or undefined."""
        return self.number(node.byte_range) if node.type in ("number", "identifier") else NOTHING

    def zero(self, span: Span) -> Value:
        return self.number(span)

    def computed(self, operator: str, left: Value, right: Value, untracked: Value, span: Span) -> Value:
        """The result of an operator, for which the usual facts have `untracked`. A unary one has its operand twice."""
        return untracked

    def fork_if(self, value: Value, when: str) -> int:
        """Starts code that runs only if `value` is truthy, falsy, nullish or undefined. See `Function.fork`."""
        return self.function.fork()

    def joined(self, first: Value, when: str, second: Value, span: Span) -> Value:
        """Just after `Function.rejoin`: the values of the two ways, of which `first` counts only `when` it is so."""
        return second if when == "falsy" else self.either(first, second, span)

    def or_undefined(self, value: Value, span: Span) -> Value:
        return value

    def folded_key(self, node: Node, value: Twofold) -> None:
        """The computed key `node` counts as a name or as some index, by the plain side of its `value`."""

    def also_store(self, base: Value, key: Key, value: Value, span: Span) -> None:
        """A write that adds nothing to the usual facts."""

    def remove(self, base: Value, key: Key, span: Span) -> None:
        """`delete base[key]`"""

    def fill_holes(self, array: int, node: Node) -> None:
        """The array literal `node` may leave elements out, as in `[a, , b]`."""

    def declare_per_iteration(self) -> None:
        """Each round of the coming loop has its own copy of the names in the current scope."""

    def passes_through(self, finalisers: list[Target]) -> None:
        """A jump from here runs these `finally` blocks on its way."""

    def resume_after(self, finaliser: Target, before_try: int, span: Span) -> None:
        """A `finally` block ends, so the throw or jump that it held up goes on."""

    def end_body(self) -> None:
        """Control runs off the end of the function's body."""

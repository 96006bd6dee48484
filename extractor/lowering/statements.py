"""Statements, and the control-flow graph that they make."""

from tree_sitter import Node

from jscfa.extractor.lowering.context import Context
from jscfa.extractor.lowering.dispatch import lower_children, lowers
from jscfa.extractor.lowering.functions import lower_last
from jscfa.extractor.lowering.hoisting import hoist_block
from jscfa.extractor.lowering.naming import lower_named
from jscfa.extractor.lowering.patterns import assign
from jscfa.extractor.lowering.records import Target
from jscfa.extractor.lowering.syntax import bound_names, has_token, unwrap
from jscfa.extractor.lowering.values import NOTHING

_LOOPS = ("for_statement", "for_in_statement", "while_statement", "do_statement")


@lowers("statement_block")
def _block(cx: Context, node: Node) -> None:
    outer = cx.open_scope()
    statements = node.named_children
    hoist_block(cx, statements)
    handlers = cx.handlers
    for statement in statements:
        handlers[statement.kind_id](cx, statement)
    cx.close_scope(outer)


@lowers("variable_declaration", "lexical_declaration", "using_declaration")
def _declaration(cx: Context, node: Node) -> None:
    kind = node.type
    is_constant = cx.source.startswith(b"const", node.start_byte)
    for declarator in node.named_children:
        target = declarator.child_by_field_id(cx.fields.name)
        if target is None or declarator.is_error:
            cx.lower(declarator)
            continue
        initialiser = declarator.child_by_field_id(cx.fields.value)
        if initialiser is None and kind == "variable_declaration":
            continue
        if target.type != "identifier":
            assign(cx, target, cx.typed(cx.lower(initialiser), declarator))
            continue
        name, span = cx.text(target), target.byte_range
        value = cx.typed(lower_named(cx, initialiser, name), declarator)
        cx.write_name(name, value, span)
        if is_constant and (binding := cx.names.get(name)) and binding.scope is cx.scope:
            binding.fixed = value
        elif kind == "using_declaration":
            cx.dispose(value, has_token(node, "await"), node.byte_range)


@lowers("if_statement")
def _if(cx: Context, node: Node) -> None:
    function = cx.function
    tested = cx.fork_if(cx.lower_field(node, cx.fields.condition), "truthy")
    cx.lower_field(node, cx.fields.consequence)
    alternative = node.child_by_field_id(cx.fields.alternative)
    if alternative is None:
        function.rejoin(tested)
        return
    after_consequence = function.block
    function.start_block([tested])
    lower_children(cx, alternative)
    function.rejoin(after_consequence)


class _Loop:
    """Opens a loop's header on creation."""

    def __init__(self, cx: Context, labels: list[str]) -> None:
        self.cx = cx
        self.function = function = cx.function
        self.target = Target(labels, "loop")
        self.outer = function.loop
        self.header = function.loop = function.start_block([function.block])

    def test(self, condition: Node | None) -> None:
        if condition is not None and unwrap(condition).type not in ("true", "empty_statement", ";"):
            self.target.breaks.append(self.cx.fork_if(self.cx.lower(condition), "truthy"))

    def may_end(self) -> None:
        self.target.breaks.append(self.function.fork())

    def body(self, node: Node) -> None:
        self.cx.targets.append(self.target)
        self.cx.lower_field(node, self.cx.fields.body)
        self.cx.targets.pop()
        self.function.start_block([self.function.block, *self.target.continues])

    def close(self) -> None:
        function = self.function
        function.predecessors[self.header].append(function.block)
        function.loop_ends[self.header] = function.start_block(self.target.breaks)
        function.loop = self.outer


def _take_labels(cx: Context) -> list[str]:
    labels, cx.labels = cx.labels, []
    return labels


@lowers("for_statement", "while_statement")
def _for(cx: Context, node: Node) -> None:
    labels, outer = _take_labels(cx), cx.open_scope()
    if initialiser := node.child_by_field_name("initializer"):
        hoist_block(cx, [initialiser])
        cx.lower(initialiser)
        cx.declare_per_iteration()
    loop = _Loop(cx, labels)
    loop.test(node.child_by_field_id(cx.fields.condition))
    loop.body(node)
    cx.lower(node.child_by_field_name("increment"))
    loop.close()
    cx.close_scope(outer)


@lowers("do_statement")
def _do(cx: Context, node: Node) -> None:
    loop = _Loop(cx, _take_labels(cx))
    loop.body(node)
    loop.test(node.child_by_field_id(cx.fields.condition))
    loop.close()


@lowers("for_in_statement")
def _for_each(cx: Context, node: Node) -> None:
    labels = _take_labels(cx)
    target, right = node.child_by_field_id(cx.fields.left), node.child_by_field_id(cx.fields.right)
    if initialiser := node.child_by_field_id(cx.fields.value):
        assign(cx, target, cx.lower(initialiser))
    base, span = cx.lower(right), (right or node).byte_range
    loop = _Loop(cx, labels)
    loop.may_end()
    operator = node.child_by_field_id(cx.fields.operator)
    if operator and operator.type == "in":
        element = cx.new_id(span)
        cx.drafts["enumerate"].append((cx.function.id, element, base))
    else:
        element = cx.apply("iterate", base, span)
        if has_token(node, "await"):
            element = cx.apply("await", element, span)
    outer = cx.open_scope()
    if (word := node.child_by_field_name("kind")) and word.type != "var":
        for name in bound_names(target):
            cx.declare(cx.text(name), name.byte_range)
    assign(cx, target, element)
    loop.body(node)
    cx.close_scope(outer)
    loop.close()


@lowers("switch_statement")
def _switch(cx: Context, node: Node) -> None:
    function = cx.function
    subject = cx.lower_field(node, cx.fields.value)
    body = node.child_by_field_id(cx.fields.body)
    if body is None:
        return
    cases = [
        (case, case.named_children if case.is_error else case.children_by_field_name("body"))
        for case in body.named_children
        if case.type != "comment"
    ]
    outer = cx.open_scope()
    hoist_block(cx, [statement for _, statements in cases for statement in statements])
    entries = []
    for case, _ in cases:
        if label := case.child_by_field_id(cx.fields.value):
            entries.append(cx.fork_if(cx.computed("===", subject, cx.lower(label), NOTHING, label.byte_range), "falsy"))
        else:
            entries.append(function.fork())
    unmatched = function.block
    target = Target([], "switch")
    if all(case.type != "switch_default" for case, _ in cases):
        target.breaks.append(unmatched)
    cx.targets.append(target)
    function.start_block([])
    for (case, statements), entry in zip(cases, entries, strict=True):
        function.rejoin(unmatched if case.type == "switch_default" else entry)
        for statement in statements:
            cx.lower(statement)
    cx.targets.pop()
    function.start_block([function.block, *target.breaks])
    cx.close_scope(outer)


@lowers("labeled_statement")
def _labeled(cx: Context, node: Node) -> None:
    labels = []
    body: Node | None = node
    while body is not None and body.type == "labeled_statement":
        if label := body.child_by_field_name("label"):
            labels.append(cx.text(label))
        body = body.child_by_field_id(cx.fields.body)
    if body is not None and body.type in _LOOPS:
        cx.labels = labels
        cx.lower(body)
        return
    target = Target(labels, "label")
    cx.targets.append(target)
    cx.lower(body)
    cx.targets.pop()
    cx.function.start_block([cx.function.block, *target.breaks])


@lowers("break_statement", "continue_statement")
def _jump(cx: Context, node: Node) -> None:
    is_break = node.type == "break_statement"
    label_node = node.child_by_field_name("label")
    label = cx.text(label_node) if label_node else None
    crossed = []
    for target in reversed(cx.targets):
        if target.kind == "finally":
            crossed.append(target)
        elif label in target.labels if label else target.kind == "loop" or (is_break and target.kind == "switch"):
            jumps = target.breaks if is_break else target.continues
            jumps.append(cx.function.block)
            for finaliser in crossed:
                finaliser.crossing.append(jumps)
            cx.passes_through(crossed)
            cx.function.start_block([])
            return


@lowers("return_statement")
def _return(cx: Context, node: Node) -> None:
    cx.returns(lower_last(cx, node))
    cx.function.start_block([])


@lowers("throw_statement")
def _throw(cx: Context, node: Node) -> None:
    cx.throws(lower_last(cx, node), node.byte_range)
    cx.function.start_block([])


def _protect(cx: Context) -> tuple[list[int], list[int] | None]:
    """Starts code whose every write a handler sees. Gives the handler's predecessors, and those of the outer one."""
    function = cx.function
    outer = function.handler
    function.handler = [function.fork()]
    return function.handler, outer


def _start_handler(cx: Context, predecessors: list[int], outer: list[int] | None) -> None:
    function = cx.function
    function.handler = outer
    function.start_block(predecessors)
    if outer is not None:
        outer.append(function.fork())


@lowers("try_statement")
def _try(cx: Context, node: Node) -> None:
    function = cx.function
    finaliser = node.child_by_field_name("finalizer")
    if finaliser is None:
        _try_catch(cx, node)
        return
    target = Target([], "finally")
    cx.targets.append(target)
    predecessors, outer = _protect(cx)
    _try_catch(cx, node)
    cx.targets.pop()
    _start_handler(cx, [*predecessors, function.block], outer)
    lower_children(cx, finaliser)
    cx.resume_after(target, predecessors[0], finaliser.byte_range)
    finished = function.fork()
    for jumps in target.crossing:
        jumps.append(finished)


def _try_catch(cx: Context, node: Node) -> None:
    function = cx.function
    clause = node.child_by_field_name("handler")
    if clause is None:
        cx.lower_field(node, cx.fields.body)
        return
    parameter = clause.child_by_field_name("parameter")
    outer_catcher = function.catcher
    caught = cx.new_catcher((parameter or clause).byte_range)
    predecessors, outer_handler = _protect(cx)
    cx.lower_field(node, cx.fields.body)
    completed = function.block
    function.catcher = outer_catcher
    _start_handler(cx, predecessors, outer_handler)
    outer = cx.open_scope()
    for name in bound_names(parameter):
        cx.declare(cx.text(name), name.byte_range)
    assign(cx, parameter, caught)
    cx.lower_field(clause, cx.fields.body)
    cx.close_scope(outer)
    function.rejoin(completed)


@lowers("with_statement")
def _with(cx: Context, node: Node) -> None:
    cx.with_objects.append((cx.constant(cx.lower_field(node, cx.fields.object), node.byte_range), cx.names.copy()))
    cx.lower_field(node, cx.fields.body)
    cx.with_objects.pop()

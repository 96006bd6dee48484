"""Runs the second walk, and turns its drafts into facts."""

from itertools import pairwise

from tree_sitter import Tree

from jscfa.extractor.facts import Relations
from jscfa.extractor.lowering.context import Context
from jscfa.extractor.lowering.modules import lower_module
from jscfa.extractor.lowering.ordered.program import Operand, Program
from jscfa.extractor.lowering.ordered.variables import Variables
from jscfa.extractor.lowering.ordered.walk import OrderedContext
from jscfa.extractor.lowering.sheet import Function

_OPPOSITES = {"truthy": "falsy", "falsy": "truthy", "nullish": "present", "undefined": "defined"}


def add_ordered_facts(tree: Tree, first: Context, walked: int) -> list[tuple[int, str, int]]:
    """Adds rows and ids to the sheet of `first`. Gives the variable, name and offset of each write of a source name."""
    cx = OrderedContext(tree, first, walked)
    lower_module(cx, tree.root_node)
    cx.end_body()
    functions = {function.id: function for function, _ in cx.functions}
    for function in functions.values():
        _add_graph(cx.program, function)
    _add_cells(cx)
    rows = cx.rows
    rows["result"] = [(scope, Operand(value)) for scope, value in cx.drafts["return_variable"]]
    settled = _settle(cx, functions)
    settled["made_in"] = [(cx.program.block(*block), id) for id, block in cx.made_in.items() if id not in functions]
    first.sheet.rows.update(settled)
    return cx.named


def _add_graph(program: Program, function: Function) -> None:
    rows, body, predecessors = program.drafts, program.body(function), function.predecessors
    blocks = [program.block(function, index) for index in range(len(predecessors))]
    abort = program.new_id(function)
    # A `try` starts with a fork, so its first block leads to the next one and, later, to its handler.
    last_successor = {earlier: block for block, before in enumerate(predecessors) for earlier in before}
    handlers = {step.handler[0]: step.handler for steps in body.steps.values() for step in steps if step.handler}
    throwing = {(earlier, last_successor[start]) for start, handler in handlers.items() for earlier in handler}
    ends = []
    loop_end = 0
    for index, block in enumerate(blocks):
        loop_end = max(loop_end, function.loop_ends.get(index, 0))
        rows["block"].append((function.id, block))
        if index < loop_end:
            rows["in_loop"].append((block,))
        steps = body.steps.get(index, [])
        points = list(dict.fromkeys([block, *(step.id for step in steps)]))
        rows["next"] += pairwise(points)
        rows["raises"] += [(id, blocks[last_successor[handler[0]]] if handler else abort) for id, handler in steps]
        rows["block_end"].append((block, points[-1]))
        ends.append(points[-1])
        for earlier in predecessors[index]:
            if (earlier, index) in throwing:
                rows["jump"].append((blocks[earlier], block, "throw"))
            elif earlier in body.tests:
                value, when, taken = body.tests[earlier]
                rows["branch"].append(
                    (blocks[earlier], block, Operand(value), when if index == taken else _OPPOSITES[when])
                )
            else:
                rows["jump"].append((blocks[earlier], block, "always"))
    rows["graph"].append((function.id, blocks[0], ends[-1], abort))


def _add_cells(cx: OrderedContext) -> None:
    program, rows = cx.program, cx.rows
    for binding, cell in cx.cells.items():
        function = binding.function
        is_repeated = binding.loop or binding in cx.per_iteration
        rows["captured"].append((cell, function.id, "many" if is_repeated else "one"))
        if binding.scope is None and binding.fixed is not None:  # Such as `this`, which no statement writes.
            rows["put_cell"].append(
                (program.block(function, 0), program.new_id(function), cell, Operand(binding.fixed))
            )
        elif not binding.is_lexical and binding not in cx.set_at_once:
            rows["starts_undefined"].append((cell,))


def _settle(cx: OrderedContext, functions: dict[int, Function]) -> Relations:
    """Settling an operand may draft more rows. Every row with one starts with an id of the function that uses it."""
    variables, owners = Variables(cx), cx.sheet.owners
    settled: Relations = {}
    while drafts := {name: cx.rows.pop(name) for name in list(cx.rows)}:
        for name, rows in drafts.items():
            found = settled.setdefault(name, [])
            for row in rows:
                function = functions.get(row[0]) or functions[owners[row[0]]]
                found.append(tuple([variables.of(c.value, function) if type(c) is Operand else c for c in row]))
    return settled

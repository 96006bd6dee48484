"""Turns what the walk has noted into the ordered facts, once the usual ones are finished."""

from itertools import pairwise

from jscfa.extractor.facts import MODULE, Relations
from jscfa.extractor.lowering.ordered.program import Operand, Step
from jscfa.extractor.lowering.ordered.unrolling import Unroller, loops_around
from jscfa.extractor.lowering.ordered.variables import Variables
from jscfa.extractor.lowering.ordered.walk import OrderedContext
from jscfa.extractor.lowering.sheet import Function
from jscfa.extractor.lowering.values import NOTHING

_OPPOSITES = {"truthy": "falsy", "falsy": "truthy", "nullish": "present", "undefined": "defined"}


def add_ordered_facts(cx: OrderedContext, unroll: int) -> list[tuple[int, str, int]]:
    """Adds rows and ids to the sheet. Gives the variable, name and offset of each write of a source name."""
    program, rows = cx.program, cx.sheet.rows
    functions = {function.id: function for function, _ in cx.functions}
    variables = Variables(cx)
    imports = {row[1] for row in rows["import"]} - {row[1] for row in rows["call"]}
    for function in functions.values():
        _add_graph(cx, function, _steps(cx, function, variables, imports))
        _add_result(cx, function)
    _add_cells(cx, variables)
    settled = _settle(cx, functions, variables)
    settled["made_in"] = [(program.block(*block), id) for id, block in cx.made_in.items() if id not in functions]
    if unroll:
        _unroll(cx, settled, unroll)
    rows.update(program.with_final_ids(settled))
    return [(program.final_id(id), name, offset) for id, name, offset in cx.named]


def _steps(cx: OrderedContext, function: Function, variables: Variables, imports: set[int]) -> dict[int, list[Step]]:
    """Those of each block that turn out to be steps."""
    found: dict[int, list[Step]] = {}
    for block, noted in cx.program.body(function).steps.items():
        steps = found[block] = []
        for step in noted:
            if (binding := step.binding) is not None:
                is_local_read = step.relation == "get_cell" and binding.function is function
                if binding.is_shared if is_local_read else binding in cx.captured:
                    steps.append(step._replace(columns=(variables.cells[binding], *step.columns)))
            elif step.relation != "import":
                steps.append(step)
            elif step.id in imports:
                steps.append(step._replace(relation="consume", columns=("import", Operand(NOTHING))))
    return found


def _add_graph(cx: OrderedContext, function: Function, steps: dict[int, list[Step]]) -> None:
    program, rows = cx.program, cx.rows
    body, predecessors = program.body(function), function.predecessors
    blocks = [program.block(function, index) for index in range(len(predecessors))]
    abort = program.new_id(function.id)
    # A `try` starts with a fork, so its first block leads to the next one and, later, to its handler.
    last_successor = {earlier: block for block, before in enumerate(predecessors) for earlier in before}
    handlers = {step.handler[0]: step.handler for noted in body.steps.values() for step in noted if step.handler}
    throwing = {(earlier, last_successor[start]) for start, handler in handlers.items() for earlier in handler}
    last = loop_end = 0
    for index, block in enumerate(blocks):
        loop_end = max(loop_end, function.loop_ends.get(index, 0))
        rows["block"].append((function.id, block))
        if index < loop_end:
            rows["in_loop"].append((block,))
        points = [block]
        for relation, id, columns, handler, catcher, _ in steps.get(index, ()):
            points.append(id)
            rows[relation].append((block, id, *columns))
            rows["raises"].append((id, blocks[last_successor[handler[0]]] if handler else abort))
            if catcher:
                rows["caught_in"].append((id, catcher))
        rows["next"] += pairwise(points)
        rows["block_end"].append((block, last := points[-1]))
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
    # These edges need no phis, since a `finally` gets every write of its `try` by those for exceptions.
    rows["jump"] += [(blocks[block], blocks[last_successor[start]], "always") for block, start in body.detours]
    rows["graph"].append((function.id, blocks[0], last, abort))


def _add_result(cx: OrderedContext, function: Function) -> None:
    body = cx.program.body(function)
    if function.is_async or function.generator:
        cx.rows["result"].append((function.id, function.returns[0]))
    elif body.returning and function.id != MODULE:
        cx.rows["result"].append((function.id, body.result))


def _add_cells(cx: OrderedContext, variables: Variables) -> None:
    program, rows = cx.program, cx.rows
    for binding, cell in variables.cells.items():
        function = binding.function
        is_repeated = binding.loop or binding in cx.per_iteration
        rows["captured"].append((cell, function.id, "many" if is_repeated else "one"))
        if binding.scope is None and binding.fixed is not None:  # Such as `this`, which no statement writes.
            value = Operand(cx.written[binding.writes[0]])
            rows["put_cell"].append((program.block(function, 0), program.new_id(function.id), cell, value))
        elif not binding.is_lexical and binding not in cx.set_at_once:
            rows["starts_undefined"].append((cell,))


def _settle(cx: OrderedContext, functions: dict[int, Function], variables: Variables) -> Relations:
    """Settling an operand may draft more rows. Every row with one starts with an id of the function that uses it."""
    settled: Relations = {}
    while drafts := {name: cx.rows.pop(name) for name in list(cx.rows)}:
        for name, rows in drafts.items():
            found = settled.setdefault(name, [])
            for row in rows:
                if Operand in map(type, row):
                    function = functions[cx.program.owner(row[0])]
                    row = tuple([variables.of(cell.value, function) if type(cell) is Operand else cell for cell in row])
                found.append(row)
    return settled


def _unroll(cx: OrderedContext, settled: Relations, rounds: int) -> None:
    program = cx.program
    around: dict[int, tuple[int, ...]] = {}
    order: dict[int, int] = {}
    for function, _ in cx.functions:
        blocks = [program.block(function, index) for index in range(len(function.predecessors))]
        around |= loops_around(blocks, function.loop_ends, rounds)
        order |= {block: index for index, block in enumerate(blocks)}
    if around:
        Unroller(settled, around, order, rounds, lambda block: program.new_id(program.owner(block))).unroll()

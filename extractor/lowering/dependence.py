"""The data dependences between the instructions of a function, as regions need them."""

from collections import defaultdict
from collections.abc import Container, Iterable
from dataclasses import dataclass, field
from itertools import compress
from operator import itemgetter

from jscfa.extractor.facts import Row
from jscfa.extractor.lowering.schema import OPERANDS
from jscfa.extractor.lowering.sheet import Sheet

_INITIALISERS = ("define", "define_computed", "store", "copy_properties")


@dataclass(slots=True)
class Step:
    """Rows that can only move together: an instruction, the assigns of a phi, or a literal with its properties."""

    relation: str
    row: Row
    positions: list[tuple[str, int]] = field(default_factory=list)
    """The relation and index of each row."""
    uses: list[int] = field(default_factory=list)
    captures: list[int] = field(default_factory=list)
    """For a closure, the cells of this function that it or a function inside it reads."""


class Graph:
    """The steps of one function, by the variable that each defines, or by its site."""

    def __init__(self) -> None:
        self.steps: dict[int, Step] = {}
        self.fixed_uses: set[int] = set()
        """The variables used by what never moves: returns, throws, loop phis and writes to cells and globals."""
        self.arguments: dict[int, dict[int, int]] = defaultdict(dict)
        self.capturers: dict[int, set[int]] = defaultdict(set)
        self.users: dict[int, list[int]] = defaultdict(list)

    def dependents(self, start: int, excluded: Container[int] = ()) -> set[int]:
        found: set[int] = set()
        stack = [start]
        while stack:
            for user in self.users.get(stack.pop(), ()):
                if user not in found and user not in excluded:
                    found.add(user)
                    stack.append(user)
        return found

    def leading_to(self, ends: Iterable[int], within: set[int]) -> set[int]:
        """Those of `ends`, and of what they depend on, that can be reached without leaving `within`."""
        found: set[int] = set()
        stack = list(ends)
        while stack:
            id = stack.pop()
            if id in within and id not in found:
                found.add(id)
                stack += self.steps[id].uses
                stack += self.steps[id].captures
        return found


def build_graphs(sheet: Sheet, functions: set[int]) -> dict[int, Graph]:
    graphs = {function: Graph() for function in sorted(functions)}
    _add_instructions(sheet, graphs)
    _add_arguments(sheet, graphs)
    _add_captures(sheet, graphs)
    for function, result in sheet.rows["return_variable"]:
        if function in graphs:
            graphs[function].fixed_uses.add(result)
    for graph in graphs.values():
        for id, step in graph.steps.items():
            for used in step.uses + step.captures:
                graph.users[used].append(id)
    return graphs


def _add_instructions(sheet: Sheet, graphs: dict[int, Graph]) -> None:
    barriers = sheet.mutable | sheet.loop_phis | {thrown for _, thrown in sheet.rows["throw_variable"]}
    for relation, columns in OPERANDS.items():  # Objects come before the rows that fill them.
        rows = sheet.rows[relation]
        for index, row in compress(enumerate(rows), map(graphs.__contains__, map(itemgetter(0), rows))):
            graph = graphs[row[0]]
            uses = [row[column] for column in columns]
            id = row[1]
            if relation in ("write_cell", "write_global") or (relation == "assign" and id in barriers):
                graph.fixed_uses.update(uses)
                continue
            if relation in _INITIALISERS and (relation.startswith("define") or _fills_literal(sheet, graph, row)):
                id = uses.pop(0)
            step = graph.steps.get(id)
            if step is None or (relation == "call" and step.relation == "import"):
                step = graph.steps[id] = Step(relation, row, step.positions if step else [])
            step.positions.append((relation, index))
            step.uses += uses


def _fills_literal(sheet: Sheet, graph: Graph, row: Row) -> bool:
    scope, site, base = row[:3]
    made = graph.steps.get(base)
    if made is None or made.relation != "new_object":
        return False
    start, end = span = sheet.span(base)
    # What spans the function is its promise, generator or exports, which is no literal.
    return start <= sheet.span(site)[0] < end and span != sheet.span(scope)


def _add_arguments(sheet: Sheet, graphs: dict[int, Graph]) -> None:
    owners = sheet.owners
    for relation in ("argument", "spread_argument"):
        for site, index, argument in sheet.rows[relation]:
            if graph := graphs.get(owners[site]):
                graph.steps[site].uses.append(argument)
                if relation == "argument":
                    graph.arguments[site][index] = argument


def _add_captures(sheet: Sheet, graphs: dict[int, Graph]) -> None:
    owners = sheet.owners
    closures = {function: closure for _, closure, function in sheet.rows["new_function"]}
    for reader, _, cell in sheet.rows["read_cell"]:
        owner = owners[cell]
        if graph := graphs.get(owner):
            while owners[reader] != owner:
                reader = owners[reader]
            closure = closures[reader]
            if closure not in graph.capturers[cell]:
                graph.capturers[cell].add(closure)
                graph.steps[closure].captures.append(cell)

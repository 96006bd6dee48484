"""The tables that only some runs have: values, signatures and violations."""

from collections import defaultdict

from jscfa.engines.interface import Row, Solution
from jscfa.extractor.facts import Program
from jscfa.extractor.symbols import unescape
from jscfa.results.places import Places, excerpt
from jscfa.results.signatures import signatures
from jscfa.results.value_tables import ValueTables, refined_variables
from jscfa.rules.layering import Layers


def layer_tables(
    layers: Layers, program: Program, places: Places, values: ValueTables, solution: Solution
) -> dict[str, list[Row]]:
    tables = {}
    if layers.values:
        held = _types_and_constants(solution)
        tables["variable_values"] = _variable_values(program, places, held)
        tables["signatures"] = signatures(places, solution)
        tables["internal.expression_values"] = [
            (places.owner(id), *places.span(id), *value)
            for id in sorted(held)
            if places.span(id) != places.span(places.owner(id))
            for value in _ordered(held[id])
        ]
        tables["internal.context_values"] = _context_values(places, values, solution)
    if layers.typestate:
        tables["violations"] = _violations(places, values, solution)
    return tables


def written_expressions(places: Places, values: ValueTables) -> list[Row]:
    """The layers give the span of its function to a variable that stands for no expression, such as a phi."""
    return [row for row in zip(*values.expressions, strict=True) if row[1:5] != places.span(row[0])]


def _types_and_constants(solution: Solution) -> dict[int, set[Row]]:
    held: dict[int, set[Row]] = defaultdict(set)
    for id, type, text in solution.rows("variable_constant"):
        held[id].add((type, unescape(text)))
    for id, type in solution.rows("variable_type"):
        held[id].add((type, None))
    return held


def _ordered(values: set[Row]) -> list[Row]:
    return sorted(values, key=lambda row: [(cell is None, cell) for cell in row])


def _variable_values(program: Program, places: Places, held: dict[int, set[Row]]) -> list[Row]:
    rows: list[Row] = []
    held = {id: held[id] for id in refined_variables(program) & held.keys()}
    for file in program.files:
        for id, name, function, line, col in sorted(file.facts.variables, key=lambda v: v[3:]) if file.facts else ():
            where = name, places.function_names[file.base + function], file.path, line, col
            rows += [(*where, *value, file.base + function) for value in _ordered(held.get(file.base + id, set()))]
    return list(dict.fromkeys(rows))


def _context_values(places: Places, values: ValueTables, solution: Solution) -> list[Row]:
    """Only for the expressions whose values differ from one context to another."""
    elements = defaultdict(list)
    for frame, _, id, text in sorted(solution.rows("context_element")):
        file, line = places.file_and_line(id)
        elements[frame].append(f"{file}:{line}:{places.col[id]}" if file else unescape(text) or "<other>")
    found: dict[int, dict[str, set[Row]]] = defaultdict(lambda: defaultdict(set))
    for id, frame, value in solution.rows("context_reference"):
        found[id][", ".join(elements[frame]) or "<no context>"].add(values.shown(value))
    for id, frame, type, exact, text in solution.rows("context_primitive"):
        shown = shown_primitive(type, unescape(text) if exact else None)
        found[id][", ".join(elements[frame]) or "<no context>"].add((shown, type, None, None))
    return [
        (places.owner(id), *places.span(id), context, *value)
        for id, contexts in sorted(found.items())
        if len(set(map(frozenset, contexts.values()))) > 1 and places.span(id) != places.span(places.owner(id))
        for context, held in sorted(contexts.items())
        for value in _ordered(held)
    ]


def shown_primitive(type: str, constant: str | None) -> str:
    if constant is not None:
        return constant
    return "<unknown>" if type == "unknown" else f"<any {type}>"


def _violations(places: Places, values: ValueTables, solution: Solution) -> list[Row]:
    rows = set()
    for site, event, state, resource in solution.rows("violation"):
        file = places.file[site]
        where = file.path, places.line[site], places.col[site], places.function_names[places.owner(site)]
        text, _, *origin = values.shown(resource)
        what = (text, *origin) if origin[0] else (None, None, None)
        rows.add((*where, excerpt(file.text, *places.span(site)), event, state, *what, site))
    return _ordered(rows)

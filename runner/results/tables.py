"""Turns a solution into the contents of a results file."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from jscfa.budget import Budget
from jscfa.engines.interface import Row, Solution, WrittenDecision
from jscfa.extractor.facts import Program
from jscfa.extractor.symbols import unescape
from jscfa.results.application_tables import application_tables
from jscfa.results.call_tables import CallTables
from jscfa.results.contents import Table, Tables
from jscfa.results.doubt_tables import DoubtTables
from jscfa.results.layer_tables import layer_tables, written_expressions
from jscfa.results.own_tables import column_types, own_rows, table_name
from jscfa.results.places import Places
from jscfa.results.schema import LAYER_COLUMNS, YIELDING
from jscfa.results.value_tables import ValueTables
from jscfa.rules.declarations import Output
from jscfa.rules.layering import NO_LAYERS, Layers

_NAMES_IN_A_MESSAGE = 3


def source_tables(program: Program, on_table: Callable[[Table], None] | None = None) -> Tables:
    """Those that need no solution."""
    tables = Tables(on_table=on_table)
    tables.put("files", [(file.path, file.package, file.version, file.status, file.is_entry) for file in program.files])
    tables.put("internal.sources", [(file.path, file.text) for file in program.files])
    return tables


def tabulate(
    program: Program,
    solution: Solution,
    stopped_by: str | None = None,
    diagnostics: Sequence[Row] = (),
    outputs: Sequence[Output] = (),
    layers: Layers = NO_LAYERS,
    decisions: Sequence[WrittenDecision] = (),
    on_table: Callable[[Table], None] | None = None,
    budget: Budget | None = None,
) -> Tables:
    """`on_table` gets each table as soon as it is made, so the largest come first. `budget` may run out meanwhile."""

    tables = source_tables(program, on_table)
    for table in {table_name(output).lower() for output in outputs}.intersection(YIELDING):
        tables.make_way(table)
    tables.put("internal.decisions", decisions)
    places = Places(program)
    calls = CallTables(program, places, solution)
    tables.put_columns("call_sites", calls.site_columns())
    tables.put_edges(calls.edges, calls.targets())
    values = ValueTables(program, places, solution)
    if layers:
        tables.put("internal.expressions", written_expressions(places, values))
    else:
        tables.put_columns("internal.expressions", values.expressions)
    tables.put_columns("internal.variables", values.variables)
    tables.put_columns("internal.set_members", values.set_members())
    tables.put_columns("internal.value_descriptions", values.value_columns())
    tables.put("listeners", values.listeners())
    stopped_by = stopped_by or (budget.reason if budget else None)
    doubt = DoubtTables(places, solution, is_partial=stopped_by is not None or solution.partial)
    liveness = zip(*map(doubt.of_function, places.function_names), strict=True)
    tables.put_columns("functions", [*calls.function_columns(), *liveness])
    tables.put_columns(tables.stored_name("holes"), doubt.hole_columns())
    for table, rows in application_tables(program, doubt, solution).items():
        tables.put(tables.stored_name(table), rows)
    for table, rows in layer_tables(layers, program, places, values, solution).items():
        tables.types[table] = LAYER_COLUMNS[table]
        tables.put(table, rows)
    for output in outputs:
        tables.types[table_name(output)] = column_types(output)
        tables.put(table_name(output), own_rows(output, places, values, solution))
    stopped_by = tables.stopped_by = stopped_by or (budget.reason if budget else None)
    tables.put("diagnostics", [*diagnostics, *_diagnostics(program, places, solution, stopped_by)])
    tables.metrics = {"partial": stopped_by is not None, "files": len(program.files)}
    tables.metrics["coarse"] = doubt.has_merged()
    tables.metrics |= calls.metrics() | values.metrics() | doubt.metrics()
    return tables


def _diagnostics(program: Program, places: Places, solution: Solution, stopped_by: str | None) -> list[Row]:
    rows: list[Row] = []
    if stopped_by is not None:
        rows.append(("warning", None, None, f"partial result: the solver stopped at {stopped_by}"))
    rows += [("warning", None, None, warning) for warning in program.application.warnings]
    rows += [(severity, file.path, line, text) for file in program.files for severity, line, text in file.diagnostics]
    return rows + _coarsened(places, solution)


def _coarsened(places: Places, solution: Solution) -> list[Row]:
    """One row for each file and reason, at the first such function."""
    groups = defaultdict(set)
    for scope, reason in solution.rows("coarsened"):
        function = scope if scope in places.function_names else places.owner(scope)
        groups[places.file[function].path, reason].add(function)
    rows = []
    for (path, reason), members in sorted(groups.items()):
        functions = sorted(members)
        names = ", ".join(places.function_names[function] for function in functions[:_NAMES_IN_A_MESSAGE])
        if len(functions) > _NAMES_IN_A_MESSAGE:
            names += f" and {len(functions) - _NAMES_IN_A_MESSAGE} more"
        rows.append(("info", path, places.line[functions[0]], f"analysed coarsely ({unescape(reason)}): {names}"))
    return rows

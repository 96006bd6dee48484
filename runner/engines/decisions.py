"""Decisions as lines of Soufflé's fact files. In that form they are stored, and either engine replays them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from jscfa import datalog
from jscfa.datalog.cells import read_cell
from jscfa.engines.interface import Decision, Row, WrittenDecision


def written(program: datalog.Program, decisions: Iterable[Decision]) -> list[WrittenDecision]:
    types = {name: [column.type for column in relation.columns] for name, relation in program.relations.items()}
    return [(relation, "\t".join(map(program.cell_text, types[relation], row))) for relation, row in decisions]


def read(program: datalog.Program, decisions: Iterable[WrittenDecision]) -> dict[str, list[Row]]:
    """As facts. Raises ValueError for a decision that `program` has no input for."""
    schema = program.plans.schema
    facts = defaultdict(list)
    for relation, line in decisions:
        if relation not in program.relations or not program.relations[relation].is_input:
            raise ValueError(f"the rules have no input {relation}")
        roots = [schema.roots[column.type] for column in program.relations[relation].columns]
        cells = zip(roots, line.split("\t") if roots else (), strict=True)
        facts[relation].append(
            tuple(cell if root == "symbol" else read_cell(schema, root, cell) for root, cell in cells)
        )
    return facts


def fact_lines(inputs: Iterable[str], decisions: Sequence[WrittenDecision]) -> dict[str, list[Row]]:
    """For `write_facts`. Soufflé wants a file for each of the `inputs`, also if nothing was decided."""
    lines: dict[str, list[Row]] = {name: [] for name in inputs}
    for relation, line in decisions:
        lines.setdefault(relation, []).append((line,))
    return lines

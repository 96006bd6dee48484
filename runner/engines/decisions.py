"""What was decided between rounds, as lines of fact files: in outline to be stored, or whole to be replayed."""

from collections.abc import Iterable, Sequence
from functools import cache

from jscfa import datalog
from jscfa.engines.interface import Decision, Facts, Row, WrittenDecision


def decision_inputs(program: datalog.Program, run: datalog.Run, facts: Facts) -> list[str]:
    """The inputs that the facts do not fill. A limited relation is one only so that a replay can be given its rows."""
    limited = {row[0] for row in run.rows("limit")} if "limit" in program.relations else set()
    inputs = {name for name, relation in program.relations.items() if relation.is_input}
    return sorted(inputs - facts.keys() - limited)


def outlined(run: datalog.Run, inputs: Sequence[str]) -> list[WrittenDecision]:
    """Writes `_` for the records inside a cell, such as frames. That leaves one row for each decision and place."""
    return [(name, line) for name in inputs for line in run.outlines(name)]


def written(program: datalog.Program, decisions: Iterable[Decision]) -> list[WrittenDecision]:
    types = {name: [column.type for column in relation.columns] for name, relation in program.relations.items()}
    cell_text = cache(program.cell_text)
    return [(relation, "\t".join(map(cell_text, types[relation], row))) for relation, row in decisions]


def fact_lines(inputs: Iterable[str], decisions: Sequence[WrittenDecision]) -> dict[str, list[Row]]:
    """For `write_facts`. Soufflé wants a file for each of the `inputs`, also if nothing was decided."""
    lines: dict[str, list[Row]] = {name: [] for name in inputs}
    for relation, line in decisions:
        lines.setdefault(relation, []).append((line,))
    return lines

"""Makes the decisions for Soufflé, which cannot resume a run or watch a limit, on the built-in engine."""

from collections.abc import Sequence
from typing import NamedTuple

from jscfa import datalog
from jscfa.engines.builtin import datalog_errors
from jscfa.engines.decisions import decision_inputs, outlined, written
from jscfa.engines.interface import Facts, ShouldStop, WrittenDecision
from jscfa.engines.rounds import solve_in_rounds


class Decided(NamedTuple):
    decisions: Sequence[WrittenDecision] = ()
    """In outline."""
    replay: Sequence[WrittenDecision] = ()
    """With these among the facts, one run gives the answer: the decisions, and what the limited keys had kept."""
    passes: int = 1
    partial: bool = False
    warnings: Sequence[str] = ()


def decide(sources: Sequence[datalog.Source], facts: Facts, should_stop: ShouldStop) -> Decided:
    """By the first of `sources` that the built-in engine accepts. Soufflé may well accept the others."""
    refusals = []
    for source in sources:
        try:
            program = datalog.compile_program(source)
        except datalog.DatalogError as error:
            refusals.append(str(error))
            continue
        with datalog_errors():
            rounds = solve_in_rounds(program, facts, lambda _: should_stop())
        warnings = [f"the decisions were made without the added rules: {cause}" for cause in refusals[:1]]
        replay = [] if rounds.run.partial else written(program, [*rounds.decisions, *rounds.kept()])
        inputs = decision_inputs(program, rounds.run, facts)
        rounds.run.solve(only=inputs)  # The rows of one that no round has needed are not there yet.
        outline = outlined(rounds.run, inputs)
        return Decided(outline, replay, rounds.passes, rounds.run.partial, warnings)
    lost = "no limit or repair applies, since the built-in engine, which decides them, refuses the rules"
    return Decided(warnings=[f"{lost}: {cause}" for cause in refusals[-1:]])

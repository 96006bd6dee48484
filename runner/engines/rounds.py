"""Solves in rounds, and between them makes the decisions that `rules/core/decisions.dl` asks for.

It decides nothing by itself: the rules state the limits and say which repairs they want.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from jscfa import datalog
from jscfa.engines.interface import Decision, Facts, Row

Observer = Callable[[datalog.State], bool]


class Rounds(NamedTuple):
    run: datalog.Run
    decisions: list[Decision]
    passes: int
    """How often the rules were solved from the start."""
    rounds: int


def as_facts(decisions: Sequence[Decision]) -> dict[str, list[Row]]:
    facts = defaultdict(list)
    for relation, row in decisions:
        facts[relation].append(row)
    return facts


def solve_in_rounds(
    program: datalog.Program, facts: Facts, observer: Observer, *, provenance: bool = False, limited: bool = True
) -> Rounds:
    """Without `limited`, only repairs are decided. The answers are left for one more `solve`."""
    run = program.start(facts, provenance=provenance)
    if not {"limit", "wanted"} <= program.relations.keys():
        return Rounds(run, [], 1, 1)
    run.solve(only=["limit"])
    limits = {relation: (size, decision) for relation, size, decision in run.rows("limit") if limited}
    decided: dict[str, dict[Row, None]] = defaultdict(dict)
    passes = rounds = 0
    while True:
        # What a decision stops has already spread a little, so the last pass starts afresh. It meets higher limits,
        # which ends the passes soon.
        run.watch({relation: size for relation, (size, _) in limits.items()})
        passes += 1
        while True:
            rounds += 1
            run.solve(observer, only=limits)
            new = {} if run.partial else _refusals(run, limits)
            if not new and not run.partial and passes < 3:
                run.solve(observer, only=["wanted"])
                new = _repairs(run, decided["repaired"])
            if not new:
                break
            run.add(new)
            for relation, rows in new.items():
                decided[relation].update(dict.fromkeys(rows))
        if passes == 1 and not run.partial:
            run.solve(observer, only=["wished"])
            wishes = as_facts([Decision(relation, (id,)) for relation, id in sorted(run.rows("wished"))])
            run.add(wishes)
            for relation, rows in wishes.items():
                decided[relation].update(dict.fromkeys(rows))
            if wishes: 
                run.restart(); continue
        if run.exact or run.partial:
            return Rounds(run, _decoded(program, run, decided), passes, rounds)
        run.restart()


def _refusals(run: datalog.Run, limits: Mapping[str, tuple[int, str]]) -> dict[str, list[Row]]:
    return {limits[relation][1]: keys for relation, keys in run.refused().items()}


def _repairs(run: datalog.Run, applied: Mapping[Row, None]) -> dict[str, list[Row]]:
    wanted = sorted(row for row in run.rows("wanted") if row[1:] not in applied)
    return {"repaired": [row[1:] for row in wanted if row[0] == wanted[0][0]]} if wanted else {}


def _decoded(program: datalog.Program, run: datalog.Run, decided: Mapping[str, Mapping[Row, None]]) -> list[Decision]:
    return [
        Decision(relation, tuple(map(run.decode, (column.type for column in program.relations[relation].columns), row)))
        for relation in sorted(decided)
        for row in decided[relation]
    ]

"""What a run with `--values`, `--flow-sensitive` or `--typestate` needs beyond the usual."""

from collections.abc import Container
from dataclasses import asdict

from jscfa.datalog import Packed, PackedSets
from jscfa.engines.interface import Engine, Facts, ShouldStop, Solution, SolutionView
from jscfa.errors import UsageError
from jscfa.extractor.facts import Program, Relations
from jscfa.extractor.schema import ORDERED_COLUMNS
from jscfa.extractor.symbols import escape
from jscfa.options import Options
from jscfa.rules.layering import Layers
from jscfa.rules.variant import Variant

_REFINED = frozenset({"reachable", "reachable_site", "call_edge", "outside_call", "listener", "points_to"})


class RefiningEngine:
    """Answers with the `refined_` relations of `rules/layers/answers.dl`, or only with that for what variables hold."""

    def __init__(self, engine: Engine, only_values: bool = False) -> None:
        self._engine, self._refined = engine, {"points_to"} if only_values else _REFINED

    def solve(self, facts: Facts, should_stop: ShouldStop) -> "RefinedSolution":
        return RefinedSolution(self._engine.solve(facts, should_stop), self._refined)


class RefinedSolution(SolutionView):
    """A later pass that was cut short knows less than the first, so a partial solution keeps the first's answers."""

    def __init__(self, solution: Solution, refined: Container[str] = _REFINED) -> None:
        super().__init__(solution)
        self._refined = refined

    def _name(self, relation: str) -> str:
        is_refined = relation in self._refined and not self.partial
        return f"refined_{relation}" if is_refined else relation

    def packed(self, relation: str) -> Packed | None:
        return self._solution.packed(self._name(relation))

    def packed_sets(self, relation: str) -> PackedSets | None:
        return self._solution.packed_sets(self._name(relation))


def layers_of(options: Options) -> Layers:
    return Layers(options.values, options.flow_sensitive, options.typestate is not None)


def check_layers(variant: Variant, options: Options) -> None:
    """Fail before the work if the machine is broken, or a user's whole program does not fit the flags."""
    if options.unroll and (not variant.layers.values or variant.layers.typestate):
        raise UsageError("--unroll needs --values, and cannot go with --typestate")
    if options.typestate is not None:
        from jscfa.rules.machine_files import machine_path, read_machine

        read_machine(machine_path(options.typestate))
    elif variant.layers.typestate:
        raise UsageError(f"{options.rules}: follows a state machine; name it with --typestate")
    for name, is_wanted in asdict(layers_of(options)).items():
        if is_wanted and not getattr(variant.layers, name):
            flag = "--" + name.replace("_", "-")
            raise UsageError(f"{options.rules}: lacks the rules of {flag}; give that flag to `jscfa rules generate`")


def layer_facts(program: Program, machine_file: str | None) -> Relations:
    """Every input of the layers, those without rows too."""
    facts = {name: program.relations.get(name, []) for name in ORDERED_COLUMNS}
    if machine_file is None:
        return facts
    from jscfa.rules.machine_files import machine_path, read_machine

    machine = read_machine(machine_path(machine_file))
    callees = {callee for callee, _, _ in machine.events}
    functions = [(file.base + id, name) for file in program.files if file.facts for id, name in file.facts.functions]
    return facts | {
        "machine_start": [(machine.start,)],
        "machine_event": [(escape(callee), event, index) for callee, event, index in machine.events],
        "machine_transition": list(machine.transitions),
        "machine_function": [(id, escape(name)) for id, name in functions if name in callees],
    }

"""Finds how a row was derived: a rule instance whose premises were all committed before it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import count

from jscfa.datalog.compiler import Compiler
from jscfa.datalog.flat import Rule, variables
from jscfa.datalog.indexes import Indexes, indent
from jscfa.datalog.join import Join
from jscfa.datalog.run import Row, Run
from jscfa.datalog.solution import Derivation
from jscfa.datalog.source import Text

Instances = Callable[[Row], Iterator[list[tuple[str, Row]]]]


class Explainer:
    def __init__(self, text: Text, run: Run, facts: Mapping[str, Sequence[Row]]) -> None:
        self._text, self._run, self._facts = text, run, facts
        self._given: dict[str, set[Row]] = {}
        self._searches: dict[Rule, Instances] = {}

    @cached_property
    def _compiler(self) -> Compiler:
        return Compiler(self._text, self._run.optimisations, False)

    @cached_property
    def _indexes(self) -> Indexes:
        return Indexes(self._compiler.layout, "J")

    def derivation(self, relation: str, row: Row) -> Derivation | None:
        if relation not in self._given:
            self._given[relation] = set(self._facts.get(relation, ()))
        age = self._step(relation, row)
        if age is None or row in self._given[relation]:
            return None
        for rule in self._compiler.rules:
            if rule.head.name == relation:
                if rule not in self._searches:
                    self._searches[rule] = self._compile(rule)
                for premises in self._searches[rule](row):
                    if all((self._step(*premise) or age) < age for premise in premises):
                        return rule.where, premises
        raise AssertionError(f"no rule derives {relation}{row}")

    def _step(self, relation: str, row: Row) -> int | None:
        store = self._run.stores.get(relation)
        if store is None or store.history is None:
            return self._run.rows[relation].get(row[0] if len(row) == 1 else row)
        gains = store.history.get(row[0] if len(row) == 2 else row[:-1], ())
        return next((step for step, values in gains if row[-1] in values), None)

    def _compile(self, rule: Rule) -> Instances:
        """A generator of the premises of each instance of `rule` that has a given head."""
        layout, indexes = self._compiler.layout, self._indexes
        older = len(indexes.names)
        atoms = [literal for literal in rule.body if literal.kind == "atom"]
        wanted = [variable for atom in atoms for variable in variables(atom.operands)]
        join = Join(layout, indexes, rule.body, wanted, count())
        join.searches = False
        join.assign(rule.head.operands, "row[0]" if len(rule.head.operands) == 1 else "row")
        join.run()
        for variable in wanted:
            join.enumerate(variable)
        premises = (f"({atom.name!r}, ({''.join(f'{operand}, ' for operand in atom.operands)}))" for atom in atoms)
        join.line(f"yield [{', '.join(premises)}]")
        lines = []
        for index in list(indexes.names)[older:]:
            rows = layout.symbol("R", index.relation)
            lines += [indexes.declare(index), *indexes.fill([index], rows, rows)]
        lines += ["def instances(row):", *indent(join.setup + join.lines)]
        exec("\n".join(lines), self._run.namespace)
        instances: Instances = self._run.namespace["instances"]
        return instances

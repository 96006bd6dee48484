"""A program's text to a Python module.

In the module, `R` is a relation's rows, `P` its pending rows, `S` its store of sets, `I` an index, `T` a table of
records and `K` a constant record. `step` commits a relation's pending rows and fires the rules that read them.
"""

from collections import defaultdict
from typing import Any

from jscfa.datalog.components import Expansion
from jscfa.datalog.flat import Literal, Rule
from jscfa.datalog.flatten import flatten
from jscfa.datalog.fusion import Code, fuse
from jscfa.datalog.indexes import Index, Indexes, indent, tupled
from jscfa.datalog.layout import Copy, Layout
from jscfa.datalog.parser import parse
from jscfa.datalog.source import DatalogError, Text
from jscfa.datalog.variants import variant

# Python's own limits, less what the code around a rule needs.
_MAX_LOOPS = 18
_MAX_INDENT = 95
# Fusion can put a test of its own before each statement.
_MAX_FUSED_LINES = 45


class Compiler:
    def __init__(self, text: Text, optimisations: frozenset[str], profile: bool) -> None:
        expansion = Expansion(parse(text))
        self.rules, self._constants = flatten(expansion)
        self.layout = Layout(expansion, self.rules, optimisations, profile)
        self._indexes = Indexes(self.layout)

    def description(self) -> dict[str, Any]:
        """What the solver needs to know besides the code, in plain values."""
        schema = self.layout.schema
        return {
            "relations": [(r.name, [tuple(c) for c in r.columns], *r[2:]) for r in schema.relations.values()],
            "roots": schema.roots,
            "branches": schema.branches,
        }

    def module(self) -> str:
        lines = self._declarations()
        rules_of = defaultdict(list)
        for rule in self.rules:
            rules_of[rule.head.name].append(rule)
        for number, members in enumerate(self.layout.strata):
            lines += self._stratum(number, members, [rule for name in members for rule in rules_of[name]])
        lines += [self._indexes.declare(index) for index in sorted(self._indexes.names, key=lambda i: not i.values)]
        lines.append(f"STRATA = [{', '.join(f'stratum{number}' for number in range(len(self.layout.strata)))}]")
        return "\n".join(lines) + "\n"

    def _declarations(self) -> list[str]:
        layout, lines = self.layout, []
        tables = {}
        for number, (type_name, branches) in enumerate(layout.schema.branches.items()):
            lines.append(f"T{number} = run.tables[{type_name!r}].fields")
            for position, branch in enumerate(branches):
                table = tables[type_name, branch] = f"T{number}_{position}"
                lines.append(f"{table} = run.tables[{type_name!r}].branches[{branch!r}]; {table}_ids = {table}.ids")
        for (type_name, branch, fields), name in self._constants.items():
            lines.append(f"{name} = {tables[type_name, branch]}[{tupled(fields)}]")
        for name in layout.schema.relations:
            rows, pending, store = (layout.symbol(prefix, name) for prefix in "RPS")
            if name in layout.bitmaps:
                lines.append(f"{store} = run.set_store({name!r}, {name in layout.heavy})")
                lines.append(f"{rows} = {store}.sets; {pending} = {store}.pending")
            else:
                lines.append(f"{rows}, {pending} = run.row_store({name!r})")
        return lines

    def _stratum(self, number: int, members: list[str], rules: list[Rule]) -> list[str]:
        older = len(self._indexes.names)
        first: list[str] = []
        fired: dict[str, list[str]] = {name: [] for name in members}
        joins: dict[str, list[tuple[Rule, Code]]] = defaultdict(list)
        for rule in rules:
            recursive = [atom for atom in rule.body if atom.kind == "atom" and atom.name in fired]
            copy = self.layout.copies.get(rule)
            if copy and copy.edge.name in fired:
                fired[copy.edge.name] += self._connect(copy, "delta")
            elif copy:
                first += self._connect(copy, self.layout.symbol("R", copy.edge.name))
            if not recursive:
                joins[""].append((rule, self._join(rule, None)))
            for atom in recursive:
                if not copy or atom is not copy.carrier:
                    joins[atom.name].append((rule, self._join(rule, atom)))
        first += self._together(joins[""])
        for name in members:
            fired[name] += self._together(joins[name])
        needed: dict[str, list[Index]] = defaultdict(list)
        for index in list(self._indexes.names)[older:]:
            needed[index.relation].append(index)
        body = []
        for name, indexes in needed.items():
            if name not in fired:
                body += self._indexes.fill(indexes, self.layout.symbol("R", name), self.layout.symbol("R", name))
        lines = []
        for name in members:
            lines += self._step(name, needed[name], fired[name])
        steps = [self.layout.symbol("step", name) for name in members]
        if any(fired.values()) or any(rule in self.layout.copies for rule in rules):
            lines += self._fixpoint(number, members)
            last = f"run.iterate(fixpoint{number}, [{', '.join(steps)}])"
        else:
            last = f"{steps[0]}()"
        return [*lines, f"def stratum{number}():", *indent([*body, *first, last])]

    def _connect(self, copy: Copy, rows: str) -> list[str]:
        store = self.layout.symbol("S", copy.carrier.name)
        row, source, target = map(tupled, (copy.edge.operands, copy.carrier.operands[:-1], copy.target))
        return [f"for {row} in {rows}: {store}.successors[{source}].append({target})"]

    def _join(self, rule: Rule, delta: Literal | None) -> Code:
        code = variant(self.layout, self._indexes, rule, delta)
        lines = code.alone()
        depths = [((len(line) - len(line.lstrip())) // 4, line.lstrip().startswith("for ")) for line in lines]
        if max(depths)[0] > _MAX_INDENT or len({depth for depth, is_loop in depths if is_loop}) > _MAX_LOOPS:
            raise DatalogError(rule.where, "the rule is too long; split it")
        return code._replace(plain=code.plain and len(code.lines) <= _MAX_FUSED_LINES)

    def _together(self, joins: list[tuple[Rule, Code]]) -> list[str]:
        if "fusion" in self.layout.optimisations and not self.layout.profile:
            return fuse([(f"# {rule.where!r}", code) for rule, code in joins])
        lines = []
        for rule, code in joins:
            timed = ["run.begin()", *code.alone(), f"run.end({rule.where!r}, {rule.head.name!r})"]
            lines += [f"# {rule.where!r}", *(timed if self.layout.profile else code.alone())]
        return lines

    def _step(self, name: str, indexes: list[Index], fired: list[str]) -> list[str]:
        rows, pending, store = (self.layout.symbol(prefix, name) for prefix in "RPS")
        if name in self.layout.bitmaps:
            commit = [f"delta, new_keys = {store}.commit()"]
        elif not fired and not indexes:
            commit = ["run.steps += 1", f"{rows}.update(dict.fromkeys({pending}, run.steps))", f"{pending}.clear()"]
        else:
            commit = [
                "now = run.steps = run.steps + 1",
                "delta = []",
                f"for row in {pending}:",
                f"    if row not in {rows}:",
                f"        {rows}[row] = now",
                "        delta.append(row)",
                f"{pending}.clear()",
            ]
        commit += self._indexes.fill(indexes, "delta", "new_keys")
        if self.layout.profile:
            commit = ["run.begin()", *commit, f"run.end('(commit)', {name!r})"]
        body = [*commit, "if delta and fire:", *indent(fired)] if fired else commit
        return [f"def {self.layout.symbol('step', name)}(fire=True):", *indent(body)]

    def _fixpoint(self, number: int, members: list[str]) -> list[str]:
        """Light relations settle before each step of the heavy ones, so that those take few, large steps."""
        heavy = [name for name in members if name in self.layout.heavy and "priority" in self.layout.optimisations]
        light = [name for name in members if name not in heavy]

        copied = {copy.carrier.name for copy in self.layout.copies.values()}

        def sweep(names: list[str]) -> list[str]:
            lines = []
            for name in sorted(names, key=lambda name: name not in copied):
                step = f"{self.layout.symbol('P', name)}: {self.layout.symbol('step', name)}()"
                # What the copy rules feed settles first, so that the other heavy relations see it in one batch.
                lines.append(f"while {step}; run.checkpoint()" if name in copied and names is heavy else f"if {step}")
            return lines

        body = ["start = run.steps", *sweep(light)]
        if heavy:
            body += ["if run.steps == start:", *indent(sweep(heavy))]
        body += ["if run.steps == start: return", "run.checkpoint()"]
        return [f"def fixpoint{number}():", "    while True:", *indent(body, 2)]

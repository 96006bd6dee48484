"""The code for one rule: over whole relations, or with one atom reading only the newest rows, `delta`."""

from itertools import count

from jscfa.datalog.flat import Literal, Rule, variables
from jscfa.datalog.indexes import Indexes, indent, tupled
from jscfa.datalog.join import Join
from jscfa.datalog.layout import Layout

_SOURCE = "\0"  # stands for what the outermost loop runs over, which is known only when the join is planned


def variant(layout: Layout, indexes: Indexes, rule: Rule, delta: Literal | None) -> list[str]:
    grouped = None
    if delta and "grouping" in layout.optimisations:
        trial = _Variant(layout, Indexes(layout), rule, delta, None)
        keys = delta.operands[:-1] if delta.name in layout.bitmaps else delta.operands
        grouped = next((v for v in variables(keys) if v in trial.tested and delta.operands.count(v) == 1), None)
    return _Variant(layout, indexes, rule, delta, grouped).code()


class _Variant(Join):
    def __init__(
        self, layout: Layout, indexes: Indexes, rule: Rule, delta: Literal | None, grouped: str | None
    ) -> None:
        super().__init__(layout, indexes, rule.body, rule.head.operands, count())
        self._rule, self._delta, self._grouped = rule, delta, grouped
        if delta:
            if grouped:
                self._start_grouped(delta, grouped)
            else:
                self._start(delta)
            if "held" in layout.optimisations:
                self._drop_unheld(delta)
        self.run()
        self._derive(rule.head)

    def code(self) -> list[str]:
        lines = [line.replace(_SOURCE, self._source()) for line in self.setup + self.lines]
        read = {atom.name: None for atom in self._rule.body if atom.kind == "atom" and atom is not self._delta}
        if not read:
            return lines
        return [f"if {' and '.join(self.layout.symbol('R', name) for name in read)}:", *indent(lines)]

    def _source(self) -> str:
        """The new keys or rows, without those that a partner lacks, where C code can drop them."""
        if self._delta is None or "dispatch" not in self.layout.optimisations:
            return "delta"
        is_bitmap = self._delta.name in self.layout.bitmaps
        operands = self._delta.operands[:-1] if is_bitmap else self._delta.operands
        partner = self.probes.get(tupled(operands))
        if partner is None or partner[0] == "T":
            return "delta"
        columns = self.layout.schema.relations[self._delta.name].columns
        # The order of a set of strings differs from run to run.
        if is_bitmap and all(column.kind != "symbol" for column in columns):
            return f"delta.keys() & {partner}.keys()"
        return f"filter({partner}.__contains__, delta)"

    def _start(self, delta: Literal) -> None:
        if delta.name in self.layout.bitmaps:
            self.iterate(delta.operands[:-1], _SOURCE)
            self._meet_last(delta, f"delta[{tupled(delta.operands[:-1])}]")
        else:
            self.iterate(delta.operands, _SOURCE)
        self.todo.remove(delta)

    def _start_grouped(self, delta: Literal, variable: str) -> None:
        is_bitmap = delta.name in self.layout.bitmaps
        operands = delta.operands[:-1] if is_bitmap else delta.operands
        columns = [f"c{column}" for column in range(len(operands))]
        position = operands.index(variable)
        key = tupled(columns[:position] + columns[position + 1 :])
        self.setup += [
            "groups = defaultdict(list)",
            f"for {tupled(columns)} in delta:",
            f"    groups[{key}].append({columns[position]})",
        ]
        others = [operand for operand in operands if operand != variable]
        self.iterate(others, "groups")
        self.replace_set(variable, "", f"FrozenBitMap(groups[{tupled(others)}])")
        if is_bitmap and not self.ignored(delta.operands[-1], delta):
            self.regrouped = delta
        else:
            self.todo.remove(delta)

    def _drop_unheld(self, delta: Literal) -> None:
        """A value is usually described before any heavy relation holds it, and then there is nothing to join."""
        if delta.name in self.layout.heavy:
            return
        for atom in self.todo:
            heavy = atom.kind == "atom" and atom.name in self.layout.heavy
            if (
                heavy
                and atom.operands[-1] in variables(delta.operands)
                and not all(map(self.known, atom.operands[:-1]))
            ):
                held = f"{self.layout.symbol('S', atom.name)}.held"
                self.meet(atom.operands[-1], held, True)

    def _derive(self, head: Literal) -> None:
        operands = head.operands
        is_bitmap = head.name in self.layout.bitmaps
        for operand in operands[:-1] if is_bitmap else operands:
            self.enumerate(operand)
        if not is_bitmap:
            self.line(f"{self.layout.symbol('P', head.name)}.append({tupled(operands)})")
        elif operands[-1] in self.sets:
            self.line(
                f"{self.layout.symbol('P', head.name)}[{tupled(operands[:-1])}].append({self.frozen(operands[-1])})"
            )
        else:
            self.line(f"{self.layout.symbol('P', head.name)}[{tupled(operands[:-1])}].append(single[{operands[-1]}])")

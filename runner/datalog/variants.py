"""The code for one rule: over whole relations, or with one atom reading only the newest rows, `delta`."""

from itertools import count

from jscfa.datalog.flat import Literal, Rule, variables
from jscfa.datalog.fusion import Code
from jscfa.datalog.indexes import Indexes, tupled
from jscfa.datalog.join import Join
from jscfa.datalog.layout import Layout
from jscfa.datalog.writer import POLL

_SOURCE = "\0"  # stands for what the outermost loop runs over, which is known only when the join is planned


def variant(layout: Layout, indexes: Indexes, rule: Rule, delta: Literal | None) -> Code:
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
        self._after: list[str] = []
        self.searches = False
        self.guards = [] if "hoisting" in layout.optimisations else None
        # A rule that asks only whether a key has any value learns nothing when the key gains more.
        keys_only = delta and delta.name in layout.bitmaps and self.ignored(delta.operands[-1], delta)
        self._new = "new_keys" if keys_only else "delta"
        if delta:
            if grouped:
                self._start_grouped(delta, grouped)
            else:
                self._start(delta)
            self.searches = bool(self.bound)
            if "held" in layout.optimisations:
                self._drop_unheld(delta)
        self.run()
        self._derive(rule.head)

    def code(self) -> Code:
        source, guards = self._source(), self.guards or []
        setup, lines = ([line.replace(_SOURCE, source) for line in part] for part in (self.setup, self.lines))
        needed = [mapping for mapping, key in self.probes if f"{key} in {mapping}" not in guards]
        return Code(list(dict.fromkeys(needed + guards)), setup, lines, self._after, self.plain)

    def _source(self) -> str:
        """The new keys or rows, without those that a partner lacks, where C code can drop them."""
        if self._delta is None or "dispatch" not in self.layout.optimisations:
            return self._new
        is_bitmap = self._delta.name in self.layout.bitmaps
        operands = self._delta.operands[:-1] if is_bitmap else self._delta.operands
        partner = self.partner(tupled(operands))
        if partner is None:
            return self._new
        columns = self.layout.schema.relations[self._delta.name].columns
        # The order of a set of strings differs from run to run.
        if is_bitmap and self._new == "delta" and all(column.kind != "symbol" for column in columns):
            return f"delta.keys() & {partner}.keys()"
        return f"filter({partner}.__contains__, {self._new})"

    def _start(self, delta: Literal) -> None:
        if delta.name in self.layout.bitmaps:
            if variables(delta.operands[:-1]):
                self.iterate(delta.operands[:-1], _SOURCE)
            else:
                self.test(f"{tupled(delta.operands[:-1])} in delta")
            if self._new == "delta":
                self._meet_last(delta, f"delta[{tupled(delta.operands[:-1])}]")
        else:
            self.iterate(delta.operands, _SOURCE)
        self.todo.remove(delta)

    def _start_grouped(self, delta: Literal, variable: str) -> None:
        is_bitmap = delta.name in self.layout.bitmaps
        operands = delta.operands[:-1] if is_bitmap else delta.operands
        groups = self.fresh("groups")
        self.line(f"{groups} = group({self._new}, {operands.index(variable)}, {len(operands)})")
        others = [operand for operand in operands if operand != variable]
        self.iterate(others, groups)
        self.group = self.replace_set(variable, "", f"FrozenBitMap({groups}[{tupled(others)}])")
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
                self.mutable.add(held)
                self.meet(atom.operands[-1], held, True)

    def _derive(self, head: Literal) -> None:
        operands = head.operands
        is_bitmap = head.name in self.layout.bitmaps
        spread = [operand for operand in operands[:-1] if operand in self.sets]
        if is_bitmap and len(spread) == 1 and spread != operands[-1:] and "scatter" in self.layout.optimisations:
            self._scatter(head, spread[0])
            return
        for operand in operands[:-1] if is_bitmap else operands:
            self.enumerate(operand)
        if not is_bitmap:
            self.line(f"{self.layout.symbol('P', head.name)}.append({tupled(operands)}){self._tally('1')}")
        else:
            self.line(self._offer(head, self._values(operands[-1])))

    def _values(self, operand: str) -> str:
        return self.frozen(operand) if operand in self.sets else f"single[{operand}]"

    def _offer(self, head: Literal, values: str) -> str:
        pending = f"{self.layout.symbol('P', head.name)}[{tupled(head.operands[:-1])}]"
        return f"{pending}.append({values})" + self._tally(f"len({values})")

    def _tally(self, rows: str) -> str:
        return f"; run.offered += {rows}" if self.layout.profile else ""

    def _scatter(self, head: Literal, variable: str) -> None:
        """The head has a set of keys. What goes to equal sets is united first, so that each is taken apart once."""
        values, keys = self._values(head.operands[-1]), self.fresh("s")
        scattered = self.fresh("scattered")
        others = variables(operand for operand in head.operands[:-1] if operand != variable)
        self.setup.append(f"{scattered} = defaultdict(list)")
        self.line(f"{keys} = {self.frozen(variable)}")
        self.line(f"if len({keys}) == 1: {variable} = {keys}.min(); {self._offer(head, values)}")
        self.line(f"else: {scattered}[{tupled([keys, f'len({keys})', *others])}].append({values})")
        self._after = [
            f"for {tupled(['keys', '_', *others])}, parts in {scattered}.items():",
            f"    {POLL}",
            "    values = unite(parts)",
            f"    for {variable} in keys: {self._offer(head, 'values')}",
        ]

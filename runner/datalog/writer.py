"""The nested loops and tests of one join, as lines of Python, and the bindings that hold inside them."""

import re
from collections.abc import Iterator

from jscfa.datalog.flat import Literal, is_variable
from jscfa.datalog.indexes import Index, Indexes, tupled
from jscfa.datalog.layout import Layout
from jscfa.datalog.planner import Planner

POLL = "if DUE: poll()"

# A string literal, or else a join's own variable: one of the rule, or one that `Writer.fresh` made.
_STRING_OR_LOCAL = re.compile(r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|\b([a-z]+\d\w*)""")


def local_names(code: str) -> list[str]:
    return list(dict.fromkeys(filter(None, _STRING_OR_LOCAL.findall(code))))


def rename(code: str, names: dict[str, str]) -> str:
    return _STRING_OR_LOCAL.sub(lambda found: names.get(found[0], found[0]), code)


class Writer(Planner):
    """`setup` runs once, before `lines`. Each loop or test encloses all that is written after it."""

    def __init__(
        self, layout: Layout, indexes: Indexes, body: list[Literal], wanted: list[str], numbers: Iterator[int]
    ) -> None:
        super().__init__(layout, body, wanted)
        self.indexes = indexes
        self.numbers = numbers
        self.setup: list[str] = []
        self.lines: list[str] = []
        self.depth = 0
        self.loops = 0
        self.mutable: set[str] = set()
        # Pairs of a map and a key that it must have for the join to find anything.
        self.probes: list[tuple[str, str]] = []
        # If not None, the caller tests these before `setup`, which can then look up constant keys.
        self.guards: list[str] | None = None
        self.plain = True
        self._poll_at: tuple[int, int] | None = None

    def fresh(self, prefix: str) -> str:
        return f"{prefix}{next(self.numbers)}"

    def line(self, text: str) -> None:
        self.lines.append("    " * self.depth + text)

    def test(self, condition: str) -> None:
        self.line(f"if {condition}:")
        self.depth += 1

    def loop(self, target: str, source: str) -> None:
        # Only loops that hold another loop look at the clock, and the outermost.
        if self._poll_at:
            position, depth = self._poll_at
            self.lines.insert(position, "    " * depth + POLL)
        self.line(f"for {target} in {source}:")
        self.depth += 1
        self.loops += 1
        if self.loops == 1:
            self.line(POLL)
        else:
            self._poll_at = len(self.lines), self.depth

    def pattern(self, operands: list[str]) -> tuple[str, list[str]]:
        """A target that binds the free operands, and the conditions under which the others match."""
        names, conditions = [], []
        for operand in operands:
            if self.known(operand):
                names.append(self.fresh("t"))
                conditions.append(f"{names[-1]} == {operand}")
            else:
                names.append(operand)
                if operand in self.sets:
                    conditions.append(f"{operand} in {self.sets.pop(operand)}")
                self.bound.add(operand)
        return tupled(names), conditions

    def require(self, conditions: list[str]) -> None:
        if conditions:
            self.test(" and ".join(conditions))

    def assign(self, operands: list[str], value: str) -> None:
        target, conditions = self.pattern(operands)
        self.line(f"{target} = {value}")
        self.require(conditions)

    def iterate(self, operands: list[str], source: str) -> None:
        target, conditions = self.pattern(operands)
        self.loop(target, source)
        self.require(conditions)

    def enumerate(self, variable: str) -> None:
        if variable in self.sets:
            self.iterate([variable], self.sets.pop(variable))

    def index(self, atom: Literal, keys: list[int], values: list[int], is_bitmap: bool = False) -> tuple[str, str]:
        """A map from the columns `keys` to the columns `values`, and the atom's key into it."""
        arity = len(atom.operands)
        if atom.name in self.layout.bitmaps:
            primary = keys == list(range(arity - 1)) and (is_bitmap or not values)
        else:
            primary = len(keys) == arity
        if primary:
            return self.layout.symbol("R", atom.name), tupled([atom.operands[column] for column in keys])
        constants = tuple((column, atom.operands[column]) for column in keys if not is_variable(atom.operands[column]))
        keys = [column for column in keys if is_variable(atom.operands[column])]
        name = self.indexes.name(Index(atom.name, tuple(keys), tuple(values), is_bitmap, constants))
        return name, tupled([atom.operands[column] for column in keys])

    def partner(self, key: str, start: int = 0) -> str | None:
        """An index or relation that must have `key`, among the probes from `start` on."""
        return next((name for name, sought in self.probes[start:] if sought == key and name[0] != "T"), None)

    def probe(self, mapping: str, key: str) -> str:
        """Goes on only if `key` is there, and names its entry."""
        self.probes.append((mapping, key))
        entry = self.fresh("s")
        if self.guards is not None and mapping[0] != "T" and not local_names(key):
            self.guards.append(f"{key} in {mapping}")
            self.setup.append(f"{entry} = {mapping}[{key}]")
        else:
            self.line(f"{entry} = {mapping}.get({key})")
            self.test(f"{entry} is not None")
        if mapping[0] != "R":
            self.mutable.add(entry)
        return entry

    def meet(self, operand: str, values: str, needed: bool) -> None:
        """Requires `operand` to be among `values`, which is not empty. If not `needed`, nothing reads it later."""
        if self.known(operand):
            self.test(f"{operand} in {values}")
        elif operand not in self.sets:
            if needed:
                self.sets[operand] = values
        else:
            current = self.sets.pop(operand)
            if needed:
                self._intersect(operand, current, values)
            else:
                self.test(f"{current}.intersect({values})")

    def _intersect(self, variable: str, current: str, values: str) -> None:
        """Makes no new set where one side will do. Counting tells that far sooner than `<=` does."""
        size = self.fresh("n")
        self.test(f"{size} := {current}.intersection_cardinality({values})")
        # The result is frozen if the left side is.
        left, right = (values, current) if current in self.mutable else (current, values)
        common = f"{left} & {right}"
        if left not in self.mutable and "intersections" in self.layout.optimisations:
            memo = self.fresh("memo")
            self.setup.append(f"{memo} = {{}}")
            common = f"{memo}.get((id({left}), id({right}))) or intersect({left}, {right}, {memo})"
        if right not in self.mutable:
            common = f"{right} if {size} == len({right}) else {common}"
        self.replace_set(variable, left, f"{left} if {size} == len({left}) else {common}")

    def subtract(self, variable: str, condition: str, values: str) -> None:
        current = self.sets[variable]
        self.test(self.replace_set(variable, current, f"{current} - {values} if {condition} else {current}"))

    def replace_set(self, variable: str, origin: str, value: str) -> str:
        name = self.sets[variable] = self.fresh("s")
        self.line(f"{name} = {value}")
        if origin in self.mutable:
            self.mutable.add(name)
        return name

    def frozen(self, variable: str) -> str:
        name = self.sets[variable]
        return f"FrozenBitMap({name})" if name in self.mutable else name

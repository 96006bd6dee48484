"""The indexes that plans ask for, and the code that fills them."""

from collections.abc import Sequence
from typing import NamedTuple

from jscfa.datalog.layout import Layout


def tupled(parts: Sequence[str]) -> str:
    """A key or row in the generated code. One column stands bare."""
    return parts[0] if len(parts) == 1 else f"({', '.join(parts)})"


def indent(lines: list[str], depth: int = 1) -> list[str]:
    return ["    " * depth + line for line in lines]


class Index(NamedTuple):
    """Maps the columns `keys` to the columns `values`: a list of them, or a mutable bitmap of one.

    It holds only the rows that have the `constants`, which are pairs of a column and an operand.
    """

    relation: str
    keys: tuple[int, ...]
    values: tuple[int, ...]
    is_bitmap: bool
    constants: tuple[tuple[int, str], ...]

    def columns(self) -> set[int]:
        return {*self.keys, *self.values, *dict(self.constants)}


class Indexes:
    def __init__(self, layout: Layout, prefix: str = "I") -> None:
        self._layout, self._prefix = layout, prefix
        self.names: dict[Index, str] = {}
        # An index without values is only asked for its keys, so any other that has the same ones can stand in.
        self._stand_ins: dict[Index, Index] = {}

    def name(self, index: Index) -> str:
        return self.names.setdefault(index, self._layout.symbol(f"{self._prefix}{len(self.names)}_", index.relation))

    def declare(self, index: Index) -> str:
        if index in self._stand_ins:
            return f"{self.names[index]} = {self.names[self._stand_ins[index]]}"
        container = "BitMap" if index.is_bitmap else "dict" if self._repeats(index) else "list"
        return f"{self.names[index]} = defaultdict({container})"

    def _repeats(self, index: Index) -> bool:
        """Whether two rows, or two batches, can give the same entry."""
        arity = self._layout.arity(index.relation)
        used = index.columns()
        by_key = index.relation in self._layout.bitmaps and arity - 1 not in used
        return len(used) < arity - by_key

    def fill(self, indexes: list[Index], rows: str, new_keys: str) -> list[str]:
        """Adds `rows` of one relation to `indexes`. For a bitmap relation, `new_keys` are the keys not seen before."""
        if not indexes:
            return []
        relation = indexes[0].relation
        columns = [f"c{column}" for column in range(self._layout.arity(relation))]
        last = len(columns) - 1
        by_row, by_key, by_set = [], [], []
        with_values = {(index.keys, index.constants): index for index in indexes if index.values}
        for index in indexes:
            if not index.values and (other := with_values.get((index.keys, index.constants))):
                self._stand_ins[index] = other
                continue
            entry = f"{self.names[index]}[{tupled([columns[column] for column in index.keys])}]"
            whole = relation not in self._layout.bitmaps and len(index.values) == len(columns)
            value = "row" if whole else tupled([columns[column] for column in index.values])
            if not index.values:
                line = f"{entry} = None"
            elif index.is_bitmap:
                line = f"{entry}.add({value})"
            else:
                line = f"{entry}[{value}] = None" if self._repeats(index) else f"{entry}.append({value})"
            conditions = " and ".join(f"{columns[column]} == {constant}" for column, constant in index.constants)
            guard = f"if {conditions}: " if conditions else ""
            if relation in self._layout.bitmaps and last not in index.columns():
                by_key.append(guard + line)
            elif relation in self._layout.bitmaps and index.is_bitmap and index.values == (last,):
                by_set.append(f"{guard}{entry} |= values")
            else:
                by_row.append(guard + line)
        if relation not in self._layout.bitmaps:
            return [f"for row in {rows}:", *indent([f"{tupled(columns)} = row", *by_row])]
        if by_row:
            by_set += [f"for {columns[-1]} in values:", *indent(by_row)]
        key = tupled(columns[:-1])
        lines = [f"for {key} in {new_keys}:", *indent(by_key)] if by_key else []
        return lines + ([f"for {key}, values in {rows}.items():", *indent(by_set)] if by_set else [])

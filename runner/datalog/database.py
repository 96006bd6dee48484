"""A kernel with a program's relations, and the translation of Python's values to its words and back."""

from array import array
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import repeat
from struct import Struct
from typing import Any, NamedTuple

from jscfa.datalog._kernel import Kernel
from jscfa.datalog.cells import Real, read_cell
from jscfa.datalog.columns import every
from jscfa.datalog.plans import Plans
from jscfa.datalog.schema import NIL, RECORD, record_width

Row = tuple[Any, ...]

# As in `kernel/transfer.c`. A record type is known by the number of its table, which follows these.
_KINDS = {"number": 0, "unsigned": 1, "float": 2, "symbol": 3}
# Any other cell may be given as its text in a fact file.
_PLAIN = ("number", "symbol")
_FORMATS = {"number": "i", "float": "f"}


class Packed(NamedTuple):
    """Rows as columns of 32-bit cells, in anything that has the buffer protocol, such as an `array`.

    A cell of a symbol column is a position in `symbols`, and that of a record or ADT column is the value's number.
    """

    columns: Sequence[Any]
    symbols: list[str]


def words(*values: int) -> bytes:
    return array("I", values).tobytes()


@cache
def _layout(*roots: str) -> Struct:
    return Struct("".join(_FORMATS.get(root, "I") for root in roots))


def _match(pattern: bytes, text: bytes) -> bool | None:
    from jscfa.datalog.patterns import match

    return match(pattern, text)


class Database:
    def __init__(
        self, plans: Plans, optimisations: frozenset[str], provenance: bool, profile: bool, dates: bool
    ) -> None:
        self.plans, self.schema = plans, plans.schema
        self.numbers = {name: number for number, name in enumerate(self.schema.relations)}
        self._tables = {name: len(self.numbers) + number for number, name in enumerate(self.schema.branches)}
        self._branches = {name: list(branches) for name, branches in self.schema.branches.items()}
        self._symbols: list[str] = []
        self._decoded: dict[tuple[str, int], Any] = {}
        orders, remembers = "ordering" in optimisations, "remembering" in optimisations
        self.kernel = Kernel(_match, provenance, dates, profile, orders, remembers)
        self.kernel.declare(plans.storage)
        for name, domains in plans.domains.items():
            for columns in domains:
                self.kernel.domain(self.numbers[name], words(*columns))
        for name, branches in self._branches.items():
            if NIL in branches:
                self.encode(name, None)
        values: list[int] = []
        for constant in plans.constants:
            if isinstance(constant, str):
                values.append(self.kernel.symbol(constant))
            else:
                root, branch, fields = constant
                fields = [values[field[0]] if isinstance(field, tuple) else field & 0xFFFFFFFF for field in fields]
                values.append(self._record(root, branch, ["unsigned"] * len(fields), fields))
            self.kernel.constant(values[-1])

    def roots(self, relation: str) -> list[str]:
        return [self.schema.roots[column.type] for column in self.schema.relations[relation].columns]

    def _kinds(self, roots: Sequence[str]) -> bytes:
        return words(*(_KINDS[root] if root in _KINDS else len(_KINDS) + self._tables[root] for root in roots))

    def _record(self, root: str, branch: str, roots: Sequence[str], fields: Sequence[Any]) -> int:
        padding = record_width(self.schema.branches[root]) - 1 - len(fields)
        kinds = self._kinds(["number", *roots, *["number"] * padding])
        return self.kernel.record(
            self._tables[root], kinds, [self._branches[root].index(branch), *fields, *[0] * padding]
        )

    def encode(self, root: str, value: Any) -> Any:
        """Turns a record or ADT value, in the form that `decode` gives, into its number."""
        if isinstance(value, str) and root not in _PLAIN:
            value = read_cell(self.schema, root, value)
        branches = self.schema.branches.get(root)
        if branches is None or isinstance(value, int):
            return value
        if value is None or isinstance(value, tuple):
            branch, *fields = (NIL,) if value is None else (RECORD, *value) if RECORD in branches else value or ("",)
            if branch in branches and len(fields) == len(branches[branch]):
                return self._record(root, branch, branches[branch], list(map(self.encode, branches[branch], fields)))
        raise ValueError(f"{value!r} is no value of the type {root}")

    def decode(self, root: str, value: Any) -> Any:
        if root not in self._tables:
            return Real(value) if root == "float" else value
        if (root, value) not in self._decoded:
            self._decoded[root, value] = self._opened(root, value)
        return self._decoded[root, value]

    def _opened(self, root: str, value: int) -> Any:
        row = self.kernel.fields(self._tables[root], value)
        branch = self._branches[root][memoryview(row).cast("I")[0]]
        if branch == NIL:
            return None
        roots = self.schema.branches[root][branch]
        fields = tuple(map(self.decode, roots, self.from_words(roots, row[4 : 4 + 4 * len(roots)])))
        return fields if branch == RECORD else (branch, *fields)

    def records(self, root: str, values: Sequence[int]) -> bytes:
        """The row of each value: the position of its branch, and its fields, padded to the widest branch."""
        return b"".join(map(self.kernel.fields, repeat(self._tables[root]), values))

    def load(self, relation: str, rows: Sequence[Row] | Packed, into: int | None = None) -> None:
        """`into` is the number of another relation with the same columns."""
        roots = self.roots(relation)
        number, kinds = self.numbers[relation] if into is None else into, self._kinds(roots)
        try:
            if isinstance(rows, Packed):
                views = [memoryview(column) for column in rows.columns]
                if any(view.itemsize != 4 for view in views):
                    raise ValueError("a packed cell must have 32 bits")
                self.kernel.load_packed(number, kinds, [view.tobytes() for view in views], rows.symbols)
                return
            if any(root not in _PLAIN for root in roots):
                rows = [tuple(map(self.encode, roots, row)) if len(row) == len(roots) else row for row in rows]
            self.kernel.load(number, kinds, rows if isinstance(rows, list) else list(rows))
        except IndexError:
            raise ValueError(f"every row of {relation} must have {len(roots)} columns") from None
        except (TypeError, ValueError) as error:
            raise ValueError(f"a row of {relation} is wrong: {error}") from None

    def symbols(self) -> list[str]:
        """Every symbol so far, by its number. The list is shared, and only grows."""
        self._symbols += self.kernel.symbols(len(self._symbols))
        return self._symbols

    def columns(self, roots: Sequence[str], rows: bytes) -> list[Any]:
        view: Any = memoryview(rows)
        return [view.cast(_FORMATS.get(root, "I"))[column :: len(roots)] for column, root in enumerate(roots)]

    def arrays(self, roots: Sequence[str], rows: bytes) -> list[Any]:
        """As `columns`, but each has memory of its own."""
        return [every(rows, column, len(roots), _FORMATS.get(root, "I")) for column, root in enumerate(roots)]

    def rows(self, roots: Sequence[str], rows: bytes, count: int) -> Iterator[Row]:
        if not roots:
            return repeat((), count)
        columns = zip(roots, self.columns(roots, rows), strict=True)
        cells = (map(self.symbols().__getitem__, column) if root == "symbol" else column for root, column in columns)
        return zip(*cells, strict=True)

    def from_words(self, roots: Sequence[str], row: bytes) -> Row:
        cells = _layout(*roots).unpack(row)
        symbols = self.symbols() if "symbol" in roots else []
        return tuple(symbols[cell] if root == "symbol" else cell for root, cell in zip(roots, cells, strict=True))

    def to_words(self, roots: Sequence[str], row: Row) -> bytes:
        cells = (self.kernel.symbol(cell) if root == "symbol" else cell for root, cell in zip(roots, row, strict=True))
        return _layout(*roots).pack(*cells)

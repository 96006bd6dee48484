"""The native kernel, whose source is in `kernel/`. Every `bytes` here is packed 32-bit words."""

from collections.abc import Callable, Sequence
from typing import Any

from _typeshed import ReadableBuffer, WriteableBuffer

MAX_WIDTH: int
OPERATIONS: str
ESTIMATES: str
FUNCTORS: str

def impending_bytes() -> int:
    """The largest piece of memory that this thread's evaluation has come close to needing, since the last call."""

# These work on columns of signed 32-bit cells, and `columns.py` wraps them. What one writes must not overlap the rest.

def stride(out: WriteableBuffer, rows: ReadableBuffer, column: int, width: int, /) -> None: ...
def gather(out: WriteableBuffer, positions: ReadableBuffer, table: ReadableBuffer, /) -> None: ...
def scatter(table: WriteableBuffer, positions: ReadableBuffer, cells: ReadableBuffer, /) -> None: ...
def shift(column: WriteableBuffer, amount: int, /) -> None: ...
def within(out: WriteableBuffer, column: ReadableBuffer, least: int, most: int, /) -> int:
    """How many positions it wrote."""

def tally(counts: WriteableBuffer, positions: ReadableBuffer, /) -> None: ...
def image(keys: ReadableBuffer, values: ReadableBuffer, wanted: ReadableBuffer, /) -> bytes:
    """The values of those of `wanted` that are among the ascending `keys`: sorted, distinct and not negative."""

def format_rows(form: str, /, *columns: ReadableBuffer) -> bytes:
    """In UTF-8: `form` once for each row, with the row's cells in place of its `%` signs."""

def group(numbers: WriteableBuffer, /, *columns: ReadableBuffer) -> bytes:
    """The first row of each group."""

def sort_pairs(firsts: WriteableBuffer, seconds: WriteableBuffer, /) -> int:
    """How many pairs are left."""

def count_reached(
    out: WriteableBuffer, sources: ReadableBuffer, targets: ReadableBuffer, counted: ReadableBuffer, /
) -> None: ...
def nearest_starts(
    out: WriteableBuffer,
    sources: ReadableBuffer,
    targets: ReadableBuffer,
    counted: ReadableBuffer,
    starts: ReadableBuffer,
    /,
) -> None: ...

class Kernel:
    """After a MemoryError, an exception from the observer, or `close`, every other method raises RuntimeError."""

    def __init__(
        self,
        matcher: Callable[[bytes, bytes], bool | None],
        provenance: bool,
        dates: bool,
        profile: bool,
        ordering: bool,
        remembering: bool,
    ) -> None: ...
    def declare(self, relations: bytes, /) -> None:
        """For each relation: its storage, its width, and the number of its branches."""

    def domain(self, relation: int, columns: bytes, /) -> None:
        """Gives a relation of rows a choice-domain."""

    def constant(self, value: int, /) -> None:
        """Gives the next constant of the plans its value."""

    def define(self, plan: bytes, reads: int = ..., /) -> int:
        """Returns the routine's number. It fires after each commit of the relation `reads`."""

    def watch(self, relation: int, limit: int, /) -> None: ...
    def symbol(self, text: str, /) -> int: ...
    def symbols(self, start: int, /) -> list[str]: ...
    def record(self, relation: int, kinds: bytes, row: Sequence[Any], /) -> int: ...
    def fields(self, relation: int, value: int, /) -> bytes: ...
    def load(self, relation: int, kinds: bytes, rows: list[Any], /) -> None: ...
    def load_packed(self, relation: int, kinds: bytes, columns: list[bytes], symbols: list[str], /) -> None: ...
    def evaluate(self, starts: bytes, members: bytes, observer: Callable[[], bool] | None, /) -> bool:
        """Whether the observer stopped it. See `engine_evaluate`."""

    def search(self, routine: int, registers: bytes, /) -> bytes:
        """Sets the routine's first registers, runs it, and returns the rows of its first temporary relation."""

    def shadow(self, relation: int, suspects: int, lost: int, /) -> None:
        """Gives a relation the two that `retraction.c` needs. `suspects` is stored like it, and `lost` as rows."""

    def sizes(self, relations: bytes, /) -> bytes:
        """Of 64 bits each."""

    def pending(self, relations: bytes, /) -> bytes:
        """The positions of those that have something to commit."""

    def refute(self, relation: int, checks: bytes, observer: Callable[[], bool], since: int, /) -> int:
        """See `relation_refute`. Here and in `rederive`, the observer may stop it only by an exception."""

    def erase(self, relation: int, mark: int, /) -> None: ...
    def rederive(self, relation: int, checks: bytes, observer: Callable[[], bool], /) -> None: ...
    def limit_again(self, relation: int, keys: int, mark: int, /) -> None: ...
    def remove_cut_edges(self, relation: int, /) -> None: ...
    def forget(self, relation: int, /) -> None: ...
    def close(self) -> None: ...
    def footprint(self) -> int: ...
    def effort(self) -> int:
        """Rows and blocks of sets gone through so far."""

    def mark(self, relation: int, /) -> int: ...
    def clear(self, relation: int, /) -> None: ...
    def exempt(self, relation: int, /) -> None: ...
    def refused(self, relation: int, /) -> tuple[int, bytes]:
        """The number of refusing keys, and the keys."""

    def size(self, relation: int, /) -> int: ...
    def rows(self, relation: int, /) -> bytes: ...
    def sets(self, relation: int, /) -> bytes:
        """Each key with the number of its set, which is valid until the kernel evaluates further."""

    def members(self, set: int, /) -> bytes: ...
    def age(self, relation: int, row: bytes, /) -> int | None: ...
    def steps(self) -> int: ...
    def cost(self, routine: int, /) -> tuple[float, int]:
        """Seconds, and rows offered."""

    def commit_seconds(self, relation: int, /) -> float: ...

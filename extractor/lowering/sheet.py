"""The sheet on which a file's facts are drafted, and the record of each function on it."""

from collections import defaultdict
from typing import TYPE_CHECKING

from jscfa.extractor.facts import Relations

if TYPE_CHECKING:
    from jscfa.extractor.lowering.values import Leaf, Value

Span = tuple[int, int]
"""Start and end, as byte offsets."""


class Sheet:
    """Numbers the ids of a file and collects its rows."""

    def __init__(self) -> None:
        self.offsets: list[int] = []
        """The span of each id."""
        self.owners: list[int] = []
        self.drafts: Relations = defaultdict(list)
        """Rows whose operands are values, which may not have a variable yet."""
        self.rows: Relations = defaultdict(list)
        self.numbers: set[int] = set()
        """Variables that are known to hold numbers."""
        self.strings: set[int] = set()
        self.cells: set[int] = set()
        self.mutable: set[int] = set()
        """Variables whose value may change between two uses: cells with many writes, reads of those, and catchers."""
        self.loop_phis: set[int] = set()

    def new_id(self, span: Span, owner: int) -> int:
        self.offsets += span
        self.owners.append(owner)
        return len(self.owners) - 1

    def span(self, id: int) -> Span:
        return self.offsets[2 * id], self.offsets[2 * id + 1]


class Function:
    """A function or module, with its control-flow graph. A block is an index into `predecessors`."""

    __slots__ = (
        "block",
        "catcher",
        "empty",
        "generator",
        "handler",
        "id",
        "is_async",
        "kind",
        "leaves",
        "loop",
        "loop_ends",
        "outer_reads",
        "phis",
        "predecessors",
        "returns",
        "sheet",
        "thrown",
    )

    def __init__(self, sheet: Sheet, id: int, kind: str) -> None:
        self.sheet = sheet
        self.id = id
        self.kind = kind
        self.thrown = sheet.new_id(sheet.span(id), id)
        self.catcher = 0
        """Where exceptions land at this point, if not in `thrown`."""
        self.generator = 0
        self.is_async = False
        self.empty = 0
        self.returns: list[Value] = []
        self.leaves: dict[tuple[str, str], Leaf] = {}
        self.outer_reads: dict[object, Value] = {}
        self.phis: dict[frozenset[Value], int] = {}
        self.predecessors: list[list[int]] = [[]]
        self.block = 0
        self.loop = 0
        """The header of the innermost loop, or 0."""
        self.loop_ends: dict[int, int] = {}
        """For each loop header, the first block after those of the loop."""
        self.handler: list[int] | None = None
        """Inside a `try`, the predecessors of the block that handles its exceptions."""

    def start_block(self, predecessors: list[int]) -> int:
        self.block = block = len(self.predecessors)
        self.predecessors.append(predecessors)
        return block

    def fork(self) -> int:
        """Starts code that may be skipped. Gives the block to pass to `rejoin`."""
        before = self.block
        self.block = len(self.predecessors)
        self.predecessors.append([before])
        return before

    def rejoin(self, other: int) -> None:
        self.predecessors.append([other, self.block])
        self.block = len(self.predecessors) - 1

    def empty_variable(self) -> int:
        """A variable without values, for an instruction that is needed although its operand is not tracked."""
        if not self.empty:
            self.empty = self.sheet.new_id(self.sheet.span(self.id), self.id)
        return self.empty

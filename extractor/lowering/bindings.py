"""Declared names, and what reading one gives: an SSA version in its own function, a cell in a closure."""

from jscfa.extractor.lowering.sheet import Function, Span
from jscfa.extractor.lowering.values import (
    NOTHING,
    UNSETTLED,
    Merge,
    Pending,
    Value,
    is_number,
    is_string,
    leaf,
    variable,
)

Scope = list[tuple[str, "Binding | None"]]
"""The names that a block declares, each with the binding that it hides."""
_MAX_SEARCH, _MAX_FOUND = 64, 3
"""After so many blocks or writes, a search leaves a phi for later ones to share. This keeps long functions linear."""


class Binding:
    __slots__ = (
        "cell",
        "entries",
        "exits",
        "fixed",
        "function",
        "is_global",
        "is_lexical",
        "is_repeated",
        "is_require",
        "is_shared",
        "loop",
        "name",
        "namespace",
        "scope",
        "span",
        "writes",
    )

    def __init__(self, name: str, function: Function, span: Span, scope: Scope | None = None) -> None:
        self.name = name
        self.function = function
        self.span = span
        self.scope = scope
        self.loop = function.loop
        self.fixed: Value | None = None
        """The value of a constant, once it is initialised."""
        self.writes: list[Version] = []
        self.exits: dict[int, Version] = {}
        """The last write of each block."""
        self.entries: dict[int, Entry] = {}
        self.cell = UNSETTLED
        self.is_shared = False
        """A closure writes it, so that even its owner must read the cell."""
        self.is_repeated = False
        """A loop writes it and does not declare it anew."""
        self.is_lexical = False
        self.is_global = False
        self.is_require = False
        self.namespace: Binding | None = None
        """The TypeScript namespace that exports it."""

    def is_written_once(self) -> bool:
        return len(self.writes) == 1 and not (self.is_repeated or self.is_shared)

    def cell_variable(self) -> int:
        """The variable that holds every value that the binding ever has."""
        if self.cell >= 0:
            return self.cell
        writes = [write for write in self.writes if write.value != NOTHING]
        owner = self.function
        sheet = owner.sheet
        if not writes:
            self.cell = NOTHING
        elif len(writes) == 1 and not (self.is_repeated or self.is_shared):
            self.cell = variable(writes[0].value)
        elif all(is_number(write.value) for write in writes):
            self.cell = variable(leaf(owner, "primitive", "number", self.span))
        else:
            self.cell = cell = sheet.new_id(self.span, owner.id)
            sheet.mutable.add(cell)
            if any(is_string(write.value) for write in writes):
                sheet.strings.add(cell)
            for scope, source in dict.fromkeys([(write.function.id, variable(write.value)) for write in writes]):
                if source and source != cell:
                    sheet.rows["assign" if scope == owner.id else "write_cell"].append((scope, cell, source))
            if self.is_shared:
                sheet.cells.add(cell)
        return self.cell


class Version(Pending):
    """What one write left in a binding."""

    __slots__ = ("binding", "function", "span", "value")

    def __init__(self, binding: Binding, value: Value, function: Function, span: Span) -> None:
        self.id = UNSETTLED
        self.binding = binding
        self.value = value
        self.function = function
        self.span = span

    def settle(self) -> int:
        self.id = self.binding.cell_variable() if self.binding.is_shared else variable(self.value)
        return self.id


class Entry(Merge):
    """What a binding holds when a block starts: a phi of the writes that reach it."""

    __slots__ = ("binding", "block")

    def __init__(self, binding: Binding, block: int) -> None:
        self.id = UNSETTLED
        self.is_settling = False
        self.binding = binding
        self.block = block
        self.function = binding.function
        self.span = binding.span

    def settle(self) -> int:
        binding = self.binding
        if binding.is_shared:
            self.id = binding.cell_variable()
        elif binding.is_written_once() and next(iter(binding.exits)) < self.block:
            self.id = variable(binding.writes[0].value)
        else:
            return super().settle()
        return self.id

    def is_open(self) -> bool:
        """A search that comes round a loop to where it began looks through, lest it make a phi of one source."""
        return self.is_settling and self.id < 0

    def is_loop_phi(self) -> bool:
        return self._loop_writes(self.block)

    def _loop_writes(self, block: int) -> bool:
        end = self.function.loop_ends.get(block)
        return end is not None and any(block <= written < end for written in self.binding.exits)

    def sources(self) -> list[Value]:
        exits, entries = self.binding.exits, self.binding.entries
        predecessors, loop_ends = self.function.predecessors, self.function.loop_ends
        found: list[Value] = []
        stack = predecessors[self.block][:]
        if self.block in loop_ends and not self.is_loop_phi():
            del stack[1:]
        seen = set()
        while stack:
            block = stack.pop()
            if block in seen:
                continue
            seen.add(block)
            if block in exits:
                found.append(exits[block])
            elif block == self.block:
                continue
            elif block in loop_ends and not self._loop_writes(block):
                stack.append(predecessors[block][0])
            elif block in entries and (block in loop_ends or not entries[block].is_open()):
                found.append(entries[block])
            elif block in loop_ends or (block not in entries and (len(seen) > _MAX_SEARCH or len(found) > _MAX_FOUND)):
                entries[block] = Entry(self.binding, block)
                found.append(entries[block])
            else:
                stack += predecessors[block]
        return found


class Whole(Pending):
    """Every value of a binding, as its owner sees it. An export is one, which keeps it live."""

    __slots__ = ("binding",)

    def __init__(self, binding: Binding) -> None:
        self.id = UNSETTLED
        self.binding = binding

    def settle(self) -> int:
        self.id = self.binding.cell_variable()
        return self.id


class Captured(Pending):
    """A binding of an enclosing function."""

    __slots__ = ("binding", "function", "span")

    def __init__(self, binding: Binding, function: Function, span: Span) -> None:
        self.id = UNSETTLED
        self.binding = binding
        self.function = function
        self.span = span

    def settle(self) -> int:
        function = self.function
        sheet = function.sheet
        cell = self.binding.cell_variable()
        if self.id >= 0:
            return self.id
        if not cell:
            self.id = NOTHING
        elif all(is_number(write.value) or write.value == NOTHING for write in self.binding.writes):
            self.id = variable(leaf(function, "primitive", "number", self.span))
        elif isinstance(known := function.outer_reads.get(cell), int):  # Two names for one cell.
            self.id = known
        else:
            self.id = function.outer_reads[cell] = sheet.new_id(self.span, function.id)
            sheet.cells.add(cell)
            sheet.rows["read_cell"].append((function.id, self.id, cell))
            for group in (sheet.mutable, sheet.numbers, sheet.strings):
                if cell in group:
                    group.add(self.id)
        return self.id


def peek(value: Value) -> Value:
    """What was last written, where `value` is the read of a binding and the write is in the same block."""
    while isinstance(value, Version):
        value = value.value
    return value

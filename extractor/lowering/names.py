"""For an editor: which writes a name can have got its value from. The facts have no place for the use of a name."""

from collections import defaultdict
from typing import TYPE_CHECKING, NamedTuple

from tree_sitter import Tree

from jscfa.extractor.facts import ModuleKind
from jscfa.extractor.lowering.bindings import Binding, Version
from jscfa.extractor.lowering.context import Context
from jscfa.extractor.lowering.modules import lower_module, module_kind
from jscfa.extractor.lowering.sheet import Span
from jscfa.extractor.lowering.values import Leaf, Value, variable

if TYPE_CHECKING:
    from jscfa.extractor.markup import Markup


class Sources(NamedTuple):
    """All are byte offsets."""

    writes: list[int]
    """Where the ordered facts have a variable for each."""
    variables: list[int]
    """Where the usual facts have them. Writes of the same value share one."""
    reads: list[Span]
    """The instructions that read it as a global."""
    may_be_unset: bool


class _Read(NamedTuple):
    binding: Binding
    block: int | None
    """None in a closure, which sees every write."""
    last_write: Version | None
    """In the block."""


class Names(Context):
    """Walks a file as the lowering does, and notes each read."""

    def __init__(self, tree: Tree, source: bytes, kind: ModuleKind, markup: "Markup | None") -> None:
        super().__init__(tree, source, module_kind(tree.root_node, source, kind))
        self._reads: dict[tuple[str, int], _Read] = {}
        self._global_reads: dict[tuple[str, int], Span] = {}
        self.markup = markup
        lower_module(self, tree.root_node)
        self._declared = {(binding.name, binding.span[0]): binding for binding in self.bindings}
        self._written: defaultdict[tuple[str, int], list[Version]] = defaultdict(list)
        for binding in self.bindings:
            for write in binding.writes:
                self._written[binding.name, write.span[0]].append(write)

    def read(self, binding: Binding, span: Span) -> Value:
        block = self.function.block if binding.function is self.function else None
        self._reads[binding.name, span[0]] = _Read(binding, block, None if block is None else binding.exits.get(block))
        return super().read(binding, span)

    def read_global(self, name: str, span: Span) -> Value:
        value = super().read_global(name, span)
        assert isinstance(value, Leaf)
        self._global_reads[name, span[0]] = value.span
        return value

    def sources(self, name: str, start: int) -> Sources | None:
        """For the name that starts there. Where it is written, that is the new value."""
        key, may_be_unset = (name, start), False
        reads = [self._global_reads[key]] if key in self._global_reads else []
        if key in self._written:
            writes, reads = self._written[key], []
        elif key in self._reads:
            writes, may_be_unset = _reaching(self._reads[key])
        elif key in self._declared:
            writes = self._declared[key].writes
        elif reads:
            writes = []
        else:
            return None
        if any(write.span == (0, len(self.source)) for write in writes):  # As `module` is, by no code.
            return None
        return Sources([write.span[0] for write in writes], list(map(_variable_start, writes)), reads, may_be_unset)


def _reaching(read: _Read) -> tuple[list[Version], bool]:
    """The writes, and whether a way from the start of the function passes none."""
    binding = read.binding
    if read.block is None or binding.is_shared or binding.fixed is not None:
        return binding.writes, False
    if read.last_write is not None:
        return [read.last_write], False
    predecessors = binding.function.predecessors
    found, waiting, seen = [], list(predecessors[read.block]), set()
    while waiting:
        block = waiting.pop()
        if block not in seen:
            seen.add(block)
            if block in binding.exits:
                found.append(binding.exits[block])
            else:
                waiting += predecessors[block]
    from_start = read.block == 0 or (0 in seen and 0 not in binding.exits)
    return found, from_start and not binding.is_lexical and not binding.is_global


def _variable_start(write: Version) -> int:
    """As `finishing.py` places it."""
    binding = write.binding
    if binding.is_shared:
        return binding.span[0]
    return next(each.span[0] for each in binding.writes if variable(each) == variable(write))

"""Peels the first rounds off each loop, in the ordered facts.

A *round* of a block is a copy for one choice of iteration in each loop around it. The last choice stands for all later
iterations. Only what local variables go through is copied. Sites, objects and closures are shared with the first pass,
so they stay in the block itself, and their operands there are the union of those of its rounds.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import product

from jscfa.extractor.facts import Relations, Row

MOST_ROUNDS = 256
"""Of one block. A loop that would give its innermost blocks more is left as it is."""
_OPERANDS = {
    "copy": (2,),
    "operation": (3, 4),
    "put_cell": (3,),
    "get": (2,),
    "get_by": (2, 3),
    "put": (2, 4),
    "put_by": (2, 3, 4),
    "consume": (3,),
    "invoke": (2,),
    "branch": (2,),
}
"""The instructions, whose first column is their block, with the columns of the variables that they read."""
_BASES = {("get", 2), ("put", 2)}

Choice = tuple[int, ...]
"""An iteration for each unrolled loop around a block, outermost first."""


def loops_around(blocks: list[int], loop_ends: dict[int, int], rounds: int) -> dict[int, tuple[int, ...]]:
    """For those `blocks` of one function that lie in unrolled loops, the headers of these, outermost first."""
    around: dict[int, tuple[int, ...]] = {}
    for header, end in sorted(loop_ends.items(), reverse=True):
        inside = blocks[header:end]
        if (rounds + 1) ** (1 + max(len(around.get(block, ())) for block in inside)) <= MOST_ROUNDS:
            around.update({block: (inside[0], *around.get(block, ())) for block in inside})
    return around


class Unroller:
    """`new_id` numbers something in the function of the given block. `order` has each block's place in its function."""

    def __init__(
        self,
        rows: Relations,
        around: dict[int, tuple[int, ...]],
        order: dict[int, int],
        rounds: int,
        new_id: Callable[[int], int],
    ) -> None:
        self._rows, self._around, self._order, self._rounds, self._new_id = rows, around, order, rounds, new_id
        self._added: Relations = defaultdict(list)
        self._ids: dict[tuple[object, ...], int] = {}
        self._defined_in = self._varying()
        self._exits: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for before, after, *_ in (*rows.get("jump", ()), *rows.get("branch", ())):
            for header in set(self._loops(before)) - set(self._loops(after)):
                self._exits[header].append((before, after))

    def unroll(self) -> None:
        self._copy_edges()
        self._copy_instructions()
        self._redirect_operands()
        for name, added in self._added.items():
            self._rows.setdefault(name, []).extend(dict.fromkeys(added))

    def _loops(self, block: int) -> tuple[int, ...]:
        return self._around.get(block, ())

    def _choices(self, block: int) -> Iterable[Choice]:
        return product(range(self._rounds + 1), repeat=len(self._loops(block)))

    def _varying(self) -> dict[int, int]:
        """The variables that may differ from round to round, with their blocks."""
        rows = self._rows
        found = {to: block for _, block, to, _, _ in rows.get("phi", ()) if block in self._around}
        found |= {row[1]: row[0] for name in ("operation", "get_by") for row in rows.get(name, ())}
        found = {to: block for to, block in found.items() if block in self._around}
        blocks: dict[int, set[int]] = defaultdict(set)
        copies = defaultdict(list)
        for block, to, source in rows.get("copy", ()):
            blocks[to].add(block)
            copies[source].append((to, block))
        stack = list(found)
        while stack:
            for to, block in copies[stack.pop()]:
                if to not in found and block in self._around and len(blocks[to]) == 1:
                    found[to] = block
                    stack.append(to)
        return found

    def _id(self, block: int, *key: object) -> int:
        if key not in self._ids:
            self._ids[key] = self._new_id(block)
        return self._ids[key]

    def _round(self, block: int, choice: Choice) -> int:
        return self._id(block, block, choice) if choice else block

    def _shared_depth(self, first: int, second: int) -> int:
        return sum(a == b for a, b in zip(self._loops(first), self._loops(second), strict=False))

    def _successor(self, before: int, choice: Choice, after: int) -> Choice:
        loops, shared = self._loops(after), self._shared_depth(before, after)
        if shared and shared == len(loops) and loops[-1] == after:
            return (*choice[: shared - 1], min(choice[shared - 1] + 1, self._rounds))
        return choice[:shared] + (0,) * (len(loops) - shared)

    def _seen_from(self, variable: int, block: int, choice: Choice) -> int:
        """What stands for `variable` in one round of `block`."""
        home = self._defined_in.get(variable)
        if home is None or self._order[block] < self._order[home]:  # An export has every value, and comes first.
            return variable
        loops, shared = self._loops(home), self._shared_depth(home, block)
        outer = choice[:shared]
        if shared == len(loops):
            return self._id(home, variable, outer)
        if (variable, outer) not in self._ids:
            # After its loop, it has the value of whichever round left that.
            after_loop = self._id(home, variable, outer)
            for before, after in self._exits[loops[shared]]:
                for inner in self._choices(before):
                    if inner[:shared] == outer and self._order[before] >= self._order[home]:
                        self._add_phi(before, inner, after, after_loop, variable, "always")
        return self._ids[variable, outer]

    def _add_phi(self, before: int, choice: Choice, after: int, to: int, source: int, when: str) -> None:
        edge = self._round(before, choice), self._round(after, self._successor(before, choice, after))
        row = (*edge, to, self._seen_from(source, before, choice), when)
        self._added["phi"].append(row)

    def _edges(self, name: str) -> Iterator[tuple[Row, Choice, int, int]]:
        for row in self._rows.get(name, ()):
            before, after = row[:2]
            if before in self._around or after in self._around:
                for choice in self._choices(before):
                    following = self._round(after, self._successor(before, choice, after))
                    yield row, choice, self._round(before, choice), following

    def _copy_edges(self) -> None:
        for block in self._around:
            self._added["round_of"] += [(self._round(block, choice), block) for choice in self._choices(block)]
        self._added["jump"] += [(before, after, row[2]) for row, _, before, after in self._edges("jump")]
        for (block, _, condition, when), choice, before, after in self._edges("branch"):
            self._added["branch"].append((before, after, self._seen_from(condition, block, choice), when))
        for (before, after, to, source, when), choice, _, round in self._edges("phi"):
            own = self._seen_from(to, after, self._successor(before, choice, after))
            self._add_phi(before, choice, after, own, source, when)
            if own != to:
                self._added["copy"].append((round, to, own))

    def _copy_instructions(self) -> None:
        for name in ("copy", "operation", "get_by"):
            for row in self._rows.get(name, ()):
                block, to = row[:2]
                for choice in self._choices(block) if to in self._defined_in else ():
                    round, own = self._round(block, choice), self._seen_from(to, block, choice)
                    rest = [
                        self._seen_from(cell, block, choice) if column in _OPERANDS[name] else cell
                        for column, cell in enumerate(row[2:], 2)
                    ]
                    if name == "get_by":
                        self._added["round_read"].append((round, own, *rest, to))
                    else:
                        self._added[name].append((round, own, *rest))
                    if name == "operation":
                        self._added["copy"].append((round, to, own))

    def _in_any_round(self, variable: int, block: int, is_base: bool = False) -> int:
        home = self._defined_in.get(variable)
        # A base keeps its one variable, by which `rules/layers/fresh.dl` knows that two accesses are to one object.
        if home is None or (is_base and self._shared_depth(home, block) == len(self._loops(home))):
            return variable
        if block not in self._around:
            return self._seen_from(variable, block, ())
        union = self._id(block, "union", variable, block)
        for choice in self._choices(block):
            row = self._round(block, choice), union, self._seen_from(variable, block, choice)
            self._added["copy"].append(row)
        return union

    def _redirect_operands(self) -> None:
        rows = self._rows
        for name, columns in _OPERANDS.items():
            for index, row in enumerate(rows.get(name, ())):
                if name not in ("operation", "branch") or row[0] not in self._around:
                    rows[name][index] = tuple(
                        self._in_any_round(cell, row[0], (name, column) in _BASES) if column in columns else cell
                        for column, cell in enumerate(row)
                    )
        for index, (before, after, to, source, when) in enumerate(rows.get("phi", ())):
            if before not in self._around:
                rows["phi"][index] = before, after, to, self._in_any_round(source, before), when
        blocks = {site: block for block, site, _ in rows.get("invoke", ())}
        for index, (site, position, variable) in enumerate(rows.get("pass", ())):
            rows["pass"][index] = site, position, self._in_any_round(variable, blocks[site])

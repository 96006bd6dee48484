"""Joins the facts of files into those of a program."""

from collections.abc import Callable, Iterable
from functools import cache

from jscfa.extractor.facts import FileFacts, Relations, Row, SourceFile
from jscfa.extractor.schema import ALL_COLUMNS, COLUMNS, ID

_Relocator = Callable[[list[Row], list[int]], list[Row]]


def link(files: list[SourceFile], with_rows: bool = True) -> tuple[Relations, int]:
    """Gives each file its `base`, in the order given. Returns the relations and the number of ids."""
    count = 0
    for file in files:
        file.base = count
        count += len(file.facts.owners) if file.facts else 0
    return linked_rows(file.facts for file in files if file.facts and with_rows), count


def linked_rows(files: Iterable[FileFacts]) -> Relations:
    """Each file's ids follow those of the one before."""
    relations: Relations = {name: [] for name in COLUMNS}
    base = 0
    for facts in files:
        end = base + len(facts.owners)
        # Looking ids up is faster than adding, and lets rows share their integers.
        moved = relocated(facts.relations, list(range(base, end))) if base else facts.relations
        for name, rows in moved.items():
            relations.setdefault(name, []).extend(rows)
        base = end
    return relations


def relocated(relations: Relations, ids: list[int]) -> Relations:
    """The relations of one file, with `ids[n]` for its id `n`."""
    return {name: relocator(ALL_COLUMNS[name])(rows, ids) for name, rows in relations.items() if rows}


@cache
def relocator(columns: str) -> _Relocator:
    """Compiles `[(ids[c0], c1) for c0, c1 in rows]` for these column types, to spare a loop over each row."""
    names = [f"c{index}" for index in range(len(columns))]
    values = [f"ids[{name}]" if column == ID else name for name, column in zip(names, columns, strict=True)]
    compiled: _Relocator = eval(f"lambda rows, ids: [({', '.join(values)},) for {', '.join(names)}, in rows]")
    return compiled

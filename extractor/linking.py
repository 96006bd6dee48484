"""Joins the facts of files into those of a program."""

from collections.abc import Callable
from functools import cache

from jscfa.extractor.facts import Relations, Row, SourceFile
from jscfa.extractor.schema import ALL_COLUMNS, COLUMNS, ID

_Relocator = Callable[[list[Row], list[int]], list[Row]]


def link(files: list[SourceFile]) -> tuple[Relations, int]:
    """Gives each file its `base`, in the order given. Returns the relations and the number of ids."""
    relations: Relations = {name: [] for name in COLUMNS}
    count = 0
    for file in files:
        file.base = count
        if file.facts is None:
            continue
        count += len(file.facts.owners)
        # Looking ids up is faster than adding, and lets rows share their integers.
        ids = list(range(file.base, count))
        for name, rows in file.facts.relations.items():
            if rows:
                relations.setdefault(name, []).extend(_relocator(ALL_COLUMNS[name])(rows, ids))
    return relations, count


@cache
def _relocator(columns: str) -> _Relocator:
    """Compiles `[(ids[c0], c1) for c0, c1 in rows]` for these column types, to spare a loop over each row."""
    names = [f"c{index}" for index in range(len(columns))]
    values = [f"ids[{name}]" if column == ID else name for name, column in zip(names, columns, strict=True)]
    relocator: _Relocator = eval(f"lambda rows, ids: [({', '.join(values)},) for {', '.join(names)}, in rows]")
    return relocator

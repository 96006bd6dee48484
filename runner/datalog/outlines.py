"""Writes a column as cells of a fact file, with `_` for the records inside a record."""

from collections.abc import Sequence

from jscfa.datalog.cells import cell_form, write_cell
from jscfa.datalog.columns import Cells, distinct, every, gather, within
from jscfa.datalog.database import Database
from jscfa.datalog.schema import record_width


def outlines(database: Database, root: str, column: Cells) -> Sequence[str]:
    schema = database.schema
    if root not in schema.branches:
        return _plain_cells(database, root, column, nested=False)
    branches = list(schema.branches[root].items())
    records, width = database.records(root, column), record_width(schema.branches[root])
    tags, texts = every(records, 0, width), [""] * len(column)
    for tag in distinct(tags):
        (branch, roots), rows = branches[tag], within(tags, tag, tag)
        form = cell_form(branch, ["_" if part in schema.branches else "%s" for part in roots])
        fields = []
        for position, part in enumerate(roots, 1):
            if part not in schema.branches:
                [field] = database.arrays([part], gather(every(records, position, width), rows).tobytes())
                fields.append(_plain_cells(database, part, field, nested=True))
        for row, cells in zip(rows, zip(*fields, strict=True) if fields else [()] * len(rows), strict=True):
            texts[row] = form % cells
    return texts


def _plain_cells(database: Database, root: str, column: Cells, nested: bool) -> list[str]:
    if root in ("number", "unsigned"):
        return list(map(str, column))
    if root == "float":
        return [write_cell(database.schema, root, cell) for cell in column]
    symbols = database.symbols()
    written = {cell: write_cell(database.schema, root, symbols[cell], nested) for cell in set(column)}
    return list(map(written.__getitem__, column))

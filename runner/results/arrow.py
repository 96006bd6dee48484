"""Hands Python columns to DuckDB as Arrow.

This uses nanoarrow: importing pyarrow, which brings numpy and then pandas, takes longer than writing most results.
"""

import errno
from array import array
from collections.abc import Mapping, Sequence
from typing import Any

import nanoarrow

_ARROW_TYPES = {
    "VARCHAR": nanoarrow.large_string(),
    "INTEGER": nanoarrow.int32(),
    "DOUBLE": nanoarrow.float64(),
    "BOOLEAN": nanoarrow.bool_(),
}


def arrow_table(types: Mapping[str, str], columns: Sequence[Sequence[Any]]) -> Any:
    """A table that DuckDB can scan. `types` gives each column's name and SQL type."""
    try:
        arrays = [_array(sql_type, column) for sql_type, column in zip(types.values(), columns, strict=True)]
    except (RuntimeError, ValueError) as error:
        # It reports a failed allocation by its number, and sometimes inside another error.
        if errno.ENOMEM in (getattr(each, "code", None) for each in (error, error.__cause__, error.__context__)):
            raise MemoryError from None
        raise
    schema = nanoarrow.struct({name: _ARROW_TYPES[sql_type] for name, sql_type in types.items()})
    return nanoarrow.Array(nanoarrow.c_array_from_buffers(schema, len(columns[0]), [None], children=arrays))


def _array(sql_type: str, column: Sequence[Any]) -> Any:
    if sql_type == "INTEGER" and column and (isinstance(column, array) or None not in column):
        return nanoarrow.c_array(column if isinstance(column, array) else array("i", column))
    try:
        return nanoarrow.c_array(list(column), _ARROW_TYPES[sql_type])
    except ValueError:
        if sql_type != "VARCHAR":
            raise
    # A JavaScript string, or a file's name, can hold a lone surrogate, and UTF-8 cannot.
    spelled = [text and text.encode(errors="backslashreplace").decode() for text in column]
    return nanoarrow.c_array(spelled, _ARROW_TYPES[sql_type])

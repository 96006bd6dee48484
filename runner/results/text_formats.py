"""Rows as CSV and JSON that are safe to open, whatever text the analysed code put in them."""

import csv
import json
import math
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any, TextIO

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def write_csv(columns: Sequence[str], rows: Iterable[Sequence[Any]], file: TextIO) -> None:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(map(_csv_cell, columns))
    writer.writerows(map(_csv_cell, row) for row in rows)


def write_json(columns: Sequence[str], rows: Iterable[Sequence[Any]], file: TextIO) -> None:
    """An array of objects, one to a line."""
    keys = _distinct(columns)
    separator = "\n"
    file.write("[")
    for row in rows:
        file.write(separator + json.dumps(dict(zip(keys, map(_json_value, row), strict=True))))
        separator = ",\n"
    file.write("]\n" if separator == "\n" else "\n]\n")


def _csv_cell(cell: object) -> object:
    if isinstance(cell, bool):
        return str(cell).lower()
    if not isinstance(cell, str):
        return cell
    text = _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), cell)
    # A spreadsheet would run such text as a formula. The apostrophe makes it show the text instead.
    return f"'{text}" if _FORMULA.match(cell) else text


def _json_value(value: object) -> object:
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, list | tuple):
        return [_json_value(item) for item in value]
    if isinstance(value, dict):
        return {str(key): _json_value(item) for key, item in value.items()}
    return value if value is None or isinstance(value, str | int) else str(value)


def _distinct(columns: Sequence[str]) -> list[str]:
    """A join can repeat a column's name, and an object cannot."""
    keys: list[str] = []
    for column in columns:
        key, number = column, 0
        while key in keys or (number and key in columns):
            number += 1
            key = f"{column}_{number}"
        keys.append(key)
    return keys

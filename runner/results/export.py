"""Results in the formats of other tools. A partial result says so in each that has room for it."""

import re
from pathlib import Path
from typing import Literal

from jscfa.atomic import replacing
from jscfa.errors import JscfaError, UsageError
from jscfa.results.reader import Database, sql_errors
from jscfa.results.text_formats import write_csv

TableFormat = Literal["csv", "parquet"]


def export_dot(database: Database, path: Path) -> None:
    """Reachable functions, with dashed nodes for what is external. Built-ins are left out."""
    lines = ["digraph calls {", "  rankdir=LR;", "  node [shape=box];"]
    if database.partial_warning:
        lines.append(f"  label={_dot_label(database.partial_warning)};")
    for id, name, file, line in database.rows("SELECT id, name, file, line FROM functions WHERE reachable ORDER BY id"):
        lines.append(f"  f{id} [label={_dot_label(name, f'{file}:{line}')}];")
    edges = database.rows(
        "SELECT DISTINCT caller_id, callee_id, callee FROM calls WHERE kind <> 'native' ORDER BY ALL",
    )
    outside = sorted({name for _, callee, name in edges if callee is None})
    nodes = {name: f"x{number}" for number, name in enumerate(outside)}
    lines += [f"  {node} [label={_dot_label(name)}, style=dashed];" for name, node in nodes.items()]
    lines += [f"  f{caller} -> {nodes[name] if callee is None else f'f{callee}'};" for caller, callee, name in edges]
    with replacing(path) as draft:
        draft.write_text("\n".join([*lines, "}\n"]), encoding="utf-8")


def export_tables(database: Database, table_format: TableFormat, folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise JscfaError(f"{folder}: not a folder; to write one table to a file, add --table")
    folder.mkdir(parents=True, exist_ok=True)
    for table in database.tables():
        export_table(database, table, table_format, folder / f"{table}.{table_format}")


def export_table(database: Database, table: str, table_format: TableFormat, path: Path) -> None:
    if table not in database.tables():
        raise UsageError(f"no table '{table}': choose from {', '.join(database.tables())}")
    sql = database.select_all(table)
    with replacing(path) as draft:
        if table_format == "csv":
            with draft.open("w", encoding="utf-8", newline="") as file:
                write_csv(*database.stream(sql), file)
        else:
            _write_parquet(database, sql, draft)


def _write_parquet(database: Database, sql: str, path: Path) -> None:
    # Through Arrow, because the connection may not touch files.
    from pyarrow import parquet

    with sql_errors():
        batches = database.connection.sql(sql).to_arrow_reader()
        metadata = {"jscfa_partial": database.partial_warning} if database.partial_warning else {}
        with parquet.ParquetWriter(path, batches.schema.with_metadata(metadata)) as writer:
            for batch in batches:
                writer.write_batch(batch)


def _dot_label(*lines: str) -> str:
    """Graphviz reads backslashes and HTML entities even inside quotes."""
    escapes = {"\\": "\\\\", '"': '\\"', "&": "&amp;"}
    safe = (re.sub(r'[\\"&\x00-\x1f\x7f-\x9f]', lambda match: escapes.get(match[0], " "), line) for line in lines)
    return '"' + "\\n".join(safe) + '"'

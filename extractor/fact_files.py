"""Writes relations as Souffle's `.facts` files."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from jscfa.extractor.facts import Row


def write_facts(relations: Mapping[str, Sequence[Row]], directory: Path) -> None:
    """Writes `NAME.facts` for every relation, also an empty one. Symbols must be escaped already."""
    directory.mkdir(parents=True, exist_ok=True)
    for name, rows in relations.items():
        with open(directory / f"{name}.facts", "w", encoding="utf-8", newline="\n") as file:
            if rows:
                line = ("\t".join(["%s"] * len(rows[0])) or "()") + "\n"
                file.write("".join([line % row for row in rows]))

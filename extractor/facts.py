"""What extraction yields: the facts of one file, and of a whole program. `rules/facts.dl` documents the relations."""

from array import array
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

Row = tuple[Any, ...]
Relations = dict[str, list[Row]]
ModuleKind = Literal["commonjs", "esm", "script"]

MODULE = 0
"""A file numbers its functions, regions, variables and sites in one sequence, which starts with the module."""


class Diagnostic(NamedTuple):
    """Something that a user should know about a line, or about a whole file when `line` is None."""

    severity: Literal["error", "warning", "info"]
    line: int | None
    message: str


class Import(NamedTuple):
    """A request for another module, made at `site`."""

    site: int
    specifier: str
    mode: Literal["require", "import"]
    tentative: bool = False
    """The call only looks like an import (a parameter named `require`), so failing to resolve it is no news."""
    is_statement: bool = False
    """TypeScript may compile a statement to `require`, and leave `import()` as it is."""


class Variable(NamedTuple):
    """A source name for the variable `id`. SSA gives a name many ids, and `const a = b` gives an id many names."""

    id: int
    name: str
    function: int
    line: int
    col: int


@dataclass
class FileFacts:
    """The translation of one file, with ids that are local to it."""

    kind: ModuleKind
    relations: Relations = field(default_factory=dict)
    places: "array[int]" = field(default_factory=lambda: array("i"))
    """Start line, start column, end line and end column of each id. From 1, in UTF-16 units, end exclusive."""
    owners: "array[int]" = field(default_factory=lambda: array("i"))
    """For each id, the function (never a region) whose code holds it. The module owns itself."""
    functions: list[tuple[int, str]] = field(default_factory=list)
    """Each function and its name. The module is `<module>`."""
    variables: list[Variable] = field(default_factory=list)
    calls: list[tuple[int, str]] = field(default_factory=list)
    """Each call, `new`, tagged template, JSX element and import written in the source, with its shortened text."""
    imports: list[Import] = field(default_factory=list)
    diagnostics: list[Diagnostic] = field(default_factory=list)


@dataclass
class SourceFile:
    """A file of the program. Its local id `n` is the program's id `base + n`."""

    path: str
    """Relative to the root, with forward slashes."""
    package: str | None
    version: str | None
    status: Literal["ok", "partial", "skipped"]
    is_entry: bool
    text: str
    base: int
    facts: FileFacts | None
    """None for a skipped file."""
    diagnostics: list[Diagnostic]
    """Those of reading, translating and resolving together."""


@dataclass
class Program:
    """The files that the entries import, directly or not, in order of path, and their linked facts."""

    files: list[SourceFile]
    relations: Relations
    """Every relation of `rules/facts.dl`, over program-wide ids. Symbols hold no tab, line break or lone surrogate."""
    id_count: int
    extracted: int
    """How many files were translated rather than taken from the cache."""

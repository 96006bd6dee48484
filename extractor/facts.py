"""What extraction yields: the facts of one file, and of a whole program. `rules/facts.dl` documents the relations."""

from array import array
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

Row = tuple[Any, ...]
Relations = dict[str, list[Row]]
ModuleKind = Literal["commonjs", "esm", "script"]

MODULE = 0
"""A file numbers its functions, regions, variables and sites in one sequence, which starts with the module."""
TEMPLATE = "<template>"
"""The name of the function that stands for the markup of a page or component."""
URL_PREFIX = "\0url:"
"""Marks a specifier as the `src` of a page's script, which resolves as a URL."""
COMPONENT_PREFIX = "\0component:"
"""Marks a specifier as the name of a component that a template uses without importing it."""
WILD = "\1"
"""In the pattern of a specifier, a part that is not a constant."""
ANY_TEXT = "@unknown"
"""Stands for such a part where the analysis does not know its text."""
WORKING_FOLDER = "\2"
"""Before a relative pattern, says that it starts at the working folder."""

Mode = Literal["require", "import", "run"]
"""How a module is loaded. To run one, as a worker does, gives no exports."""


class Diagnostic(NamedTuple):
    """Something that a user should know about a line, or about a whole file when `line` is None."""

    severity: Literal["error", "warning", "info"]
    line: int | None
    message: str


class Import(NamedTuple):
    """A request for another module, made at `site`."""

    site: int
    specifier: str
    mode: Mode
    tentative: bool = False
    """The call only looks like an import (a parameter named `require`), so failing to resolve it is no news."""
    is_statement: bool = False
    """TypeScript may compile a statement to `require`, and leave `import()` as it is."""


class OpenImport(NamedTuple):
    """A request, made at `site`, for whichever modules fit a pattern."""

    site: int
    sort: Literal["name", "glob", "context"]
    """A computed specifier, `import.meta.glob` or `require.context`. The last two have an argument on each line."""
    pattern: str
    mode: Mode
    part: int = 0
    """The variable that holds the one unknown part of a name, if there is one."""

    @property
    def is_bounded(self) -> bool:
        """Whether it starts in a known folder."""
        return self.sort != "name" or self.pattern.startswith(("./", "../", WORKING_FOLDER))


TypeName = int | tuple[str, str]
"""The id of a type, or its name after the specifier of its module. For a name in the same file, that is empty."""
TypeUse = tuple[TypeName, str]
"""A type, and the shape of what holds it."""


class TypeNotes(NamedTuple):
    """What a file says of types. A class goes by the id of its constructor."""

    declared: dict[str, int]
    imported: dict[str, tuple[str, str]]
    exported: dict[str, tuple[str, str]]
    """The names that are not exported where they are declared."""
    passed_on: list[str]
    """The specifiers of `export *`."""
    specifiers: list[str]
    """All that the file imports, also only for its types."""
    subtypes: list[tuple[TypeName, TypeName]]
    members: list[tuple[int, str, list[TypeUse], bool]]
    """Each property that a type declares and does not set, and whether it has a decorator."""
    variables: list[tuple[int, list[TypeUse], bool, bool]]
    """Each with whether the uses are all of its type, and whether it is a literal."""
    written: dict[int, str]
    """The text of the type of each parameter, and of the result of each function."""
    mentioned: list[str]
    """The names that occur in types, after `instanceof`, or before a static member."""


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
    open_imports: list[OpenImport] = field(default_factory=list)
    types: TypeNotes | None = None
    """Only for the project's own files."""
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
    side: str | None = None
    """`browser` or `server`, if the program has both and the file runs only there."""
    needs: list[int] = field(default_factory=list)
    """The program's ids of the modules and classes without which it would not compile."""


GIVEN = "is given by"
"""How the reason starts for an entry that the user has added."""


class Entry(NamedTuple):
    file: str
    export: str | None
    """None for a file that is only run, and `*` for all its exports."""
    role: str
    reason: str


class Dependency(NamedTuple):
    """One of the `dependencies` of a manifest that no script, configuration or other package uses."""

    name: str
    manifest: str
    users: list[int]
    """The modules that import or name it."""


@dataclass
class Application:
    """What is known of the project beside its code. Paths are relative to the root."""

    entries: list[Entry] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    dependencies: list[Dependency] = field(default_factory=list)
    otherwise_used: list[str] = field(default_factory=list)
    """The other dependencies."""
    borrowed: list[str] = field(default_factory=list)
    """The files that are vendored or built."""
    ignored: list[tuple[str, str]] = field(default_factory=list)
    """The patterns of the findings to leave out, each after the folder of the settings."""
    models: list[str] = field(default_factory=list)
    """The absolute paths of those in the settings."""
    typed: list[int] = field(default_factory=list)
    """The modules that declaration files import."""


@dataclass
class Program:
    """The files that the entries import, directly or not, in order of path, and their linked facts."""

    files: list[SourceFile]
    relations: Relations
    """Every relation of `rules/facts.dl`, over program-wide ids. Symbols hold no tab, line break or lone surrogate.

    If it was extracted with a `Memory`, these are only the rows that join files.
    """
    id_count: int
    extracted: int
    """How many files were translated rather than taken from the cache."""
    application: Application = field(default_factory=Application)

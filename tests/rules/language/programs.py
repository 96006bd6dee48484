"""Reads the small programs in `cases/`, and analyses them.

A file there holds many programs:

    === name of the program        starts one, whose first file is main.cjs unless it is named
    not run: why                   Node cannot run it, or a run makes only some of the expected calls
    xfail: why                     the analysis is known to get it wrong
    entries: a.js b.js             what to analyse, if not the first file
    --- lib/other.js               starts a file

A comment `//=> open close:callback !shut` says that its line calls `open`, calls `close` with that `calls.kind`, and
does not call `shut`. Without a kind, a name means a function with source. A name may leave out `.prototype`, and what
stands before a dot. A function called `never` must be unreachable.
"""

import re
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import NamedTuple

from jscfa.analysis import pipeline
from jscfa.extractor.symbols import unescape
from jscfa.options import Options
from jscfa.results.call_tables import CallTables
from jscfa.results.doubt_tables import DoubtTables
from jscfa.results.places import Places
from jscfa.trace.model import Place


class Edge(NamedTuple):
    file: str
    line: int
    callee: str
    kind: str


class Expectation(NamedTuple):
    file: str
    line: int
    text: str

    @property
    def absent(self):
        return self.text.startswith("!")

    def names(self, callee):
        name = self.text.lstrip("!").partition(":")[0]
        return any(f".{full}".endswith(f".{name}") for full in (callee, callee.replace(".prototype.", ".")))

    def matches(self, edge):
        kind = self.text.partition(":")[2]
        right_kind = edge.kind == kind if kind else edge.kind not in ("native", "external")
        return edge[:2] == self[:2] and self.names(edge.callee) and right_kind


@dataclass
class Case:
    name: str
    settings: dict[str, str] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)

    @property
    def entries(self):
        paths = self.settings["entries"].split() if "entries" in self.settings else [next(iter(self.files))]
        return [f"{self.name}/{path}" for path in paths]

    @property
    def expectations(self):
        return [
            Expectation(f"{self.name}/{path}", number, text)
            for path, source in self.files.items()
            for number, line in enumerate(source.splitlines(), 1)
            for text in line.partition("//=>")[2].split()
        ]

    def write(self, root):
        for path, source in self.files.items():
            (root / self.name / path).parent.mkdir(parents=True, exist_ok=True)
            (root / self.name / path).write_text(re.sub(r" ?//=>.*", "", source), encoding="utf-8")


def read_cases():
    for path in sorted(Path(__file__).with_name("cases").glob("*.txt")):
        for text in re.split(r"^=== ", path.read_text(encoding="utf-8"), flags=re.M)[1:]:
            title, *lines = text.splitlines()
            case, file = Case(f"{path.stem}/{title.replace(' ', '-')}"), "main.cjs"
            for line in lines:
                if not case.files and (setting := re.fullmatch(r"(not run|xfail|entries): (.+)", line)):
                    case.settings[setting[1]] = setting[2]
                elif line.startswith("--- "):
                    file = line.removeprefix("--- ")
                else:
                    case.files[file] = case.files.get(file, "") + line + "\n"
            yield case


@cache
def compiled_rules(engine):
    options = Options((".",), engine=engine)
    return pipeline.prepare_engine(pipeline.choose_rules(options), options)


class Graph:
    """What the default policy finds from `entries`."""

    def __init__(self, root, entries, engine="builtin"):
        options = Options(tuple(str(root / entry) for entry in entries), root=str(root), timeout=300, cache=False)
        extraction = pipeline.extract(options)
        solution = pipeline.solve(compiled_rules(engine), extraction, options).solution
        assert not solution.partial
        places = Places(extraction.program)
        tables = CallTables(extraction.program, places, solution)

        def place(id):
            return Place(places.file[id].path, *places.span(id))

        self.edges = {
            Edge(*places.file_and_line(site), places.function_names.get(callee) or unescape(callee), kind)
            for site, callee, kind in tables.edges
        }
        self.pairs = {(place(site), place(callee)) for site, callee, _ in solution.rows("call_edge")}
        self.names = {place(id): name for id, name in places.function_names.items()}
        self.reachable = {place(id) for id, *_, reachable in tables.functions() if reachable}
        self.variables = {variable: len(values) for variable, values in solution.sets("points_to")}


def not_live(root, source, as_dependency=False, models=()):
    """The functions of `source` that are not live, each with its liveness and the kind of its nearest hole."""
    file = root / ("node_modules/part/index.js" if as_dependency else "main.js")
    file.parent.mkdir(parents=True, exist_ok=True)
    (root / "main.js").write_text("require('part');")
    file.write_text(source)
    options = Options((str(root / "main.js"),), root=str(root), cache=False, models=tuple(map(str, models)))
    extraction = pipeline.extract(options)
    places = Places(extraction.program)
    solution = pipeline.solve(compiled_rules("builtin"), extraction, options).solution
    doubt = DoubtTables(places, solution, is_partial=False)
    return {
        name.rpartition(".")[2]: (state, (doubt.nearest_hole(id) or ("", ""))[1])
        for id, name in places.function_names.items()
        if (state := doubt.of_function(id)[0]) != "live"
    }

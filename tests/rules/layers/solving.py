"""Analyses snippets with the layers, and gives the tables without writing a results file."""

import re
from collections import defaultdict
from functools import cache

from jscfa.analysis import pipeline
from jscfa.analysis.layers import RefiningEngine
from jscfa.engines.builtin import BuiltinEngine
from jscfa.options import Options
from jscfa.results.tables import tabulate


@cache
def _prepared(flags, limit):
    options = Options(("unused",), **dict(flags))
    variant = pipeline.choose_rules(options)
    if limit is None:
        return variant, pipeline.prepare_engine(variant, options)
    rules, count = re.subn(r'^(limit\("\w+"), \d+', rf"\1, {limit}", variant.text, flags=re.M)
    assert count
    return variant, RefiningEngine(BuiltinEngine("limited", rules))


class Analysed:
    """`table(name, *columns)` gives a set of rows. `limit` replaces the limits of all approximations."""

    def __init__(self, *paths, limit=None, **flags):
        variant, engine = _prepared(tuple(sorted(item for item in flags.items() if item[0] != "unroll")), limit)
        options = Options(tuple(map(str, paths)), root=str(paths[0].parent), cache=False, **flags)
        extraction = pipeline.extract(options, layers=variant.layers)
        assert not [file.diagnostics for file in extraction.program.files if file.status != "ok"]
        solved = pipeline.solve(engine, extraction, options)
        self.tables = tabulate(extraction.program, solved.solution, layers=variant.layers)

    def table(self, name, *columns):
        stored = dict(zip(self.tables.types[name], self.tables.columns[name], strict=True))
        return set(zip(*(stored[column] for column in columns or stored), strict=True))

    def values(self):
        """For each name, its constants as text and its other types as `<type>`."""
        found = defaultdict(set)
        for name, type, constant in self.table("variable_values", "variable", "type", "constant"):
            found[name].add(f"<{type}>" if constant is None else repr(constant) if type == "string" else constant)
        return dict(found)

    def callees(self, line):
        sites = {site for site, at in self.table("call_sites", "id", "line") if at == line}
        names = dict(self.table("functions", "id", "name"))
        return {names.get(target, target) for site, target, _ in self.tables.edges if site in sites}


def analysed(folder, source, name="main.cjs", **flags):
    (folder / name).write_text(source)
    return Analysed(folder / name, **flags)

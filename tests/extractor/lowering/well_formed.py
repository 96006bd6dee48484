"""Checks that lowered facts keep the contract of rules/facts.dl."""

import re
from collections import defaultdict
from importlib.resources import files

SCHEMA = {
    name: [tuple(column.split(": ")) for column in columns.split(", ")]
    for name, columns in re.findall(r"\.decl (\w+)\((.*)\)", files("jscfa.rules").joinpath("facts.dl").read_text())
}


def check(facts):
    rows = defaultdict(list, facts.relations)
    count = len(facts.owners)
    assert len(facts.places) == 4 * count
    for id in range(count):
        assert (1, 1) <= tuple(facts.places[4 * id : 4 * id + 2]) <= tuple(facts.places[4 * id + 2 : 4 * id + 4])
    for name, found in facts.relations.items():
        for row in found:
            for value, (_, type) in zip(row, SCHEMA[name], strict=True):
                assert isinstance(value, str if type in ("symbol", "Key") else int), (name, row)
                if type in ("Scope", "Var", "Site"):
                    assert (type != "Scope") <= value < count, (name, row)

    functions = {id for id, _ in facts.functions}
    assert functions == {row[0] for row in rows["function"]} == {0} | {row[2] for row in rows["new_function"]}
    assert set(facts.owners) <= functions
    regions = {region: parent for region, parent, _, _ in rows["region"]}
    assert sorted(scope for scope, _ in rows["throw_variable"]) == sorted([*functions, *regions])
    _check_scopes(facts, rows, regions)


def _check_scopes(facts, rows, regions):
    """Every variable is used in a scope that has it, and every cell is read from inside its owner."""
    defined_in, uses = {}, []
    for name, columns in SCHEMA.items():
        if columns[0][0] not in ("scope", "function"):
            continue
        for row in rows[name]:
            for value, (column, type) in zip(row, columns, strict=True):
                if column in ("to", "site"):
                    assert defined_in.setdefault(value, row[0]) == row[0], (name, row)
                    assert facts.owners[value] == regions.get(row[0], row[0]), (name, row)
                elif type == "Var" and column != "cell":
                    uses.append((row[0], value))
    uses += [(defined_in[row[0]], row[-1]) for row in rows["argument"] + rows["spread_argument"] + rows["caught_by"]]
    uses += [(parent, pivot) for _, parent, pivot, _ in rows["region"]]
    uses += [(regions[region], variable) for region, variable in rows["region_input"]]
    outputs = set(rows["region_output"])
    shared = outputs | set(rows["region_input"]) | {(region, pivot) for region, _, pivot, _ in rows["region"]}
    owners = dict(rows["cell"])
    assert len(owners) == len(rows["cell"])
    uses += [(owner, cell) for cell, owner in owners.items()]
    for scope, variable in uses:
        home = defined_in.get(variable, facts.owners[variable])
        assert facts.owners[variable] == regions.get(scope, scope), (scope, variable)
        if scope != home:
            assert (scope, variable) in shared if scope in regions else (home, variable) in outputs, (scope, variable)
    for name in ("define", "define_computed"):
        assert all(defined_in[row[1]] == row[0] for row in rows[name])

    parents = regions | {function: scope for scope, _, function in rows["new_function"]}
    for scope, cell in [(row[0], row[2]) for row in rows["read_cell"]] + [row[:2] for row in rows["write_cell"]]:
        scope = parents[scope]
        while scope != owners[cell]:
            scope = parents[scope]

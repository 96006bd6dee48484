"""Turns the drafts of a walked file into its facts."""

from array import array
from collections import Counter
from collections.abc import Callable
from itertools import repeat
from operator import itemgetter

from tree_sitter import Tree

from jscfa.extractor.facts import MODULE, Diagnostic, FileFacts, Variable
from jscfa.extractor.lowering.context import Context
from jscfa.extractor.lowering.declarations import note_types
from jscfa.extractor.lowering.modules import return_exports
from jscfa.extractor.lowering.places import locate
from jscfa.extractor.lowering.regions import carve_regions
from jscfa.extractor.lowering.schema import OPERANDS
from jscfa.extractor.lowering.specifiers import fold_imports
from jscfa.extractor.lowering.values import Value, leaf, variable


def finish(cx: Context, tree: Tree, add_facts: Callable[[], list[tuple[int, str, int]]] = list) -> FileFacts:
    """`add_facts` runs once the usual facts are whole. It gives more variables with their names and offsets."""
    sheet = cx.sheet
    imports, open_imports = fold_imports(cx)
    types = note_types(cx, tree.root_node) if cx.notes_types else None
    _settle_drafts(cx)
    named = _named_variables(cx)
    return_exports(cx)
    rows = sheet.rows
    rows["cell"] = [(cell, sheet.owners[cell]) for cell in sorted(sheet.cells)]
    rows["module"] = [(MODULE, cx.kind)]
    _describe_functions(cx)
    carve_regions(sheet)
    named += add_facts()

    ids, names, offsets = zip(*named, strict=True) if named else ((), (), ())
    places = locate(cx.source, [*sheet.offsets, *offsets, *(offset for offset, _ in cx.warnings)])
    others = places[2 * len(sheet.offsets) :]
    del places[2 * len(sheet.offsets) :]
    described = zip(ids, names, map(sheet.owners.__getitem__, ids), others[::2], others[1::2], strict=False)
    variables = list(map(tuple.__new__, repeat(Variable), described))
    warnings = zip(others[2 * len(named) :: 2], [message for _, message in cx.warnings], strict=True)
    return FileFacts(
        kind=cx.kind,
        relations={name: found for name, found in rows.items() if found},
        places=places,
        owners=array("i", sheet.owners),
        functions=sorted((function.id, name) for function, name in cx.functions),
        variables=variables,
        calls=cx.calls,
        imports=imports,
        open_imports=open_imports,
        types=types,
        diagnostics=[Diagnostic("warning", line, message) for line, message in sorted(set(warnings))],
    )


def _settle_drafts(cx: Context) -> None:
    """Replaces the values in drafted rows by variables. Settling a value adds the rows that define it."""
    drafts, rows, numbers = cx.drafts, cx.sheet.rows, cx.sheet.numbers
    functions = {function.id: function for function, _ in cx.functions}

    def needed(scope: int, value: Value) -> int:
        if isinstance(value, int):
            return value or functions[scope].empty_variable()
        return (value.id if value.id >= 0 else value.settle()) or functions[scope].empty_variable()

    def key_variable(scope: int, site: int, key: Value) -> int:
        """Booleans, null and undefined have no variable. As keys, they are strings."""
        return variable(key) or variable(leaf(functions[scope], "primitive", "string", cx.sheet.span(site)))

    # Most rows are loads, calls and arguments, and most of their operands have a variable by now.
    for name in ("load", "call"):
        rows[name] += [
            (scope, site, id if (id := base if isinstance(base, int) else base.id) > 0 else needed(scope, base), last)
            for scope, site, base, last in drafts[name]
        ]
    for name in ("argument", "spread_argument"):
        rows[name] += [
            (site, index, id)
            for site, index, value in drafts[name]
            if (id := value if isinstance(value, int) else value.id) > 0 or (id and (id := value.settle()))
        ]
    for scope, site, index, value in drafts["counted_argument"]:
        rows["argument"].append((site, index, needed(scope, value)))
    for name in ("enumerate", "iterate", "unpack", "await", "write_global"):
        rows[name] += [(scope, to, needed(scope, base)) for scope, to, base in drafts[name]]
    for scope, site, base, key, value in drafts["store"]:
        rows["store"].append((scope, site, needed(scope, base), key, needed(scope, value)))
    for scope, object, key, value, role in drafts["define"]:
        rows["define"].append((scope, object, key, needed(scope, value), role))
    for scope, object, key, value, role in drafts["define_computed"]:
        rows["define_computed"].append((scope, object, needed(scope, key), needed(scope, value), role))
    for scope, site, object, value in drafts["copy_properties"]:
        rows["copy_properties"].append((scope, site, object, needed(scope, value)))
    for scope, site, base, key in drafts["load_computed"]:
        base, key = needed(scope, base), key_variable(scope, site, key)
        if key in numbers:
            rows["load"].append((scope, site, base, "@element"))
        else:
            rows["load_computed"].append((scope, site, base, key))
    for scope, site, base, key, value in drafts["store_computed"]:
        base, key, value = needed(scope, base), key_variable(scope, site, key), needed(scope, value)
        if key in numbers:
            rows["store"].append((scope, site, base, "@anyindex", value))
        else:
            rows["store_computed"].append((scope, site, base, key, value))
    for function, catcher, value, span in drafts["convert"]:
        if (operand := variable(value)) and operand not in numbers:
            site = cx.sheet.new_id(span, function.id)
            rows["convert"].append((function.id, site, operand))
            rows["caught_by"] += [(site, catcher)] if catcher else []
    thrown = [(scope, to, id) for scope, to, value in drafts["assign"] if (id := variable(value))]
    rows["assign"] += dict.fromkeys(thrown)
    rows["return_variable"] += [(scope, id) for scope, value in drafts["return_variable"] if (id := variable(value))]


def _named_variables(cx: Context) -> list[tuple[int, str, int]]:
    """Each variable that a write gives a source name, with that name and the offset of the write."""
    named = []
    for binding in cx.bindings:
        seen = set()
        for write in binding.writes:
            id = write.id if write.id >= 0 else write.settle()
            if id and id not in seen:
                seen.add(id)
                named.append((id, binding.name, binding.span[0] if binding.is_shared else write.span[0]))
    return named


def _describe_functions(cx: Context) -> None:
    rows, owners = cx.sheet.rows, cx.sheet.owners
    sizes: Counter[int] = Counter()
    for name in OPERANDS.keys() - {"convert"}:
        sizes.update(map(itemgetter(0), rows[name]))
    for id in sorted((function.id for function, _ in cx.functions[1:]), reverse=True):
        sizes[owners[id]] += sizes[id]
    rows["function"] = [(function.id, function.kind, sizes[function.id]) for function, _ in cx.functions]
    rows["throw_variable"] = [(function.id, function.thrown) for function, _ in cx.functions]

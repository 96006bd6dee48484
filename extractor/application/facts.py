"""The facts that say how an application starts, and what may load the files that no start is seen to load."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator

from jscfa.extractor.application.layout import Layout, declared_dependencies
from jscfa.extractor.application.survey import Survey
from jscfa.extractor.facts import GIVEN, MODULE, Entry, Relations, Row, SourceFile
from jscfa.extractor.file_types import PAGES, extension
from jscfa.extractor.graphs import closure
from jscfa.extractor.imports import Imports
from jscfa.extractor.resolution.file_system import is_within, join
from jscfa.extractor.resolution.tsconfig import split_package
from jscfa.extractor.symbols import as_name, escape_name, unescape

_MANY_ORPHANS = 10
_HANDLER = re.compile(r"""(?:\son[a-z]{3,}=\\?["']|javascript:)([^<>\n]{1,200})""", re.I)
_CALLED = re.compile(r"[A-Za-z_$][\w$]*(?=[(.])")
_FILE_NAME = re.compile(r"(?<![\w./@-])[\w./@-]+\.(?:[cm]?[jt]sx?|vue|svelte|astro)\b")


def add_start_facts(
    survey: Survey, layout: Layout, imports: Imports, files: dict[str, SourceFile], relations: Relations
) -> None:
    analysed = {path: file for path, file in files.items() if file.facts is not None}
    entries = [entry for entry in survey.entries if entry.file in analysed]
    starts = {entry.file for entry in entries}
    spare = {path for path, file in analysed.items() if file.is_entry and path not in starts}
    relations["entry"] = [(file.base,) for file in analysed.values() if file.is_entry]
    relations["spare"] = sorted((files[path].base,) for path in spare)
    product = {entry.file for entry in entries if entry.role == "production"}
    relations["auxiliary"] = sorted((files[path].base,) for path in starts - product)
    relations["dependency"] = [(file.base,) for path, file in analysed.items() if not imports.is_own(path)]
    relations["public_module"] = [(files[entry.file].base,) for entry in entries if entry.export == "*"]
    named = (entry for entry in entries if entry.export not in (None, "*"))
    relations["entry_export"] = [(files[each.file].base, escape_name(as_name(str(each.export)))) for each in named]
    borrowed = {
        files[path].base + site for path in survey.borrowed & analysed.keys() for site in _open_sites(files[path])
    }
    relations["open_import"] = [
        (site, "package" if site in borrowed else reach) for site, reach in relations["open_import"]
    ]
    loaded = {path: imports.loaded_by(path) for path in analysed}
    imported = {target for targets in loaded.values() for target in targets}
    for path, file in analysed.items():
        if layout.folders and imports.is_own(path) and path not in survey.borrowed:
            found = [
                (var, each) for var, each in (_named_by_strings(path, file, layout) if spare else ()) if each in spare
            ]
            if spare and path not in survey.configurations:
                found += [(var, each) for var, each in _in_named_folders(path, file, layout, imported) if each in spare]
            found += _named_by_imports(path, layout, imports)
            relations["names_file"] += sorted(
                {(file.base + id, files[each].base) for id, each in found if each in analysed and each != path}
            )
    if layout.folders:
        own = [path for path, file in analysed.items() if file.is_entry and path not in survey.borrowed]
        relations["unexplained"] = [
            (files[start].base, files[path].base) for start, path in _unexplained(layout, entries, own, loaded, files)
        ]
        projects = [file for path, file in analysed.items() if imports.is_own(path)]
        relations["namesake"] = _namesakes(projects)
        relations["markup_call"] = sorted({row for file in projects for row in _markup_calls(file)})
    if any(extension(path) in PAGES or (file.facts and file.facts.kind == "script") for path, file in analysed.items()):
        from jscfa.extractor.application.sides import sides

        found_sides = sides(files, loaded, entries, survey.commanded)
        for path, file in analysed.items():
            file.side = found_sides.get(path)
        relations["side"] = [(file.base, file.side) for file in analysed.values() if file.side]


def _unexplained(
    layout: Layout, entries: list[Entry], own: list[str], loaded: dict[str, list[str]], files: dict[str, SourceFile]
) -> Iterator[tuple[str, str]]:
    """The orphans of each package that is mostly orphans, with one of its entries. Tests and tools do not count."""
    paths = {file.base: path for path, file in files.items() if file.facts}
    uses = {path: [*each, *(paths[id] for id in files[path].needs if id in paths)] for path, each in loaded.items()}
    reached = closure((entry.file for entry in entries), uses)
    starts = {layout.home_of(entry.file): entry.file for entry in entries if entry.role == "production"}
    told = {layout.home_of(entry.file) for entry in entries if entry.reason.startswith(GIVEN)}
    auxiliary = {entry.file for entry in entries if entry.role != "production"}
    by_home: dict[str, list[str]] = defaultdict(list)
    for path in own:
        by_home[layout.home_of(path)] += [path] if path not in auxiliary else []
    for home, members in by_home.items():
        orphans = [path for path in members if path not in reached]
        if home in starts and home not in told and len(orphans) >= max(_MANY_ORPHANS, len(members) // 2 + 1):
            yield from ((starts[home], path) for path in orphans)


def _namesakes(files: list[SourceFile]) -> list[Row]:
    facts = [(file.base, file.facts) for file in files if file.facts]
    read = {name for _, each in facts for _, _, name in each.relations.get("read_global", ())}
    at_top = (
        (variable.name, base, base + variable.id)
        for base, each in facts
        for variable in (each.variables if each.kind != "script" else ())
        if variable.function == MODULE and variable.name in read
    )
    return sorted(set(at_top))


def _markup_calls(file: SourceFile) -> Iterator[Row]:
    """Each is placed at the first id on its line, or else at the module."""
    assert file.facts is not None
    lines, line, position = file.facts.places[::4], 1, 0
    for found in _HANDLER.finditer(file.text):
        line, position = line + file.text.count("\n", position, found.start()), found.start()
        id = file.base + (lines.index(line) if line in lines else MODULE)
        yield from ((id, name) for name in _CALLED.findall(found[1]))


def _open_sites(file: SourceFile) -> list[int]:
    return [request.site for request in file.facts.open_imports] if file.facts else []


def _named_by_strings(path: str, file: SourceFile, layout: Layout) -> list[tuple[int, str]]:
    assert file.facts is not None
    found = []
    for _, var, symbol in file.facts.relations.get("string_literal", ()):
        if "." in symbol:
            text = unescape(symbol)
            found += [(var, each) for name in _FILE_NAME.findall(text) for each in layout.ending(name)]
            found += [(var, each) for each in layout.named(text, os.path.dirname(path))] if text[0] == "." else []
    return found


def _in_named_folders(path: str, file: SourceFile, layout: Layout, imported: set[str]) -> Iterator[tuple[int, str]]:
    """A package may load what is in a folder. Deeper files count only if none of the folder's own is imported."""
    assert file.facts is not None
    rows = file.facts.relations
    joins = {site for site, key in rows.get("method_call", ()) if key in ("join", "resolve")}
    here = {var for _, var, name in rows.get("read_global", ()) if name == "__dirname"}
    joins |= {site for site, _, var in rows.get("argument", ()) if var in here}
    pieces = {var for site, index, var in rows.get("argument", ()) if site in joins and index >= 0}
    pieces |= {right for _, _, left, right in rows.get("concat", ()) if left in here}
    for _, var, text in rows.get("string_literal", ()):
        if text.strip("./") and (var in pieces or (text[0] != "/" and "/" in text)):
            for start in (os.path.dirname(path), layout.home_of(path)):
                folder = join(start, unescape(text).lstrip("/"))
                inside = layout.below(folder) if not is_within(path, folder) else []
                direct = [each for each in inside if os.path.dirname(each) == folder]
                yield from ((var, each) for each in (inside if imported.isdisjoint(direct) else direct))


def _named_by_imports(path: str, layout: Layout, imports: Imports) -> list[tuple[int, str]]:
    """An import that leads nowhere, and names no package of another's, may go through an alias that is not known."""
    found = []
    missing = [request for request, (kind, _) in imports.links[path] if kind == "missing" and request.mode != "run"]
    around = layout.packages_around(os.path.dirname(path)) if missing else []
    declared = set().union(*map(declared_dependencies, around)) - layout.workspace.keys()
    for request in missing:
        if not request.specifier.startswith(".") and split_package(request.specifier)[0] not in declared:
            tail = re.sub(r"^\0\w+:|^[@~#$]|[?#].*", "", request.specifier)
            found += [(request.site, each) for each in layout.ending(tail)]
    return found

"""The facts that say how an application starts, and what may load the files that no start is seen to load."""

import os
import re

from jscfa.extractor.application.layout import Layout, declared_dependencies
from jscfa.extractor.application.survey import Survey
from jscfa.extractor.facts import Relations, SourceFile
from jscfa.extractor.file_types import PAGES, extension
from jscfa.extractor.imports import Imports
from jscfa.extractor.resolution.tsconfig import split_package
from jscfa.extractor.symbols import as_name, escape_name, unescape

_FILE_NAME = re.compile(r"[\w./@-]*\w\.(?:[cm]?[jt]sx?|vue|svelte|astro)\b")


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
    for path, file in analysed.items():
        if spare and imports.is_own(path) and path not in survey.borrowed:
            found = _named_files(path, file, layout, imports)
            relations["names_file"] += sorted(
                {(file.base + id, files[each].base) for id, each in found if each in spare and each != path}
            )
    if any(extension(path) in PAGES or (file.facts and file.facts.kind == "script") for path, file in analysed.items()):
        from jscfa.extractor.application.sides import sides

        found_sides = sides(files, {path: imports.loaded_by(path) for path in analysed}, entries, survey.commanded)
        for path, file in analysed.items():
            file.side = found_sides.get(path)
        relations["side"] = [(file.base, file.side) for file in analysed.values() if file.side]


def _open_sites(file: SourceFile) -> list[int]:
    return [request.site for request in file.facts.open_imports] if file.facts else []


def _named_files(path: str, file: SourceFile, layout: Layout, imports: Imports) -> list[tuple[int, str]]:
    """By its strings, and by its imports that lead nowhere, which may go through an alias that is not known."""
    assert file.facts is not None
    found = []
    for _, var, symbol in file.facts.relations.get("string_literal", ()):
        if "." in symbol:
            text = unescape(symbol)
            found += [(var, each) for name in _FILE_NAME.findall(text) for each in layout.ending(name)]
            found += [(var, each) for each in layout.named(text, os.path.dirname(path))] if text[0] == "." else []
    missing = [request for request, (kind, _) in imports.links[path] if kind == "missing" and request.mode != "run"]
    around = layout.packages_around(os.path.dirname(path)) if missing else []
    declared = set().union(*map(declared_dependencies, around))
    for request in missing:
        if not request.specifier.startswith(".") and split_package(request.specifier)[0] not in declared:
            tail = re.sub(r"^\0\w+:|^[@~#$]|[?#].*", "", request.specifier)
            found += [(request.site, each) for each in layout.ending(tail)]
    return found

"""Small projects on disk, and readable views of what is extracted from them."""

import json

from jscfa.extractor.program import extract


def write(root, files):
    """A value is text, bytes, an object for JSON, or `link(target)`."""
    for name, content in files.items():
        path = root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, link):
            path.symlink_to(content)
        elif isinstance(content, dict):
            path.write_text(json.dumps(content))
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return root


class link(str):
    """The target of a symbolic link."""


def extracted(root, files, *entries, **options):
    write(root, files)
    return extract([root / entry for entry in entries or ["."]], root, **options)


def file(program, path):
    return next(file for file in program.files if file.path == path)


def paths(program):
    return [file.path for file in program.files]


def modules(program, relation):
    by_id = {file.base: file.path for file in program.files if file.facts}
    return [by_id[module] for (module,) in program.relations[relation]]


def imports(program, path):
    """Where the imports of a file lead, in order: a path, `outside:NAME` or `data`."""
    by_id = {file.base: file.path for file in program.files if file.facts}
    rows = [(site, by_id[module]) for site, module in program.relations["resolves_to"]]
    rows += [(site, f"outside:{name}") for site, name in program.relations["resolves_outside"]]
    rows += [(site, "data") for (site,) in program.relations["resolves_to_data"]]
    importer = file(program, path)
    return [target for site, target in sorted(rows) if 0 <= site - importer.base < len(importer.facts.owners)]


def calls(source_file):
    """The line, column and text of each call."""
    facts = source_file.facts
    return sorted((*facts.places[4 * site : 4 * site + 2], text) for site, text in facts.calls)


def messages(source_file):
    return [(diagnostic.line, diagnostic.message) for diagnostic in source_file.diagnostics]

"""Tells the code that runs only in a browser from the code that runs only on a server."""

from jscfa.extractor.application.conventions import customs
from jscfa.extractor.facts import Entry, SourceFile
from jscfa.extractor.file_types import PAGES, extension, installed_package
from jscfa.extractor.graphs import closure
from jscfa.extractor.resolution.builtins import BUILTINS


def sides(
    files: dict[str, SourceFile], imports: dict[str, list[str]], entries: list[Entry], commanded: set[str]
) -> dict[str, str]:
    """For the files that have one, `browser` or `server`. Empty unless the program has both."""
    analysed = {path: file.facts for path, file in files.items() if file.facts}

    def needs_node(path: str) -> bool:
        specifiers = (request.specifier for request in analysed[path].imports) if path in analysed else ()
        return any(each in BUILTINS or each.startswith("node:") or each in customs()["servers"] for each in specifiers)

    tools = {entry.file for entry in entries if entry.role != "production"} | commanded
    imported = {target for path, targets in imports.items() if extension(path) not in PAGES for target in targets}
    scripts = {path for path, facts in analysed.items() if facts.kind == "script"} - tools - imported
    pages = scripts | {path for path in analysed if extension(path) in PAGES}
    if not pages:
        return {}
    browser = closure(pages, imports)
    starts = {entry.file for entry in entries if entry.role == "production"} - browser
    importers: dict[str, list[str]] = {}
    for path, targets in imports.items():
        for target in targets:
            importers.setdefault(target, []).append(path)
    for_node = closure((path for path in analysed if not installed_package(path) and needs_node(path)), importers)
    servers = starts & (for_node | commanded)
    # What another start loads may be bundled for a page.
    server = closure(servers, imports) - browser - closure(starts - servers, imports)
    browser -= closure(starts | (tools - pages), imports)
    return dict.fromkeys(browser, "browser") | dict.fromkeys(server, "server") if browser and server else {}

"""The files that a package offers to other code."""

import os
import re
from collections.abc import Iterator
from typing import Any

from jscfa.extractor.file_types import ASSETS, extension, is_declaration
from jscfa.extractor.resolution.file_system import Package, join
from jscfa.extractor.resolution.locator import Locator
from jscfa.extractor.resolution.package_maps import all_exports, best_key


def public_files(package: Package, locator: Locator, sources: set[str]) -> set[str]:
    """What `exports`, `main`, `module` and `bin` name. `sources` are the files that patterns may match."""
    exports = package.manifest.get("exports")
    commands = package.manifest.get("bin")
    targets: list[tuple[str, Any]] = [(".", main) for main in map(package.text, ("main", "module")) if main]
    if exports is None and not targets:
        targets.append((".", "index.js"))
    targets += all_exports(exports)
    targets += [("bin", path) for path in (commands.values() if isinstance(commands, dict) else [commands])]
    found: set[str] = set()
    has_main = False
    for subpath, target in targets:
        if not isinstance(target, str) or not _is_code(target):
            continue
        path = join(package.directory, target)
        if "*" in subpath and "*" in target:
            found.update(_matches(exports, subpath, [path, *locator.source_places(package, path)], sources))
            continue
        built, source = locator.find(path), locator.source_of(package, path)
        # Build output that Git ignores would only repeat the sources.
        files = [file for file in (built, source) if file]
        found.update(sources.intersection(files) or files[:1])
        has_main |= subpath == "." and bool(files)
    if not has_main and any(subpath == "." for subpath, _ in targets) and (index := locator.source_index(package)):
        found.add(index)
    return set(filter(_is_code, found))


def _is_code(path: str) -> bool:
    return not is_declaration(path) and extension(path) not in ASSETS and extension(path) != ".node"


def _matches(exports: Any, subpath: str, patterns: list[str], sources: set[str]) -> Iterator[str]:
    for pattern in patterns:
        stem, suffix = os.path.splitext(pattern)
        if suffix not in (".js", ".mjs", ".cjs"):
            stem = pattern
        expression = re.escape(stem).replace(r"\*", "(.+)", 1).replace(r"\*", r"\1")
        matcher = re.compile(expression if stem == pattern else rf"{expression}\.[cm]?[jt]sx?")
        for file in sources:
            if (match := matcher.fullmatch(file)) and match.groups():
                # A more specific key, such as `"./internal/*": null`, takes the file away.
                key = best_key(exports, subpath.replace("*", match[1].replace(os.sep, "/")))
                if key is not None and key[0] == subpath:
                    yield file

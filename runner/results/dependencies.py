"""The dependencies that a program declares and never imports. No file of theirs is in the results."""

import os

from jscfa.extractor.facts import Program
from jscfa.extractor.patterns import relative
from jscfa.extractor.resolution.file_system import FileSystem, is_within


def unimported_dependencies(program: Program, root: str) -> list[tuple[str, str]]:
    """Each with the path of the entry's `package.json` that has it in `dependencies`."""
    files = FileSystem()
    folders = {os.path.normpath(os.path.join(root, file.path, os.pardir)) for file in program.files if file.is_entry}
    around = (package for folder in folders for package in (files.package_scope(folder), files.named_package(folder)))
    manifests = {each.directory: each.manifest for each in around if each and is_within(each.directory, root)}
    specifiers = {request.specifier for file in program.files if file.facts for request in file.facts.imports}
    used = {"/".join(specifier.split("/")[: 2 if specifier.startswith("@") else 1]) for specifier in specifiers}
    used.update(file.package for file in program.files if file.package)
    return sorted(
        (name, relative(os.path.join(directory, "package.json"), root))
        for directory, manifest in manifests.items()
        if isinstance(declared := manifest.get("dependencies"), dict)
        for name in declared
        if name not in used and not name.startswith("@types/")
    )

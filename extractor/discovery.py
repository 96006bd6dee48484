"""Finds the entries of a program, and decides which files belong to it."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field

from jscfa.extractor import footprint
from jscfa.extractor.errors import ExtractionError
from jscfa.extractor.file_types import ASSETS, extension, installed_package, is_source
from jscfa.extractor.ignoring import Ignoring, ignoring_above
from jscfa.extractor.patterns import Patterns
from jscfa.extractor.resolution.file_system import FileSystem, Package, is_within
from jscfa.extractor.resolution.locator import Locator
from jscfa.extractor.resolution.public_files import public_files

_NEVER_ENTERED = frozenset({"node_modules", ".git", ".hg", ".svn", ".yarn", ".pnp.cjs", ".pnp.loader.mjs"})


class Scope:
    """The files that `deps`, `include` and `exclude` leave in. A file that is named outright always is."""

    def __init__(
        self,
        named: list[str],
        root: str,
        deps: bool,
        include: Sequence[str],
        exclude: Sequence[str],
        gitignore: bool = True,
        unwanted: Patterns | None = None,
    ) -> None:
        self.gitignore = gitignore
        self.affordable: set[str] | None = None
        """The folders of the installed packages to analyse, if not all."""
        self.too_heavy: set[str] = set()
        """The project's vendored and built files that are not analysed."""
        self._named = set(named)
        self._own_packages = None if deps else {None, *map(installed_package, named)}
        self._include = self._patterns(include, root)
        self._excludes = list(filter(None, [self._patterns(exclude, root), unwanted]))

    def admits(self, path: str) -> bool:
        return self.wants(path) and not self.leaves_out(path)

    def leaves_out(self, path: str) -> bool:
        """Whether it would cost too much."""
        if path in self.too_heavy:
            return True
        return self.affordable is not None and (installed_package(path) or "") not in self.affordable

    def wants(self, path: str) -> bool:
        if path in self._named:
            return True
        if self._own_packages is not None and installed_package(path) not in self._own_packages:
            return False
        if self._include is not None and not self._include.verdict(path):
            return False
        return not any(patterns.verdict(path) for patterns in self._excludes)

    @staticmethod
    def _patterns(globs: Sequence[str], root: str) -> Patterns | None:
        anchored = [glob[1:] if glob.startswith("./") else glob for glob in globs]
        return Patterns(anchored, root, strict=True) if globs else None


@dataclass
class Entries:
    """All paths are real."""

    files: set[str] = field(default_factory=set)
    named: set[str] = field(default_factory=set)
    """The files that were named outright."""
    public: set[str] = field(default_factory=set)
    packages: list[Package] = field(default_factory=list)
    folders: list[str] = field(default_factory=list)
    """Those that were named."""
    package_folders: set[str] = field(default_factory=set)
    """Those in them that have a `package.json`, with a name or without."""
    others: set[str] = field(default_factory=set)
    """The files in them that are neither source nor ignored."""
    skipped: dict[str, str] = field(default_factory=dict)
    """Folders that could not be searched, with the reason."""


def discover(paths: Sequence[str], files: FileSystem, locator: Locator, scope: Scope) -> Entries:
    entries = Entries()
    for path in paths:
        real = os.path.realpath(path)
        if not os.path.lexists(path):
            raise ExtractionError(f"{path}: no such file or folder")
        if files.is_directory(real):
            _add_folder(entries, path, files, locator, scope)
        elif extension(real) in ASSETS and not is_source(real):
            raise ExtractionError(f"{path}: not a JavaScript or TypeScript file")
        else:
            entries.files.add(real)
            entries.named.add(real)
    return entries


def _add_folder(entries: Entries, path: str, files: FileSystem, locator: Locator, scope: Scope) -> None:
    folder = os.path.realpath(path)
    # What is installed came in a tarball, where a `.gitignore` means nothing.
    outer = ignoring_above(folder) if scope.gitignore and not installed_package(folder) else None
    sources, others, package_folders = _walk(folder, outer, entries.skipped)
    if outer and outer.gitignores and not sources:
        sources, others, package_folders = _walk(folder, Ignoring((), outer.repository), entries.skipped)
    inner = filter(None, (files.package_at(inner) for inner in sorted(package_folders - {folder})))
    packages = [package for package in inner if package.text("name")]
    if own := files.package_at(folder) or files.named_package(folder):
        packages.insert(0, own)
    offered = {files.real_path(file) for package in packages for file in public_files(package, locator, sources)}
    public = {file for file in offered if is_within(file, folder)}
    if not sources and not public:
        raise ExtractionError(f"{path}: {entries.skipped.get(folder, 'no JavaScript or TypeScript source found')}")
    entries.files.update(filter(scope.admits, sources | public))
    entries.public.update(filter(scope.admits, public))
    entries.packages += packages
    entries.folders.append(folder)
    entries.package_folders |= package_folders
    entries.others |= others


def _walk(top: str, outer: Ignoring | None, skipped: dict[str, str]) -> tuple[set[str], set[str], set[str]]:
    """The source files below `top`, the other files, and the folders that have a `package.json`."""
    sources: set[str] = set()
    others: set[str] = set()
    packages: set[str] = set()
    visited = set()
    stack = [(top, outer)]
    while stack:
        folder, ignoring = stack.pop()
        if folder in visited:
            continue
        visited.add(folder)
        footprint.listing(folder)
        try:
            with os.scandir(folder) as listing:
                children = {child.name: child for child in listing}
        except OSError as error:
            skipped[folder] = f"cannot be read: {error.strerror}"
            continue
        ignoring = ignoring and ignoring.inside(folder, ".git" in children, ".gitignore" in children)
        if "package.json" in children:
            packages.add(folder)
        for name, child in sorted(children.items()):
            is_link = child.is_symlink()
            is_folder = os.path.isdir(child.path) if is_link else child.is_dir()
            wanted = name not in _NEVER_ENTERED and (is_folder or not name.startswith("._"))
            if not wanted or (ignoring and ignoring.leaves_out(child.path, is_folder)):
                continue
            if not is_folder:
                found = sources if is_source(name) else others
                found.add(os.path.realpath(child.path) if is_link and os.path.exists(child.path) else child.path)
            elif not is_link:
                stack.append((child.path, ignoring))
            elif is_within(folder, real := os.path.realpath(child.path)) or is_within(top, real):
                skipped[child.path] = "a symbolic link to a folder that holds it"
            elif not is_within(real, top):
                stack.append((real, ignoring and Ignoring()))
    return sources, others, packages

"""Remembered answers about files, folders and packages. Paths are absolute strings."""

import os
import stat
from typing import Any, NamedTuple

from jscfa.extractor import footprint
from jscfa.extractor.errors import SkippedFile
from jscfa.extractor.reading import read_json


class Package(NamedTuple):
    directory: str
    manifest: dict[str, Any]

    def text(self, field: str) -> str | None:
        value = self.manifest.get(field)
        return value if isinstance(value, str) and value else None


class FileSystem:
    def __init__(self) -> None:
        self.problems: dict[str, str] = {}
        """Why each configuration file that could not be used was ignored."""
        self._statuses: dict[str, os.stat_result | None] = {}
        self._real_paths: dict[str, str] = {}
        self._module_folders: dict[str, list[str]] = {}
        self._json: dict[str, dict[str, Any] | None] = {}
        self._scopes: dict[str, Package | None] = {}

    def is_file(self, path: str) -> bool:
        """Like Node, takes all that is no folder for a file."""
        status = self._status(path)
        return status is not None and not stat.S_ISDIR(status.st_mode)

    def is_directory(self, path: str) -> bool:
        status = self._status(path)
        return status is not None and stat.S_ISDIR(status.st_mode)

    def size(self, path: str) -> int:
        status = self._status(path)
        return status.st_size if status else 0

    def real_path(self, path: str) -> str:
        """`path` must exist."""
        if path not in self._real_paths:
            directory, name = os.path.split(path)
            if name in ("", os.curdir, os.pardir) or os.path.islink(path):
                self._real_paths[path] = os.path.realpath(path)
            else:
                self._real_paths[path] = os.path.join(self.real_path(directory), name)
        return self._real_paths[path]

    def json(self, path: str) -> dict[str, Any] | None:
        """None for a missing file. A broken one counts as empty, and is listed in `problems`."""
        if path not in self._json:
            try:
                self._json[path] = read_json(path) if self.is_file(path) else None
            except SkippedFile as reason:
                self.problems[path] = str(reason)
                self._json[path] = {}
        return self._json[path]

    def package_at(self, directory: str) -> Package | None:
        manifest = self.json(os.path.join(directory, "package.json"))
        return None if manifest is None else Package(directory, manifest)

    def package_scope(self, directory: str) -> Package | None:
        """The nearest `package.json` at or above `directory`, short of a `node_modules`."""
        if directory not in self._scopes:
            parent, name = os.path.split(directory)
            package = None
            if name != "node_modules":
                package = self.package_at(directory) or (self.package_scope(parent) if name else None)
            self._scopes[directory] = package
        return self._scopes[directory]

    def named_package(self, directory: str) -> Package | None:
        """Like `package_scope`, but passes over the nameless manifests that only set the `type` of a folder."""
        package = self.package_scope(directory)
        while package is not None and package.text("name") is None:
            parent, name = os.path.split(package.directory)
            package = self.package_scope(parent) if name else None
        return package

    def installed(self, name: str, directory: str) -> list[str]:
        """Where `name` would lie in each `node_modules` that code in `directory` sees, nearest first."""
        return [join(modules, name) for modules in self._modules_seen_from(directory)]

    def _modules_seen_from(self, directory: str) -> list[str]:
        if directory not in self._module_folders:
            parent, folder = os.path.split(directory)
            modules = os.path.join(directory, "node_modules")
            own = [modules] if folder != "node_modules" and self.is_directory(modules) else []
            self._module_folders[directory] = own + self._modules_seen_from(parent) if folder else own
        return self._module_folders[directory]

    def _status(self, path: str) -> os.stat_result | None:
        if path not in self._statuses:
            try:
                self._statuses[path] = os.stat(path)
            except (OSError, ValueError):
                self._statuses[path] = None
            footprint.probed(path, self._statuses[path])
        return self._statuses[path]


def join(directory: str, relative: str) -> str:
    return os.path.normpath(os.path.join(directory, relative))


def is_within(path: str, directory: str) -> bool:
    return path == directory or path.startswith(os.path.join(directory, ""))

"""Resolves the specifier of an import."""

import os
import re
from typing import Literal, NamedTuple

from jscfa.extractor.file_types import ASSETS, LANGUAGES, extension, is_declaration, is_source
from jscfa.extractor.resolution.builtins import BUILTINS
from jscfa.extractor.resolution.file_system import FileSystem, Package, is_within, join
from jscfa.extractor.resolution.locator import Locator
from jscfa.extractor.resolution.package_maps import CONDITIONS, export_target, import_target
from jscfa.extractor.resolution.tsconfig import TsConfigs, split_package

_RELATIVE = re.compile(r"\.\.?(?:/|$)|/")
_FOLDER = re.compile(r"(?:^|/)\.{0,2}$")
_REMOTE = re.compile(r"[a-z][a-z0-9+.-]*:|//", re.IGNORECASE)
_QUERY = re.compile(r"(?<=.)[?#].*", re.DOTALL)


class Resolution(NamedTuple):
    kind: Literal["module", "data", "addon", "builtin", "missing"]
    target: str
    """The real path of the file, the name of the built-in module, or why nothing was found."""


class _Request(NamedTuple):
    specifier: str
    directory: str
    mode: str
    typescript: bool


class Resolver:
    def __init__(self, files: FileSystem) -> None:
        self.workspace: dict[str, Package] = {}
        """Packages by name, to fall back on where they have not been linked into `node_modules`."""
        self._files = files
        self._configs = TsConfigs(files)
        self.locator = Locator(files, self._configs)
        self._known: dict[_Request, Resolution] = {}

    def resolve(self, specifier: str, importer: str, mode: str) -> Resolution:
        """`importer` is a real path. `mode` is require or import."""
        typescript = LANGUAGES.get(extension(importer), "javascript") != "javascript"
        request = _Request(specifier, os.path.dirname(importer), mode, typescript)
        if request not in self._known:
            found = self._resolve(request)
            if found.kind == "missing" and (plain := _url_path(specifier)) != specifier:
                found = self._resolve(request._replace(specifier=plain))
            self._known[request] = found
        return self._known[request]

    def resolve_url(self, url: str, page: str, root: str) -> Resolution:
        """The `src` of a script. The root of the site is unknown, so each folder from the page's to `root` is tried."""
        if _REMOTE.match(url):
            return Resolution("missing", "it is not a local file")
        path = _url_path(url)
        folders = [os.path.dirname(page)]
        if path.startswith("/"):
            while folders[-1] != root and is_within(folders[-1], root):
                folders.append(os.path.dirname(folders[-1]))
            folders += [os.path.join(folder, "public") for folder in folders]
        found = (self.locator.find(join(folder, path.lstrip("/"))) for folder in folders)
        return self._classify(next(filter(None, found), None), "require")

    def _resolve(self, request: _Request) -> Resolution:
        specifier = request.specifier
        if specifier.startswith("node:"):
            return Resolution("builtin", specifier.removeprefix("node:"))
        if _RELATIVE.match(specifier) or os.path.isabs(specifier):
            return self._classify(self._find(join(request.directory, specifier), request), request.mode)
        # Aliases come first for TypeScript. For JavaScript they must not change what Node would load.
        if request.typescript and specifier not in BUILTINS and (alias := self._alias(request)):
            return self._classify(alias, request.mode)
        found = self._internal(request) if specifier.startswith("#") else self._package(request)
        if found.kind == "missing" and (alias := self._alias(request)):
            return self._classify(alias, request.mode)
        return found

    def _find(self, path: str, request: _Request) -> str | None:
        folder_only = _FOLDER.search(request.specifier) is not None
        return self.locator.find(path, typescript=request.typescript, folder_only=folder_only)

    def _alias(self, request: _Request) -> str | None:
        for config in self._configs.governing(request.directory):
            for candidate in config.candidates(request.specifier):
                found = self._find(candidate, request._replace(typescript=True))
                if found and not is_declaration(found):
                    return found
        return None

    def _internal(self, request: _Request) -> Resolution:
        package = self._files.package_scope(request.directory)
        imports = package.manifest.get("imports") if package else None
        target = import_target(imports, request.specifier, CONDITIONS[request.mode])
        if package is None or target is None:
            return Resolution("missing", 'it is not among the "imports" of package.json')
        if target.startswith("./"):
            return self._classify(self.locator.find_target(package, _url_path(target)), request.mode)
        return self._package(request._replace(specifier=target, directory=package.directory))

    def _package(self, request: _Request) -> Resolution:
        if request.specifier in BUILTINS:
            return Resolution("builtin", request.specifier)
        if not request.specifier or _REMOTE.match(request.specifier):
            return Resolution("missing", "it is not a local file")
        name, subpath = split_package(request.specifier)
        scope = self._files.package_scope(request.directory)
        if scope and scope.text("name") == name and scope.manifest.get("exports") is not None:
            return self._exported(scope, subpath, request)
        folders = self._files.installed(name, request.directory)
        if name in self.workspace:
            folders.append(self.workspace[name].directory)
        for folder in folders:
            package = self._files.package_at(folder)
            if package and package.manifest.get("exports") is not None:
                return self._exported(package, subpath, request)
            # An installed package runs its built files. One of the workspace is followed into its sources.
            typescript = request.typescript and package is not None and not self.locator.is_installed(package)
            if found := self._find(join(folder, subpath), request._replace(typescript=typescript)):
                return self._classify(found, request.mode)
        if any(map(self._files.is_directory, folders)):
            return Resolution("missing", "the package has no such file")
        return Resolution("missing", "the package is not installed")

    def _exported(self, package: Package, subpath: str, request: _Request) -> Resolution:
        exports = package.manifest["exports"]
        target = export_target(exports, subpath, CONDITIONS[request.mode])
        if target is None and request.typescript:
            # The compiler may turn an `import` into a `require`, or drop it for naming only types.
            target = export_target(exports, subpath, CONDITIONS["require"])
            target = target or export_target(exports, subpath, frozenset({"types"}))
        if target is None:
            return Resolution("missing", "the package does not export it")
        return self._classify(self.locator.find_target(package, _url_path(target)), request.mode)

    def _classify(self, path: str | None, mode: str) -> Resolution:
        if path is None:
            return Resolution("missing", "no such file")
        path = self._files.real_path(path)
        suffix = extension(path)
        if suffix == ".node":
            return Resolution("addon", path)
        if suffix in ASSETS or is_declaration(path):
            return Resolution("data", path)
        # `require` runs a file of unknown type as JavaScript. Only a bundler can `import` one, as an asset.
        return Resolution("module" if mode == "require" or not suffix or is_source(path) else "data", path)


def _url_path(url: str) -> str:
    path = _QUERY.sub("", url).removeprefix("file://")
    if "%" not in path:
        return path
    from urllib.parse import unquote

    return unquote(path)

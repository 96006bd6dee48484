"""Resolves the specifier of an import."""

import os
import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from jscfa.extractor.file_types import ASSETS, COMPONENTS, LANGUAGES, extension, is_declaration, is_source
from jscfa.extractor.resolution.builtins import BUILTINS
from jscfa.extractor.resolution.file_system import FileSystem, Package, is_within, join
from jscfa.extractor.resolution.locator import Locator
from jscfa.extractor.resolution.package_maps import CONDITIONS, export_target, import_target
from jscfa.extractor.resolution.tsconfig import TsConfig, TsConfigs, split_package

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
    importer: str
    mode: str
    """As it is written."""
    is_statement: bool

    @property
    def directory(self) -> str:
        return os.path.dirname(self.importer)

    @property
    def typescript(self) -> bool:
        return LANGUAGES.get(extension(self.importer), "javascript") != "javascript"


class Resolver:
    def __init__(self, files: FileSystem) -> None:
        self._workspace: dict[str, Package] = {}
        self._files = files
        self._configs = TsConfigs(files)
        self.locator = Locator(files, self._configs)

    def use_workspace(self, packages: dict[str, Package]) -> None:
        """Packages by name, to fall back on where they have not been linked into `node_modules`."""
        self._workspace = packages
        self._configs.use_workspace(packages)

    def resolve(self, specifier: str, importer: str, mode: str, is_statement: bool = True) -> Resolution:
        """`importer` is a real path. `mode` is require or import, and an import is a statement or a call."""
        request = _Request(specifier, importer, mode, is_statement)
        found = self._resolve(request)
        if found.kind == "missing" and (plain := _url_path(specifier)) != specifier:
            return self._resolve(request._replace(specifier=plain))
        return found

    def mapped(self, specifier: str, importer: str) -> list[str]:
        """Where `paths` and `baseUrl` put a specifier, whether or not a file is there."""
        places = []
        for config in self._configs.governing(importer):
            places += (config.mapped(specifier) or ("", []))[1]
            places += [join(config.base_url, specifier)] if config.base_url else []
        return places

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
            return self._classify(self._relative(request), request.mode)
        if self._aliases_come_first(request) and (alias := self._typed_alias(request)):
            return self._classify(alias, request.mode)
        found = self._internal(request) if specifier.startswith("#") else self._package(request, request.directory)
        if found.kind == "missing" and (alias := self._typed_alias(request) or self._loose_alias(request)):
            return self._classify(alias, request.mode)
        return found

    def _config(self, request: _Request) -> TsConfig | None:
        return next(iter(self._configs.governing(request.importer)), None)

    def _typed(self, path: str, request: _Request) -> str | None:
        config = self._config(request)
        suffixes = config.module_suffixes if config else ("",)
        return self.locator.find_typed(path, suffixes, folder_only=_names_folder(request))

    def _relative(self, request: _Request) -> str | None:
        path = join(request.directory, request.specifier)

        def places() -> Iterator[str]:
            yield path
            if config := self._config(request):
                yield from config.merged(path)

        typed = (self._typed(place, request) for place in places() if request.typescript)
        loose = (self.locator.find(place, folder_only=_names_folder(request)) for place in places())
        return next(filter(None, typed), None) or next(filter(None, loose), None)

    def _aliases_come_first(self, request: _Request) -> bool:
        """They do for TypeScript. For JavaScript they must not change what Node would load."""
        if request.typescript or request.specifier not in BUILTINS:
            return request.typescript
        suffix = extension(request.importer)
        has_foreign_syntax = suffix == ".js" and request.mode == "import" and request.is_statement
        return suffix in (".jsx", *COMPONENTS) or (has_foreign_syntax and not self._in_module_package(request))

    def _typed_alias(self, request: _Request) -> str | None:
        """What TypeScript finds by `paths`, or by `baseUrl` where none of their keys matches."""
        config = self._config(request)
        if config is None:
            return None
        key, places = config.mapped(request.specifier) or ("*", [])
        if key == "*" and request.specifier in BUILTINS and self._has_types_of_node(request):
            return None
        if not places and config.base_url:
            places = [join(config.base_url, request.specifier)]
        if config.follows_node and self._emitted_mode(request) == "import":
            places = list(filter(extension, places))  # Node adds neither an extension nor `index`.
        for place in places:
            # A target that spells its extension means that very file.
            is_exact = key == request.specifier and is_source(place) and self._files.is_file(place)
            found = place if is_exact else self._typed(place, request)
            if found and found != request.importer and not is_declaration(found):
                return found
        return None

    def _has_types_of_node(self, request: _Request) -> bool:
        """They declare Node's modules, and for the compiler a declared module comes before any file."""
        package = self._files.package_scope(request.directory)
        tables = [package.manifest.get(name) for name in ("dependencies", "devDependencies")] if package else []
        return request.typescript and (
            any(isinstance(table, dict) and "@types/node" in table for table in tables)
            or any(map(self._files.is_directory, self._files.installed("@types/node", request.directory)))
        )

    def _loose_alias(self, request: _Request) -> str | None:
        """What a bundler would find by them. Where any name matches, `NAME.json` is rather a package's settings."""
        for config in self._configs.governing(request.importer):
            key, mapped = config.mapped(request.specifier) or ("*", [])
            places = [(place, key == "*") for place in mapped]
            places += [(join(config.base_url, request.specifier), True)] if config.base_url else []
            for place, matches_any in places:
                found = self._typed(place, request) or self.locator.find(place, folder_only=_names_folder(request))
                if not found or found == request.importer or is_declaration(found):
                    continue
                is_spelled = "/" in request.specifier or (found == place and extension(found) != "")
                if not matches_any or is_spelled or is_source(found):
                    return found
        return None

    def _in_module_package(self, request: _Request) -> bool:
        package = self._files.package_scope(request.directory)
        return package is not None and package.text("type") == "module"

    def _emitted_mode(self, request: _Request) -> str:
        suffix, config = extension(request.importer), self._config(request)
        if request.mode == "import" and config is not None:
            return config.emitted_mode(suffix, request.is_statement, self._in_module_package(request))
        return "require" if suffix == ".cts" and request.is_statement else request.mode

    def _conditions(self, request: _Request) -> list[frozenset[str]]:
        """Sets to try in turn. Unlike Node, TypeScript goes on where a target does not exist."""
        if not request.typescript:
            return [CONDITIONS[request.mode]]
        mode, config = self._emitted_mode(request), self._config(request)
        own = frozenset({mode, "default"}) if config and config.is_for_bundler else CONDITIONS[mode]
        # Another tool may emit the other kind of import, and one that names only types is dropped.
        others = [CONDITIONS[mode], *CONDITIONS.values(), frozenset({"types"})]
        return list(dict.fromkeys([own | config.custom_conditions if config else own, own, *others]))

    def _internal(self, request: _Request) -> Resolution:
        package = self._files.package_scope(request.directory)
        found = Resolution("missing", 'it is not among the "imports" of package.json')
        for conditions in self._conditions(request):
            target = package and import_target(package.manifest.get("imports"), request.specifier, conditions)
            if package and target and target.startswith("./"):
                found = self._target(package, target, request)
            elif package and target:
                found = self._package(request._replace(specifier=target), package.directory)
            if found.kind != "missing":
                break
        return found

    def _package(self, request: _Request, directory: str) -> Resolution:
        if request.specifier in BUILTINS:
            return Resolution("builtin", request.specifier)
        if not request.specifier or _REMOTE.match(request.specifier):
            return Resolution("missing", "it is not a local file")
        name, subpath = split_package(request.specifier)
        scope = self._files.package_scope(directory)
        if scope and scope.text("name") == name and scope.manifest.get("exports") is not None:
            return self._exported(scope, subpath, request)
        folders = self._files.installed(name, directory)
        if name in self._workspace:
            folders.append(self._workspace[name].directory)
        for folder in folders:
            package = self._files.package_at(folder)
            if package and package.manifest.get("exports") is not None:
                return self._exported(package, subpath, request)
            path = join(folder, subpath)
            typed = self._typed(path, request) if package and self._runs_sources(package, request) else None
            if found := typed or self.locator.find(path, folder_only=_names_folder(request)):
                return self._classify(found, request.mode)
        if any(map(self._files.is_directory, folders)):
            return Resolution("missing", "the package has no such file")
        return Resolution("missing", "the package is not installed")

    def _runs_sources(self, package: Package, request: _Request) -> bool:
        """An installed package runs its built files. One of the workspace is followed into its sources."""
        return request.typescript and not self.locator.is_installed(package)

    def _exported(self, package: Package, subpath: str, request: _Request) -> Resolution:
        found = Resolution("missing", "the package does not export it")
        for conditions in self._conditions(request):
            if target := export_target(package.manifest["exports"], subpath, conditions):
                found = self._target(package, target, request)
            if found.kind != "missing":
                break
        return found

    def _target(self, package: Package, target: str, request: _Request) -> Resolution:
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


def _names_folder(request: _Request) -> bool:
    return _FOLDER.search(request.specifier) is not None


def _url_path(url: str) -> str:
    path = _QUERY.sub("", url).removeprefix("file://")
    if "%" not in path:
        return path
    from urllib.parse import unquote

    return unquote(path)

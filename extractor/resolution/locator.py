"""From a path as written to a file: extensions, folders, and the sources of files that are not built yet."""

import os

from jscfa.extractor.file_types import installed_package
from jscfa.extractor.resolution.file_system import FileSystem, Package, is_within, join
from jscfa.extractor.resolution.tsconfig import TsConfigs

_NODE = (".js", ".json", ".node")
_TYPESCRIPT = (".ts", ".tsx", ".js", ".jsx")
_ANY = (*_TYPESCRIPT, ".json", ".mjs", ".cjs", ".mts", ".cts", ".vue", ".svelte", ".node", ".d.ts")
_COMPILED_FROM = {".js": (".ts", ".tsx", ".jsx"), ".jsx": (".tsx", ".ts"), ".mjs": (".mts",), ".cjs": (".cts",)}
_TYPESCRIPT_TRIES = {
    **dict.fromkeys([".js", ".ts"], _TYPESCRIPT),
    **dict.fromkeys([".jsx", ".tsx"], (".tsx", ".ts", ".jsx", ".js")),
    **dict.fromkeys([".mjs", ".mts"], (".mts", ".mjs")),
    **dict.fromkeys([".cjs", ".cts"], (".cts", ".cjs")),
    ".json": (".json",),
}
_DECLARED_IN = {".js": ".d.ts", ".mjs": ".d.mts", ".cjs": ".d.cts"}
_BUILD_FOLDERS = frozenset({"dist", "build", "lib", "out", "esm", "cjs", "es", "commonjs", "umd"})


class Locator:
    def __init__(self, files: FileSystem, configs: TsConfigs) -> None:
        self._files = files
        self._configs = configs

    def find(self, path: str, *, folder_only: bool = False) -> str | None:
        """What Node finds; failing that, what any bundler would."""
        for extensions in (_NODE, _ANY):
            found = (None if folder_only else self._file(path, extensions)) or self._folder(path, extensions)
            if found:
                return found
        return None

    def find_typed(self, path: str, suffixes: tuple[str, ...] = ("",), *, folder_only: bool = False) -> str | None:
        """What TypeScript finds, but for declarations. `suffixes` are its `moduleSuffixes`."""
        stem, written = os.path.splitext(path)

        def first(stem: str, extensions: tuple[str, ...]) -> str | None:
            return next(
                filter(self._files.is_file, (stem + each + end for end in extensions for each in suffixes)), None
            )

        found = None if folder_only else first(stem, _TYPESCRIPT_TRIES.get(written, ())) or first(path, _TYPESCRIPT)
        if found is None and self._files.package_at(path) is not None:
            found = self._folder(path, _TYPESCRIPT)
        return found or first(os.path.join(path, "index"), _TYPESCRIPT)

    def find_target(self, package: Package, target: str) -> str | None:
        """The file that `exports` or `imports` names in full."""
        path = join(package.directory, target)
        if self._files.is_file(path):
            return path
        return None if self.is_installed(package) else self.source_of(package, path)

    def is_installed(self, package: Package) -> bool:
        """Whether it lies in a `node_modules`, and is not only linked there."""
        return installed_package(self._files.real_path(package.directory)) is not None

    def source_of(self, package: Package, built: str) -> str | None:
        """The file from which `built` is, or would be, compiled."""
        for path in (*self.source_places(package, built), built):
            stem, suffix = os.path.splitext(path)
            found = self._file(path, _ANY) or self._file(stem if suffix in _COMPILED_FROM else path, _ANY)
            if found := found or self._index(path, _ANY):
                return found
        return None

    def source_places(self, package: Package, built: str) -> list[str]:
        """`built` moved from the output folder to the source folder, by `tsconfig.json` and then by custom."""
        source = os.path.join(package.directory, "src")
        places = []
        for config in self._configs.building(package.directory):
            if config.out_dir and is_within(built, config.out_dir):
                roots = [config.root_dir] if config.root_dir else [source, package.directory, config.directory]
                places += [join(root, os.path.relpath(built, config.out_dir)) for root in roots]
        parts = os.path.relpath(built, package.directory).split(os.sep)
        while len(parts) > 1 and parts[0] in _BUILD_FOLDERS:
            del parts[0]
            places.append(os.path.join(source, *parts))
        return places

    def source_index(self, package: Package) -> str | None:
        """Beside `package.json` only TypeScript counts, as JavaScript there would not need to be built."""
        found = self._index(os.path.join(package.directory, "src"), _ANY)
        return found or self._index(package.directory, (".ts", ".tsx"))

    def _file(self, path: str, extensions: tuple[str, ...]) -> str | None:
        candidates = [path]
        if extensions is not _NODE:
            stem, suffix = os.path.splitext(path)
            candidates[:0] = [stem + source for source in _COMPILED_FROM.get(suffix, ())]
            if extensions is _ANY and suffix in _DECLARED_IN:
                candidates.append(stem + _DECLARED_IN[suffix])
        candidates += [path + suffix for suffix in extensions]
        return next(filter(self._files.is_file, candidates), None)

    def _index(self, folder: str, extensions: tuple[str, ...]) -> str | None:
        return next(filter(self._files.is_file, (os.path.join(folder, f"index{end}") for end in extensions)), None)

    def _folder(self, folder: str, extensions: tuple[str, ...]) -> str | None:
        if not self._files.is_directory(folder):
            return None
        package = self._files.package_at(folder)
        if package is None:
            return self._index(folder, extensions)
        fields = ("main", "module") if extensions is _ANY else ("main",)
        mains = [join(folder, main) for main in map(package.text, fields) if main]
        for main in mains:
            # A package runs its built files, even where their sources lie beside them.
            found = self._file(main, _NODE) or self._file(main, extensions) or self._index(main, extensions)
            if found:
                return found
        found = self._index(folder, extensions)
        if found or extensions is not _ANY:
            return found
        return next(filter(None, (self.source_of(package, main) for main in mains)), None) or self.source_index(package)

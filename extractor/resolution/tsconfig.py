"""The parts of `tsconfig.json` and `jsconfig.json` that say where modules are."""

import os
from dataclasses import dataclass
from typing import Any

from jscfa.extractor.resolution.file_system import FileSystem, join
from jscfa.extractor.resolution.package_maps import CONDITIONS, best_key, export_target

_Options = dict[str, tuple[Any, str]]
"""Each compiler option, and the folder of the file that set it."""


@dataclass(frozen=True)
class TsConfig:
    """Folders and the targets of `paths` are absolute."""

    base_url: str | None
    paths: dict[str, list[str]]
    out_dir: str | None
    root_dir: str | None

    def candidates(self, specifier: str) -> list[str]:
        """Where `paths` and `baseUrl` put a specifier that is not relative, best first."""
        found = []
        if match := best_key(self.paths, specifier):
            key, star = match
            found = [os.path.normpath(target.replace("*", star or "")) for target in self.paths[key]]
        return [*found, join(self.base_url, specifier)] if self.base_url else found


class TsConfigs:
    def __init__(self, files: FileSystem) -> None:
        self._files = files
        self._governing: dict[str, list[TsConfig]] = {}

    def governing(self, directory: str) -> list[TsConfig]:
        """The nearest configuration, then those beside it that build the same sources."""
        if directory not in self._governing:
            parent, name = os.path.split(directory)
            found = []
            if name != "node_modules":
                found = self._in_directory(directory) or (self.governing(parent) if name else [])
            self._governing[directory] = found
        return self._governing[directory]

    def _in_directory(self, directory: str) -> list[TsConfig]:
        for name in ("tsconfig.json", "jsconfig.json"):
            path = os.path.join(directory, name)
            if (config := self._files.json(path)) is not None:
                references = [item.get("path") for item in _as_list(config.get("references")) if isinstance(item, dict)]
                others = [join(directory, other) for other in references if isinstance(other, str)]
                others.append(os.path.join(directory, "tsconfig.build.json"))
                beside = [other for other in others if os.path.dirname(other) == directory]
                return [self._load(file) for file in (path, *beside) if self._files.is_file(file)]
        return []

    def _load(self, path: str) -> TsConfig:
        options = self._options(path, set())

        def absolute(value: str, base: str) -> str:
            return join(base, value.replace("\\", "/").replace("${configDir}", os.path.dirname(path)))

        def folder(option: str) -> str | None:
            value, base = options.get(option, (None, ""))
            return absolute(value, base) if isinstance(value, str) else None

        base_url = folder("baseUrl")
        table, base = options.get("paths", (None, ""))
        paths = {
            key: [absolute(target, base_url or base) for target in _as_list(targets) if isinstance(target, str)]
            for key, targets in (table.items() if isinstance(table, dict) else ())
        }
        return TsConfig(base_url, paths, folder("outDir"), folder("rootDir"))

    def _options(self, path: str, extending: set[str]) -> _Options:
        config = self._files.json(path) or {}
        directory = os.path.dirname(path)
        options: _Options = {}
        extending = extending | {path}
        for name in _as_list(config.get("extends")):
            parent = self._find_parent(name, directory) if isinstance(name, str) else None
            if parent is not None and parent not in extending:
                options |= self._options(parent, extending)
        own = config.get("compilerOptions")
        if isinstance(own, dict):
            options |= {option: (value, directory) for option, value in own.items()}
        return options

    def _find_parent(self, name: str, directory: str) -> str | None:
        candidates = []
        if name.startswith(".") or os.path.isabs(name):
            candidates.append(join(directory, name))
        else:
            package_name, subpath = split_package(name)
            for folder in self._files.installed(package_name, directory):
                package = self._files.package_at(folder)
                if package is not None:
                    target = export_target(package.manifest.get("exports"), subpath, CONDITIONS["require"])
                    default = package.text("tsconfig") if subpath == "." else None
                    candidates += [join(folder, file) for file in (target, default) if file and file.endswith(".json")]
                candidates += [join(folder, subpath), join(folder, f"{subpath}/tsconfig.json")]
        files = (file for candidate in candidates for file in (candidate, f"{candidate}.json"))
        return next((self._files.real_path(file) for file in files if self._files.is_file(file)), None)


def split_package(specifier: str) -> tuple[str, str]:
    """`@scope/name/file` is the package `@scope/name` and the subpath `./file`."""
    name = "/".join(specifier.split("/")[: 2 if specifier.startswith("@") else 1])
    return name, "." + specifier[len(name) :]


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]

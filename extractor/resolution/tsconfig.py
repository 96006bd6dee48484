"""The parts of `tsconfig.json` and `jsconfig.json` that say where modules are, and which of them governs a file."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from jscfa.extractor.resolution.file_sets import FileSet
from jscfa.extractor.resolution.file_system import FileSystem, Package, is_within, join
from jscfa.extractor.resolution.package_maps import CONDITIONS, export_target

_Settings = dict[str, tuple[Any, str]]
"""Each compiler option and list of files, and the folder of the file that set it."""
_NODE_FORMATS = ("node16", "node18", "node20", "nodenext")
_FILE_LISTS = ("files", "include", "exclude")


@dataclass(frozen=True, eq=False)
class TsConfig:
    """Folders and the targets of `paths` are absolute. The values of `module` and the like are in lower case."""

    directory: str
    members: FileSet
    references: list[str]
    base_url: str | None
    paths: dict[str, list[str]]
    root_dirs: list[str]
    out_dir: str | None
    root_dir: str | None
    module: str | None
    module_resolution: str | None
    target: str | None
    custom_conditions: frozenset[str]
    module_suffixes: tuple[str, ...]

    def mapped(self, specifier: str) -> tuple[str, list[str]] | None:
        """The key of `paths` that matches, and where it puts `specifier`. Of equal prefixes, the first wins."""
        if specifier in self.paths:
            return specifier, self.paths[specifier]
        for key in sorted((key for key in self.paths if key.count("*") == 1), key=lambda key: -key.index("*")):
            prefix, suffix = key.split("*")
            if specifier.startswith(prefix) and specifier[len(prefix) :].endswith(suffix):
                star = specifier[len(prefix) : len(specifier) - len(suffix)]
                return key, [os.path.normpath(star.join(target.rsplit("*", 1))) for target in self.paths[key]]
        return None

    def merged(self, path: str) -> list[str]:
        """The same place in the other `rootDirs`."""
        own = max((root for root in self.root_dirs if is_within(path, root)), key=len, default=None)
        if own is None:
            return []
        return [join(root, os.path.relpath(path, own)) for root in self.root_dirs if root != own]

    def emitted_mode(self, suffix: str, is_statement: bool, in_module_package: bool) -> str:
        """Whether an `import` statement or call in a file that ends in `suffix` runs as import or as require."""
        follows_node = self.follows_node
        if not is_statement and (follows_node or self.module == "preserve"):
            return "import"
        if suffix in (".cts", ".mts"):
            return "import" if suffix == ".mts" else "require"
        if self.module is not None and not follows_node:
            return "require" if self.module in ("commonjs", "amd", "umd") else "import"
        is_modern = not follows_node and (self.target not in (None, "es3", "es5") or self.is_for_bundler)
        return "import" if in_module_package or is_modern else "require"

    @property
    def follows_node(self) -> bool:
        return (self.module or self.module_resolution) in _NODE_FORMATS

    @property
    def is_for_bundler(self) -> bool:
        return self.module_resolution == "bundler" or (self.module_resolution is None and self.module == "preserve")


class TsConfigs:
    def __init__(self, files: FileSystem) -> None:
        self._files = files
        self._workspace: dict[str, Package] = {}
        self._loaded: dict[str, TsConfig] = {}
        self._above: dict[str, list[TsConfig]] = {}
        self._projects: dict[TsConfig, list[TsConfig]] = {}
        self._governing: dict[str, list[TsConfig]] = {}

    def use_workspace(self, packages: dict[str, Package]) -> None:
        """From now on `extends` finds these, linked or not."""
        self._workspace = packages
        for known in (self._loaded, self._above, self._projects, self._governing):
            known.clear()

    def governing(self, file: str) -> list[TsConfig]:
        """The project that includes `file`, or else the one that comes closest. Then the nearest, if it is another."""
        if file not in self._governing:
            above = self._configs_above(os.path.dirname(file))
            projects = (project for config in above for project in self._referenced(config))
            owner = next((project for project in projects if file in project.members), None)
            if owner is None and above:
                near = [each for each in self._beside(above[0]) if is_within(file, each.directory)]
                owner = max(near, key=lambda project: project.members.closeness(file))
            self._governing[file] = [] if owner is None else list(dict.fromkeys([owner, above[0]]))
        return self._governing[file]

    def building(self, directory: str) -> list[TsConfig]:
        """Those that may compile the package in `directory`."""
        above = self._configs_above(directory)
        projects = self._beside(above[0]) if above else []
        return [
            each for each in projects if each.directory == above[0].directory or is_within(each.directory, directory)
        ]

    def _beside(self, config: TsConfig) -> list[TsConfig]:
        build = os.path.join(config.directory, "tsconfig.build.json")
        return [config, *self._referenced(config)[:-1], *([self._load(build)] if self._files.is_file(build) else [])]

    def _configs_above(self, directory: str) -> list[TsConfig]:
        """The nearest first, short of a `node_modules`."""
        if directory not in self._above:
            parent, name = os.path.split(directory)
            found = []
            if name != "node_modules":
                paths = (os.path.join(directory, file) for file in ("tsconfig.json", "jsconfig.json"))
                found = [self._load(path) for path in paths if self._files.is_file(path)]
                found += self._configs_above(parent) if name else []
            self._above[directory] = found
        return self._above[directory]

    def _referenced(self, config: TsConfig) -> list[TsConfig]:
        """All that `config` leads to, itself last: a file that two include belongs to the one that is referenced."""
        seen = {config}

        def visit(project: TsConfig) -> Iterator[TsConfig]:
            for other in map(self._load, filter(self._files.is_file, project.references)):
                if other not in seen:
                    seen.add(other)
                    yield from visit(other)
            yield project

        if config not in self._projects:
            self._projects[config] = list(visit(config))
        return self._projects[config]

    def _load(self, path: str) -> TsConfig:
        if path not in self._loaded:
            self._loaded[path] = self._read(path)
        return self._loaded[path]

    def _read(self, path: str) -> TsConfig:
        settings, directory = self._settings(path, set()), os.path.dirname(path)

        def absolute(value: str, base: str) -> str:
            return join(base, value.replace("\\", "/").replace("${configDir}", directory))

        def texts(name: str) -> list[str]:
            return _texts(settings.get(name, (None, ""))[0])

        def places(name: str) -> list[str]:
            return [absolute(value, settings[name][1]) for value in texts(name)]

        def folder(name: str) -> str | None:
            return next(iter(places(name)), None)

        def word(name: str) -> str | None:
            return next((value.lower() for value in texts(name)), None)

        given = {name for name in _FILE_LISTS if isinstance(settings.get(name, (None, ""))[0], list)}
        include = places("include") if given & {"files", "include"} else [os.path.join(directory, "**", "*")]
        exclude = places("exclude") if "exclude" in given else places("outDir") + places("declarationDir")
        listed = _as_list((self._files.json(path) or {}).get("references"))
        others = [
            absolute(each, directory) for item in listed if isinstance(item, dict) for each in _texts(item.get("path"))
        ]
        table, base = settings.get("paths", (None, ""))
        return TsConfig(
            directory=directory,
            members=FileSet(places("files"), include, exclude),
            references=[other if other.endswith(".json") else os.path.join(other, "tsconfig.json") for other in others],
            base_url=folder("baseUrl"),
            paths={
                key: [absolute(target, folder("baseUrl") or base) for target in _texts(targets)]
                for key, targets in (table.items() if isinstance(table, dict) else ())
            },
            root_dirs=places("rootDirs"),
            out_dir=folder("outDir"),
            root_dir=folder("rootDir"),
            module=word("module"),
            module_resolution=word("moduleResolution"),
            target=word("target"),
            custom_conditions=frozenset(texts("customConditions")),
            module_suffixes=tuple(texts("moduleSuffixes")) or ("",),
        )

    def _settings(self, path: str, extending: set[str]) -> _Settings:
        config = self._files.json(path) or {}
        directory = os.path.dirname(path)
        settings: _Settings = {}
        extending = extending | {path}
        for name in _texts(config.get("extends")):
            parent = self._find_parent(name, directory)
            if parent is not None and parent not in extending:
                settings |= self._settings(parent, extending)
        own = config.get("compilerOptions")
        if isinstance(own, dict):
            settings |= {option: (value, directory) for option, value in own.items() if option not in _FILE_LISTS}
        return settings | {name: (config[name], directory) for name in _FILE_LISTS if name in config}

    def _find_parent(self, name: str, directory: str) -> str | None:
        candidates = []
        if name.startswith(".") or os.path.isabs(name):
            candidates.append(join(directory, name.replace("\\", "/")))
        else:
            package_name, subpath = split_package(name)
            folders = self._files.installed(package_name, directory)
            if package_name in self._workspace:
                folders.append(self._workspace[package_name].directory)
            for folder in folders:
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


def _texts(value: Any) -> list[str]:
    return [each for each in _as_list(value) if isinstance(each, str)]

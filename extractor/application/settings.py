"""Reads `jscfa.toml`."""

import os
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, field

from jscfa.extractor import footprint
from jscfa.extractor.application.conventions import Framework, is_words, read_frameworks
from jscfa.extractor.errors import ExtractionError, SkippedFile
from jscfa.extractor.patterns import Patterns
from jscfa.extractor.reading import read_text
from jscfa.extractor.resolution.file_system import is_within, join

FILE_NAME = "jscfa.toml"
FORMAT_VERSION = 1
_LISTS = ("entries", "exclude", "models", "ignore")


@dataclass
class Settings:
    folder: str
    """Where the file lies, and what its patterns are relative to."""
    entries: list[str] = field(default_factory=list)
    exclude: list[str] = field(default_factory=list)
    models: list[str] = field(default_factory=list)
    """Absolute paths."""
    ignore: list[str] = field(default_factory=list)
    frameworks: list[Framework] = field(default_factory=list)


def find_settings(paths: Sequence[str], root: str) -> Settings:
    """Those of the nearest file from the common folder of `paths` up to `root`. All are real paths."""
    folder = os.path.commonpath([path if os.path.isdir(path) else os.path.dirname(path) for path in paths])
    while not os.path.isfile(os.path.join(folder, FILE_NAME)):
        footprint.reading(os.path.join(folder, FILE_NAME))
        if folder == root or not is_within(folder, root):
            return Settings(root)
        folder = os.path.dirname(folder)
    return _read(folder)


def _read(folder: str) -> Settings:
    path = os.path.join(folder, FILE_NAME)
    try:
        document = tomllib.loads(read_text(path))
    except SkippedFile as reason:
        raise ExtractionError(f"{path}: {reason}") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise ExtractionError(f"{path}: not valid TOML: {error}") from None
    version = document.pop("version", None)
    if type(version) is int and version > FORMAT_VERSION:
        raise ExtractionError(f"{path}: version {version} needs a newer jscfa; this one reads {FORMAT_VERSION}")
    if type(version) is not int or version != FORMAT_VERSION:
        raise ExtractionError(f"{path}: the settings start with `version = {FORMAT_VERSION}`")
    frameworks = document.pop("frameworks", {})
    if not isinstance(frameworks, dict):
        raise ExtractionError(f"{path}: write each framework as a table, under [frameworks.NAME]")
    for key, value in document.items():
        if key not in _LISTS:
            raise ExtractionError(f"{path}: unknown key {key!r}; expected {', '.join(_LISTS)} or frameworks")
        if not is_words(value):
            raise ExtractionError(f"{path}: {key} must be a list of strings")
    settings = Settings(folder, **document, frameworks=read_frameworks(frameworks, path))
    try:
        Patterns([*settings.entries, *settings.exclude, *settings.ignore], folder, strict=True)
    except ExtractionError as error:
        raise ExtractionError(f"{path}: {error}") from None
    for model in settings.models:
        footprint.reading(join(folder, model))
        if "\0" in model or not os.path.isfile(join(folder, model)):
            raise ExtractionError(f"{path}: models: {model}: no such file")
    settings.models = [join(folder, model) for model in settings.models]
    return settings

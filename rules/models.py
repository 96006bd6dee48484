"""Reads the library models, which are TOML files, and turns them into facts."""

import itertools
import re
import tomllib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from jscfa.rules.errors import RulesError
from jscfa.rules.model_syntax import PRIMITIVES, ModelWriter, NotationError, Rows

FORMAT_VERSION = 1
LIBRARY = Path(__file__).parent / "library"
SECTIONS = ("functions", "values", "extends", "modules", "lists", "hooks")
NAME_LISTS = ("host", "data", "inert", "walks")
RELATIONS = (
    "rerun", "in_model", "native_model", "native_result", "native_member", "native_object", "native_prototype",
    "native_extends", "native_receiver", "standard", "native_reference", "load_entry", "store_entry",
    "string_operation", "new_symbol", "if_argument", "host", "native_list", "native_data", "doubted",
    "native_hook", "native_inert", "walks_data",
)  # fmt: skip


@dataclass
class Library:
    """The sections of all files together. A later entry replaces an earlier one of the same name."""

    functions: dict[str, tuple[str, Path]] = field(default_factory=dict)
    values: dict[str, str] = field(default_factory=dict)
    extends: dict[str, str] = field(default_factory=dict)
    modules: dict[str, str] = field(default_factory=dict)
    lists: dict[str, str] = field(default_factory=dict)
    hooks: set[tuple[str, str]] = field(default_factory=set)
    standard: set[str] = field(default_factory=set)
    names: dict[str, set[str]] = field(default_factory=lambda: {setting: set() for setting in NAME_LISTS})

    def read(self, path: Path) -> None:
        document = read_document(path)
        functions, values, extends = (
            {name: text for names, text in document.get(section, {}).items() for name in expand(names)}
            for section in SECTIONS[:3]
        )
        self.functions |= {name: (flows, path) for name, flows in functions.items()}
        self.values |= values
        self.extends |= extends
        self.modules |= document.get("modules", {})
        self.lists |= document.get("lists", {})
        self.values |= {name: name for name in document.get("lists", {})}
        for kinds, keys in document.get("hooks", {}).items():
            self.hooks.update(itertools.product(expand(kinds), map(slot_name, expand(keys))))
        for setting, names in self.names.items():
            names.update(expand(document.get(setting, "")))
        if document.get("standard"):
            self.standard |= {*functions, *values}


def read_document(path: Path) -> dict[str, Any]:
    try:
        data = path.read_bytes()
        document = tomllib.loads(data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"))
    except OSError as error:
        raise RulesError(f"{path}: {error.strerror}") from None
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise RulesError(f"{path}: not valid TOML: {error}") from None
    if document.get("version") != FORMAT_VERSION:
        raise RulesError(f"{path}: a file of models starts with `version = {FORMAT_VERSION}`")
    for section, entries in document.items():
        if section in ("version", "standard") or (section in NAME_LISTS and isinstance(entries, str)):
            continue
        if section not in SECTIONS or not isinstance(entries, dict):
            raise RulesError(f"{path}: unknown section {section!r}; expected {', '.join(SECTIONS)}")
        for name, text in entries.items():
            if not isinstance(text, str):
                raise RulesError(f"{path}: [{section}] {name}: expected a string (put a dotted name in quotes)")
    return document


def expand(names: str) -> Iterator[str]:
    """`Math.{min,max} isNaN` gives `Math.min`, `Math.max` and `isNaN`."""
    for name in names.split():
        choices = [part.split(",") for part in re.split(r"[{}]", name)]
        yield from map("".join, itertools.product(*choices))


def slot_name(key: str) -> str:
    """A list has no room for the space in `@get length`, so it has `@get:length`."""
    return key.replace(":", " ", 1) if key.startswith("@") else key


def model_facts(first_id: int, extra: Sequence[Path] = ()) -> dict[str, list[tuple[Any, ...]]]:
    """The facts of the shipped models and of the files `extra`, numbered from `first_id`."""
    library = Library()
    for path in [*sorted(LIBRARY.glob("*.toml")), *extra]:
        library.read(path)
    rows: Rows = defaultdict(list, {relation: [] for relation in RELATIONS})
    ids = itertools.count(first_id)
    scopes: dict[str, int] = {}
    for name, (flows, path) in library.functions.items():
        if flows in (*PRIMITIVES, "nothing"):
            rows["native_result"].append((name, flows))
            continue
        # A constructor's scope names its instances, so it is never shared.
        identity = flows if ".prototype." in name else name
        if identity not in scopes:
            try:
                scopes[identity] = ModelWriter(rows, ids).write(flows)
            except NotationError as error:
                raise RulesError(f"{path}: {name}: {error}") from None
        rows["native_model"].append((name, scopes[identity]))
    add_structure(library, rows)
    return dict(rows)


def add_structure(library: Library, rows: Rows) -> None:
    """Adds what the dotted names imply: which built-in is a member of which."""
    members = {name: name for name in library.functions if not name.startswith(("@", "<"))} | library.values
    for kind in (*library.extends, *" ".join(library.extends.values()).split()):
        if not kind.startswith("@"):
            members.setdefault(f"{kind}.prototype", f"{kind}.prototype")
    for name in list(members):
        while "." in name:
            name = name.rpartition(".")[0]
            members.setdefault(name, name)
    objects = {"globalThis"}
    for name, value in members.items():
        owner, _, key = name.rpartition(".")
        in_module = name.partition(".")[0] in library.modules
        if owner or not in_module:
            rows["native_member"].append((owner or "globalThis", key, value, "value" if in_module else "method"))
        if name == value and name not in library.functions:
            objects.add(name)
        if key == "prototype":
            rows["native_prototype"].append((name, owner))
        if owner.endswith(".prototype"):
            rows["native_receiver"].append((name, owner.removesuffix(".prototype")))
    rows["native_object"] = [(name,) for name in sorted(objects)]
    for specifier, name in library.modules.items():
        rows["native_member"] += [("@modules", prefix + specifier, name, "value") for prefix in ("", "node:")]
    for relation, setting in (("host", "host"), ("walks_data", "walks")):
        rows[relation] = [(name,) for name in sorted(library.names[setting])]
    for relation, setting in (("native_data", "data"), ("native_inert", "inert")):
        rows[relation] = [
            (f"^{name}$".removeprefix("^*").removesuffix("*$"),) for name in sorted(library.names[setting])
        ]
    rows["native_hook"] = sorted(library.hooks)
    rows["native_list"] = [(name, text) for name, texts in library.lists.items() for text in texts.split()]
    rows["native_extends"] = [(kind, parent) for kind, parents in library.extends.items() for parent in parents.split()]
    rows["standard"] = [(name,) for name in sorted(library.standard | (objects & prefixes(library.standard)))]


def prefixes(names: set[str]) -> set[str]:
    return {".".join(parts[:end]) for parts in (name.split(".") for name in names) for end in range(1, len(parts))}

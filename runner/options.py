"""Everything that decides a run, in one value that the results keep.

A field here is also a flag and a Python keyword, of every command and function that takes its group.
"""

import json
import os
from collections.abc import Collection, Sequence
from dataclasses import Field, asdict, dataclass, field, fields, replace
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeVar

from jscfa.errors import JscfaError, UsageError

ENGINES = ("builtin", "souffle")
_MOST_UNROLLED = 255

Group = Literal["place", "context", "switches", "layers", "reading", "running", "limits", "report"]
_Value = TypeVar("_Value")


class Flag(NamedTuple):
    """How a field is given. A tuple makes a repeatable flag, and a flag turns a boolean from its default."""

    group: Group
    usage: str
    """The spellings, and then the name of the value if it takes one."""
    help: str

    @property
    def spellings(self) -> list[str]:
        return [word for word in self.usage.split() if word.startswith("-")]

    @property
    def metavar(self) -> str | None:
        return next((word for word in self.usage.split() if not word.startswith("-")), None)


def _option(default: _Value, group: Group, usage: str, help: str) -> _Value:
    return field(default=default, metadata={"flag": Flag(group, usage, help)})


@dataclass(frozen=True)
class Options:
    """The arguments of `jscfa analyze`. Fields hold only what JSON can."""

    paths: tuple[str, ...]
    root: str | None = _option(
        None,
        "place",
        "--root DIR",
        "What paths in the results are relative to. Default: the current folder if it holds every PATH, "
        "else their common folder.",
    )
    sensitivity: str = _option(
        "default", "context", "-s --sensitivity POLICY", "The context policy, such as 0-cfa or 2-obj+1h."
    )
    select: str | None = _option(None, "context", "--select FILE", "A TOML file that gives functions their own policy.")
    policy: str | None = _option(None, "context", "--policy FILE", "Your own policy component, in place of -s.")
    rules: str | None = _option(None, "context", "--rules FILE", "An edited program from `jscfa rules generate`.")
    with_rules: tuple[str, ...] = _option((), "context", "--with FILE", "More rules; outputs become tables.")
    all_functions: bool = _option(False, "switches", "--all-functions", "Also analyse functions that nothing calls.")
    correlation: bool = _option(
        True, "switches", "--no-correlation", "Do not keep apart the keys of copies such as a[k] = b[k]."
    )
    textbook: bool = _option(False, "switches", "--textbook", "Use no approximation and no repair. May not finish.")
    without: tuple[str, ...] = _option((), "switches", "--without NAME", "Turn off one that `jscfa rules list` shows.")
    values: bool = _option(
        False, "layers", "--values", "Follow constants and types, and skip branches that they rule out."
    )
    flow_sensitive: bool = _option(
        False, "layers", "--flow-sensitive", "Let a write to a property or captured variable replace the old value."
    )
    unroll: int = _option(0, "layers", "--unroll N", "With --values: follow the first N rounds of each loop apart.")
    typestate: str | None = _option(
        None, "layers", "--typestate FILE", "Check calls against a state machine, such as the shipped node-fs."
    )
    deps: bool = _option(True, "reading", "--no-deps", "Do not follow imports into node_modules.")
    all_deps: bool = _option(False, "reading", "--all-deps", "Analyse a folder's dependencies, however large.")
    include: tuple[str, ...] = _option((), "reading", "--include GLOB", "Analyse only these files.")
    exclude: tuple[str, ...] = _option((), "reading", "--exclude GLOB", "Leave files out.")
    gitignore: bool = _option(True, "reading", "--no-gitignore", "Also search what .gitignore files leave out.")
    entry: tuple[str, ...] = _option((), "reading", "--entry GLOB", "More files where the project starts.")
    production: bool = _option(False, "reading", "--production", "Leave out a folder's tests and tools.")
    models: tuple[str, ...] = _option((), "reading", "--models FILE", "More models of libraries.")
    engine: str = _option("builtin", "running", "--engine builtin|souffle", "What runs the rules.")
    compile: bool = _option(False, "running", "--compile", "With souffle: compile the rules to a cached binary.")
    timeout: float | None = _option(
        None, "limits", "--timeout SECONDS", "Stop solving after this long; keep what is known."
    )
    max_memory: float | None = _option(None, "limits", "--max-memory SIZE", "Stop at this size, such as 800M or 4G.")
    """In mebibytes."""
    profile: bool = _option(False, "report", "--profile", "Print each rule's time and rows, not the summary.")
    cache: bool = _option(True, "reading", "--no-cache", "Neither read nor write cached facts.")

    def __post_init__(self) -> None:
        if not self.paths:
            raise UsageError("give at least one file or folder to analyse")
        if self.engine not in ENGINES:
            raise UsageError(f"unknown engine '{self.engine}': choose {' or '.join(ENGINES)}")
        if self.rules is not None and (self.sensitivity, self.policy, self.select) != ("default", None, None):
            raise UsageError("--rules holds its own policy, so it cannot go with -s, --policy or --select")
        if self.rules is not None and (self.textbook or self.without):
            raise UsageError("--rules holds its own approximations; give --textbook or --without to `rules generate`")
        if self.policy is not None and self.sensitivity != "default":
            raise UsageError("give -s or --policy, not both")
        if not isinstance(self.unroll, int) or not 0 <= self.unroll <= _MOST_UNROLLED:
            raise UsageError(f"--unroll must be a whole number from 0 to {_MOST_UNROLLED}")
        if self.compile and self.engine != "souffle":
            raise UsageError("--compile needs --engine souffle")
        if self.profile and self.engine != "builtin":
            raise UsageError("--profile needs the built-in engine")
        for flag, limit in (("--timeout", self.timeout), ("--max-memory", self.max_memory)):
            if limit is not None and not 0 < limit < float("inf"):
                raise UsageError(f"{flag} must be a number above 0")

    @property
    def policy_name(self) -> str:
        """What to call the policy in a message."""
        own = self.rules or self.policy
        return self.sensitivity if own is None else os.path.basename(own)

    @property
    def own_files(self) -> list[str]:
        """The rules, policies, models and machine that the user has named."""
        named = self.select, self.policy, self.rules, self.typestate, *self.with_rules, *self.models
        return [path for path in named if path is not None]

    def resolved(self) -> "Options":
        """The same run with a root and absolute paths, so that it means the same from any folder."""
        own_files = [path for path in (self.select, self.policy, self.rules) if path is not None]
        for path in (*self.paths, *self.models, *own_files, *self.with_rules):
            if not os.path.exists(path):
                raise JscfaError(f"{path}: no such file or folder")
        if self.root is not None and not os.path.isdir(self.root):
            raise JscfaError(f"{self.root}: the root is not a folder")
        paths = tuple(map(os.path.realpath, self.paths))
        root = _default_root(paths) if self.root is None else os.path.realpath(self.root)
        select, policy, rules = (path and os.path.abspath(path) for path in (self.select, self.policy, self.rules))
        with_rules = tuple(dict.fromkeys(map(os.path.abspath, self.with_rules)))
        own = replace(self, select=select, policy=policy, rules=rules, with_rules=with_rules)
        if self.typestate is not None and os.path.exists(self.typestate):
            own = replace(own, typestate=os.path.abspath(self.typestate))
        return replace(own, paths=paths, root=root, models=tuple(map(os.path.realpath, self.models)))

    def as_flags(self, *wanted: str) -> list[str]:
        """The words of a command line that give these groups and fields their values."""
        words: list[str] = []
        for each in option_fields(wanted):
            value, spelling = getattr(self, each.name), flag_of(each).spellings[0]
            if value != each.default:
                for one in value if isinstance(value, tuple) else [value]:
                    words += [spelling] if isinstance(one, bool) else [spelling, str(one)]
        return words

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def from_json(cls, text: str) -> "Options":
        stored = json.loads(text)
        known = {each.name: stored[each.name] for each in fields(cls) if each.name in stored}
        for name, value in known.items():
            if isinstance(value, list):
                known[name] = tuple(value)
        return cls(**known)


def flag_of(option: Field[Any]) -> Flag:
    flag: Flag = option.metadata["flag"]
    return flag


def option_fields(wanted: Collection[str], but: Collection[str] = ()) -> list[Field[Any]]:
    """The fields in the `wanted` groups, or with those names."""
    flagged = [each for each in fields(Options) if each.metadata]
    return [each for each in flagged if each.name not in but and {each.name, flag_of(each).group} & {*wanted}]


def _default_root(paths: Sequence[str]) -> str:
    """The current folder if it holds all the paths, else the deepest folder that does."""
    here = os.path.realpath(".")
    if all(Path(path).is_relative_to(here) for path in paths):
        return here
    return os.path.commonpath([path if os.path.isdir(path) else os.path.dirname(path) for path in paths])

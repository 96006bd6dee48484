"""Everything that decides a run, in one value that the results keep."""

import json
import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path

from jscfa.errors import JscfaError, UsageError

ENGINES = ("builtin", "souffle")


@dataclass(frozen=True)
class Options:
    """The arguments of `jscfa analyze`. Fields hold only what JSON can."""

    paths: tuple[str, ...]
    root: str | None = None
    sensitivity: str = "default"
    select: str | None = None
    """A policy file."""
    policy: str | None = None
    """A user's policy component, in place of `sensitivity`."""
    rules: str | None = None
    """A user's whole program, in place of ours."""
    with_rules: tuple[str, ...] = ()
    all_functions: bool = False
    correlation: bool = True
    textbook: bool = False
    without: tuple[str, ...] = ()
    """The approximations and repairs that are turned off."""
    values: bool = False
    flow_sensitive: bool = False
    typestate: str | None = None
    """A machine's file, or the name of a shipped one."""
    deps: bool = True
    include: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    models: tuple[str, ...] = ()
    engine: str = "builtin"
    compile: bool = False
    timeout: float | None = None
    """Seconds of solving."""
    max_memory: float | None = None
    """Mebibytes held while solving."""
    profile: bool = False
    cache: bool = True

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

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def from_json(cls, text: str) -> "Options":
        stored = json.loads(text)
        known = {field.name: stored[field.name] for field in fields(cls) if field.name in stored}
        for name, value in known.items():
            if isinstance(value, list):
                known[name] = tuple(value)
        return cls(**known)


def _default_root(paths: Sequence[str]) -> str:
    """The current folder if it holds all the paths, else the deepest folder that does."""
    here = os.path.realpath(".")
    if all(Path(path).is_relative_to(here) for path in paths):
        return here
    return os.path.commonpath([path if os.path.isdir(path) else os.path.dirname(path) for path in paths])

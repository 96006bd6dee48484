"""Policy files, which give chosen functions a policy of their own. `docs/policies.md` describes the format."""

import json
import re
import tomllib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from jscfa.rules.errors import PolicyError, RulesError
from jscfa.rules.policy_names import parse_policy
from jscfa.rules.sources import read_text

VERSION = 1
PLACE = re.compile(r"(.+?):([0-9]{1,9})(?::([0-9]{1,9}))?", re.S)
SELECTORS = ("names", "places", "files", "packages")


@dataclass(frozen=True)
class Entry:
    """One `[[select]]` table: `policy` for every function that any of the selectors matches."""

    policy: str
    names: tuple[str, ...] = ()
    places: tuple[str, ...] = ()
    files: tuple[str, ...] = ()
    packages: tuple[str, ...] = ()
    comment: str = ""
    """Written above the table, and not read back."""


def policies_of(entries: Iterable[Entry]) -> list[str]:
    """The policies in the order in which the rules number them. Sorted, so that like files share compiled rules."""
    return sorted({entry.policy for entry in entries})


def read_selection(path: Path) -> list[Entry]:
    try:
        document = tomllib.loads(read_text(path))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise RulesError(f"{path}: is not valid TOML: {error}") from None
    version = document.pop("version", None)
    if type(version) is not int or version < 1:
        raise RulesError(f"{path}: must start with `version = {VERSION}`")
    if version > VERSION:
        raise RulesError(f"{path}: has version {version}, but this jscfa reads up to {VERSION}")
    tables = document.pop("select", [])
    if document:
        raise RulesError(f"{path}: unknown key {next(iter(document))!r}; entries go in [[select]] tables")
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise RulesError(f"{path}: write each entry as a [[select]] table")
    return [_entry(table, f"{path}: entry {number}") for number, table in enumerate(tables, 1)]


def selection_text(entries: Sequence[Entry], comment: str = "") -> str:
    """The text of a policy file, with `comment` at its top."""
    lines = [*_comment_lines(comment), f"version = {VERSION}"]
    for entry in entries:
        lines += ["", *_comment_lines(entry.comment), "[[select]]", f"policy = {_string(entry.policy)}"]
        for key in SELECTORS:
            if patterns := getattr(entry, key):
                lines.append(f"{key} = [{', '.join(map(_string, patterns))}]")
    return "\n".join(lines) + "\n"


def _entry(table: dict[str, object], where: str) -> Entry:
    policy = table.pop("policy", None)
    if not isinstance(policy, str):
        raise RulesError(f'{where} needs a policy, such as policy = "1-cfa"')
    try:
        parse_policy(policy)
    except PolicyError as error:
        raise RulesError(f"{where}: {error}") from None
    selectors: dict[str, tuple[str, ...]] = {}
    for key, patterns in table.items():
        if key not in SELECTORS:
            raise RulesError(f"{where} has the unknown key {key!r}: choose from policy, {', '.join(SELECTORS)}")
        if not isinstance(patterns, list) or not all(isinstance(pattern, str) for pattern in patterns):
            raise RulesError(f"{where}: {key} must be a list of strings")
        selectors[key] = tuple(patterns)
    if not any(selectors.values()):
        raise RulesError(f"{where} selects nothing: give it {', '.join(SELECTORS[:-1])} or {SELECTORS[-1]}")
    for place in selectors.get("places", ()):
        if not PLACE.fullmatch(place):
            raise RulesError(f"{where}: the place {place!r} is not FILE:LINE or FILE:LINE:COLUMN")
    names, places, files, packages = (selectors.get(key, ()) for key in SELECTORS)
    return Entry(policy, names, places, files, packages)


def _comment_lines(comment: str) -> list[str]:
    """Comments may quote analysed code, so nothing in them may end the line or upset a terminal."""
    return [
        "# " + "".join(character if character.isprintable() else "?" for character in line) if line else "#"
        for line in comment.splitlines()
    ]


def _string(text: str) -> str:
    """JSON's escapes are TOML's, but for surrogates, which TOML cannot spell."""
    quoted = json.dumps(text.encode(errors="replace").decode(), ensure_ascii=False)
    return "".join(character if character.isprintable() else f"\\U{ord(character):08x}" for character in quoted)

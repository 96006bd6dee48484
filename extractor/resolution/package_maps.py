"""The `exports` and `imports` fields of `package.json`, after Node's resolution algorithm."""

import re
from collections.abc import Iterator
from typing import Any

CONDITIONS = {
    mode: frozenset({mode, "node", "node-addons", "module-sync", "default"}) for mode in ("require", "import")
}
_FORBIDDEN_SEGMENT = re.compile(r"(?:^|[/\\])(?:(?:\.|%2e){1,2}|node_modules)(?:[/\\]|$)", re.IGNORECASE)
_URL = re.compile(r"[a-z][a-z0-9+.-]*:", re.IGNORECASE)


class _Refused(Exception):
    """A target is null or invalid. That ends a search through conditions, but not one through an array."""


def export_target(exports: Any, subpath: str, conditions: frozenset[str]) -> str | None:
    """The `./path` that `subpath` (`.` or `./name`) is exported from."""
    if not isinstance(exports, dict) or not any(key.startswith(".") for key in exports):
        exports = {".": exports}
    return _look_up(exports, subpath, conditions, packages_allowed=False)


def import_target(imports: Any, specifier: str, conditions: frozenset[str]) -> str | None:
    """The `./path` or the package that `#name` stands for."""
    return _look_up(imports, specifier, conditions, packages_allowed=True) if isinstance(imports, dict) else None


def all_exports(exports: Any, subpath: str = ".") -> Iterator[tuple[str, str]]:
    """Each subpath with each target that it has under any condition. Both may hold a `*`."""
    if isinstance(exports, str):
        yield subpath, exports
    elif isinstance(exports, list):
        for alternative in exports:
            yield from all_exports(alternative, subpath)
    elif isinstance(exports, dict):
        for key, value in exports.items():
            yield from all_exports(value, key if key.startswith(".") else subpath)


def best_key(table: dict[str, Any], request: str) -> tuple[str, str | None] | None:
    """The most specific key that matches `request`, and the text for which its `*` stands."""
    if request in table and "*" not in request:
        return request, None
    for key in sorted((key for key in table if key.count("*") == 1), key=lambda key: (-key.index("*"), -len(key))):
        prefix, suffix = key.split("*")
        if len(request) >= len(key) and request.startswith(prefix) and request.endswith(suffix):
            return key, request[len(prefix) : len(request) - len(suffix)]
    return None


def _look_up(table: dict[str, Any], request: str, conditions: frozenset[str], packages_allowed: bool) -> str | None:
    match = best_key(table, request)
    if match is None:
        return None
    key, star = match
    try:
        target = _select(table[key], conditions, packages_allowed)
    except _Refused:
        return None
    if target is None or star is None:
        return target
    return None if _FORBIDDEN_SEGMENT.search(star) else target.replace("*", star)


def _select(target: Any, conditions: frozenset[str], packages_allowed: bool) -> str | None:
    """The first valid target under `conditions`, whether or not its file exists. None if no condition applies."""
    if isinstance(target, str):
        if target.startswith("./"):
            if not _FORBIDDEN_SEGMENT.search(target[2:]):
                return target
        elif packages_allowed and not target.startswith(("../", "/")) and not _URL.match(target):
            return target
    elif isinstance(target, dict):
        for condition, value in target.items():
            if condition in conditions and (found := _select(value, conditions, packages_allowed)) is not None:
                return found
        return None
    elif isinstance(target, list):
        refused = not target
        for alternative in target:
            try:
                if (found := _select(alternative, conditions, packages_allowed)) is not None:
                    return found
            except _Refused:
                refused = True
        if not refused:
            return None
    raise _Refused

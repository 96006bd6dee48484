"""Which of a project's dependencies are in use without being imported."""

import os
import re
from collections.abc import Iterable
from typing import Any

from jscfa.extractor.application.conventions import customs
from jscfa.extractor.application.layout import Layout
from jscfa.extractor.resolution.file_system import Package

_PEERS = re.compile(r"^( +)peerDependencies:\n((?:\1 +.*\n)+)", re.M)
_PEER = re.compile(r"""^ +["']?([^"':\s]+)""", re.M)
_BUN_PEERS = re.compile(r'"peerDependencies": \{([^}]*)')
_MAX_LOCK_BYTES = 32 * 2**20


def named_by(layout: Layout, package: Package, dependencies: Iterable[str], words: set[str]) -> set[str]:
    """Those that one of `words` names, or whose command it is."""
    if not words:
        return set()  # Without reading the manifest of each.
    by_command = {name for command, name in customs()["commands"]["packages"].items() if command in words}
    found = set()
    for name in dependencies:
        commands = _manifest(layout, package, name).get("bin")
        names = {name, name.removesuffix("-cli"), *(commands if isinstance(commands, dict) else ())}
        names |= {name[1:].removesuffix("/cli")} if name.endswith("/cli") else set()
        names |= {name.rpartition("/")[2]} if isinstance(commands, str) else set()
        if name in by_command or not words.isdisjoint(names):
            found.add(name)
    return found


def peers(layout: Layout, package: Package, dependencies: Iterable[str]) -> set[str]:
    """What other dependencies expect the project to provide, by their manifests or by the lock file."""
    found: set[str] = set()
    for name in dependencies:
        manifest = _manifest(layout, package, name)
        tables = [manifest.get(table) for table in ("peerDependencies", "peerDependenciesMeta")]
        found.update(peer for table in tables if isinstance(table, dict) for peer in table)
    for each in layout.packages_around(package.directory):
        for name in ("pnpm-lock.yaml", "yarn.lock"):
            text = layout.text(os.path.join(each.directory, name), _MAX_LOCK_BYTES)
            found.update(peer for _, block in _PEERS.findall(text) for peer in _PEER.findall(block))
        locked = layout.text(os.path.join(each.directory, "bun.lock"), _MAX_LOCK_BYTES)
        found.update(peer for block in _BUN_PEERS.findall(locked) for peer in re.findall(r'"([^"]+)":', block))
    return found


def _manifest(layout: Layout, package: Package, name: str) -> dict[str, Any]:
    """That of the installed dependency, or else what npm's lock file has of it."""
    files = layout.files
    for folder in files.installed(name, package.directory):
        if installed := files.package_at(folder):
            return installed.manifest
    for each in layout.packages_around(package.directory):
        locked = (files.json(os.path.join(each.directory, "package-lock.json")) or {}).get("packages")
        if isinstance(locked, dict) and isinstance(entry := locked.get(f"node_modules/{name}"), dict):
            return entry
    return {}

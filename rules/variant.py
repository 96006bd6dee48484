"""Assembles one self-contained Soufflé program from the core and a policy."""

import re
from dataclasses import dataclass
from pathlib import Path

from jscfa.rules.errors import PolicyError

FOLDER = Path(__file__).parent
CORE = (
    "domain", "variables", "objects", "properties", "enumeration", "strings", "computed", "regions", "calls",
    "forwarding", "natives", "outside", "protocols", "modules", "answers",
)  # fmt: skip


@dataclass(frozen=True)
class Variant:
    name: str
    text: str


def assemble(policy: str = "default", *, correlation: bool = True, all_functions: bool = False) -> Variant:
    depth = 0
    if policy == "default":
        file, component = "default", "Default"
    elif policy == "0-cfa":
        file, component = "insensitive", "Insensitive"
    elif match := re.fullmatch(r"(\d+)-cfa", policy):
        file, component, depth = "call_sites", "CallSites", int(match[1])
    else:
        raise PolicyError(f"unknown policy {policy!r}")
    names = ["facts", *(f"core/{name}" for name in CORE), "outputs", "policies/policy", f"policies/{file}"]
    parts = [(FOLDER / f"{name}.dl").read_text(encoding="utf-8") for name in names]
    parts.append(f".init policy = {component}\npolicy.depth({depth}).\npolicy.heap_depth(0).\n")
    if not correlation:
        parts.append('option("no-correlation").\n')
    if all_functions:
        parts.append('option("all-functions").\n')
    return Variant(policy, "\n".join(parts))

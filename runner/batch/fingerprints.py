"""Digests that are equal when a run would give the same tables again."""

import hashlib
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from jscfa import __version__, rules
from jscfa.extractor.facts import Program
from jscfa.options import Options
from jscfa.rules.machine_files import machine_path

_LINKS = (
    "entry",
    "public_module",
    "resolves_to",
    "resolves_outside",
    "resolves_to_data",
    "candidate",
    "names_file",
    "namesake",
    "markup_call",
    "unexplained",
    "side",
)


def of_program(program: Program) -> str:
    """Covers what the analysis reads: dependencies outside the folder too, and the effect of every manifest."""
    files = (
        (file.path, file.text, file.package, file.version, file.status, file.diagnostics) for file in program.files
    )
    sizes = {name: len(rows) for name, rows in sorted(program.relations.items())}
    links = [sorted(program.relations.get(name, ())) for name in _LINKS]
    models = [Path(path).read_bytes() for path in program.application.models]
    return _digest([_digest(files), sizes, links, replace(program.application, models=[]), models])


def of_run(content: str, options: Options, rules_text: str) -> str:
    """Limits and the cache are left out: they do not change a result that is complete."""
    models = [*sorted(Path(rules.__file__).parent.glob("library/*.toml")), *map(Path, options.models)]
    if options.typestate is not None:
        models.append(machine_path(options.typestate))
    deciding = replace(options, paths=(".",), models=(), with_rules=(), timeout=None, max_memory=None, cache=True)
    return _digest([__version__, content, deciding.to_json(), rules_text, *(file.read_bytes() for file in models)])


def _digest(parts: Iterable[object]) -> str:
    digest = hashlib.sha256()
    for part in parts:
        digest.update(f"{part!r}\n".encode())
    return digest.hexdigest()

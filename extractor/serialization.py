"""Turns the facts of a file into bytes and back, for workers and the cache. Loading runs no code."""

import marshal
from array import array

from jscfa.extractor.facts import Diagnostic, FileFacts, Import, OpenImport, TypeNotes, Variable

_MANY_IDS = 50_000
_UNSHARED_FORMAT = 2
"""Later formats keep shared objects shared, by a table that doubles the time for a large file."""


def dump_facts(facts: FileFacts, partial: bool) -> bytes:
    return marshal.dumps(
        (
            partial,
            facts.kind,
            facts.relations,
            facts.places.tobytes(),
            facts.owners.tobytes(),
            facts.functions,
            list(map(tuple, facts.variables)),
            facts.calls,
            list(map(tuple, facts.imports)),
            list(map(tuple, facts.open_imports)),
            facts.types and tuple(facts.types),
            list(map(tuple, facts.diagnostics)),
        ),
        _UNSHARED_FORMAT if len(facts.owners) > _MANY_IDS else marshal.version,
    )


def load_facts(data: bytes) -> tuple[FileFacts, bool]:
    partial, kind, relations, places, owners, functions, variables, calls, *others = marshal.loads(data)
    imports, open_imports, types, diagnostics = others
    facts = FileFacts(
        kind=kind,
        relations=relations,
        places=array("i", places),
        owners=array("i", owners),
        functions=functions,
        variables=[tuple.__new__(Variable, row) for row in variables],
        calls=calls,
        imports=list(map(Import._make, imports)),
        open_imports=list(map(OpenImport._make, open_imports)),
        types=types and TypeNotes._make(types),
        diagnostics=list(map(Diagnostic._make, diagnostics)),
    )
    return facts, partial

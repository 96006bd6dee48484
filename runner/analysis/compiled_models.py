"""Keeps the facts of the shipped models in the cache, as the compiled rules are kept."""

import hashlib
import marshal
import sys
from collections.abc import Sequence
from pathlib import Path

from jscfa.cache import cache_dir, read_entry, write_entry
from jscfa.extractor.facts import Relations
from jscfa.rules.models import LIBRARY, model_facts

# Stored ids start here, above any other number in a model, so that their columns can be told apart.
_STORED_FIRST_ID = 1 << 30


def compiled_models(first_id: int, extra: Sequence[Path] = ()) -> Relations:
    """The same as `model_facts`."""
    if extra:
        return model_facts(first_id, extra)
    digest = hashlib.sha256(sys.version.encode())
    for source in sorted([*LIBRARY.glob("*.toml"), *LIBRARY.parent.glob("model*.py"), Path(__file__)]):
        digest.update(source.read_bytes())
    path = cache_dir() / "models" / f"{digest.hexdigest()}.bin"
    payload = read_entry(path)
    if payload is None:
        stored = model_facts(_STORED_FIRST_ID)
        payload = marshal.dumps({name: list(zip(*rows, strict=True)) for name, rows in stored.items()})
        write_entry(path, payload)
    shift = (first_id - _STORED_FIRST_ID).__add__
    return {
        name: list(zip(*(map(shift, column) if _is_id(column[0]) else column for column in columns), strict=True))
        for name, columns in marshal.loads(payload).items()
    }


def _is_id(value: object) -> bool:
    return isinstance(value, int) and value >= _STORED_FIRST_ID

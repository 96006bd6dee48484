"""Regular expressions for `match`."""

import re
from functools import lru_cache


@lru_cache(maxsize=1024)
def _compiled(pattern: bytes) -> re.Pattern[bytes] | None:
    try:
        return re.compile(pattern)
    except re.error:
        return None


def match(pattern: bytes, text: bytes) -> bool | None:
    """None if the pattern is not valid."""
    compiled = _compiled(pattern)
    return None if compiled is None else compiled.fullmatch(text) is not None

"""Where jscfa keeps what it can make again."""

import os
from pathlib import Path


def cache_dir() -> Path:
    """`$JSCFA_CACHE`, else `$XDG_CACHE_HOME/jscfa`, else `~/.cache/jscfa`. It may not exist yet."""
    if chosen := os.environ.get("JSCFA_CACHE"):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "jscfa"

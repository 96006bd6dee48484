"""Points-to and call-graph analysis for JavaScript and TypeScript."""

from importlib import import_module
from typing import TYPE_CHECKING

from jscfa.errors import JscfaError

if TYPE_CHECKING:
    from jscfa.api import Project, Results, analyze, load, unused
    from jscfa.comparison.api import Comparison, compare

__version__ = "0.1.0"
__all__ = ["Comparison", "JscfaError", "Project", "Results", "__version__", "analyze", "compare", "load", "unused"]


def __getattr__(name: str) -> object:
    # Imported on first use, because the command line must start without DuckDB and pandas.
    if name in ("Comparison", "compare"):
        return getattr(import_module("jscfa.comparison.api"), name)
    if name in __all__:
        from jscfa import api

        return getattr(api, name)
    raise AttributeError(f"module 'jscfa' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)

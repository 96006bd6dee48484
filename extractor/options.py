"""Switches that change the facts of a file."""

from dataclasses import dataclass


@dataclass(frozen=True)
class LoweringOptions:
    """Each field is passed to `lower` as a keyword argument, and is part of the cache key."""

    ordered: bool = False
    """Add the facts of `rules/layers/facts.dl`. The others stay as they are."""
    unroll: int = 0
    """In those facts, peel so many rounds off each loop."""

"""The contexts that a function can be given, and how to choose among them."""

from collections.abc import Sequence

from jscfa.rules.policy_names import parse_policy
from jscfa.trace.replay import Candidate

Parts = tuple[str, ...]
"""Out of "site", "receiver", "arg1", "arg2" and so on."""

STATIC_CANDIDATES: tuple[Parts, ...] = (("site",), ("receiver",), ("arg1",), ("arg2",), ("arg3",), ("site", "arg1"))
# A candidate is about as good as the best if it gets this share of the best one's fall in size.
_ENOUGH = 0.8
_NEGLIGIBLE = 0.01
_WORDS = {"site": "1-cfa", "receiver": "1-obj"}
_FAMILIES = {"K-cfa": "site", "K-obj": "receiver"}


def choose(candidates: Sequence[Candidate]) -> Candidate:
    """The first that is about as good as the best. They must come simplest first."""
    plain, best = candidates[0].mean_size, min(candidate.mean_size for candidate in candidates)
    if best > plain * (1 - _NEGLIGIBLE):
        return candidates[0]
    return next(candidate for candidate in candidates if plain - candidate.mean_size >= _ENOUGH * (plain - best))


def has_part(base: str, part: str, is_constructor: bool = False) -> bool:
    """Whether the policy `base` already tells contexts apart by `part`."""
    return any(
        part in (_FAMILIES.get(family.name), f"arg{depth}" if family.name == "argN" else None)
        or (family.name == "arg" and part.startswith("arg"))
        or (family.name == "0-1-cfa" and part == "site" and is_constructor)
        for family, depth in parse_policy(base).terms
    )


def policy_with(base: str, parts: Parts) -> str:
    """An entry of a policy file replaces the base policy, so it names that too."""
    added = [_WORDS.get(part, part) for part in parts if not has_part(base, part)]
    if not added:
        return base
    # 1-cfa tells apart all that these two do.
    covered = ("0-cfa", "0-1-cfa") if "1-cfa" in added else ("0-cfa",)
    return "+".join([word for word in base.split("+") if word not in covered] + added)


def in_words(parts: Parts) -> str:
    names = {"site": "call site", "receiver": "receiver"}
    return " and ".join(names.get(part) or f"argument {part.removeprefix('arg')}" for part in parts)

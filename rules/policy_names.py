"""The shipped policies, and what a name such as `2-obj+arg1+1h` means."""

import difflib
import re
from dataclasses import dataclass
from typing import NamedTuple

from jscfa.rules.errors import PolicyError


class Family(NamedTuple):
    """Policies that one component implements. In `name`, K or N stands for a number from 1."""

    name: str
    component: str
    files: tuple[str, ...]
    """In `policies/`, without their suffix. The last holds the component."""
    context: str
    depth: int | None = None
    """The component's `depth`, where the name does not give it."""
    unbounded: bool = False
    """It keeps every element with its tag, so no other policy may copy those."""


FAMILIES = (
    Family("default", "Default", ("default",), "chosen for each function, at a bounded cost"),
    Family("0-cfa", "Insensitive", ("insensitive",), "none"),
    Family("0-1-cfa", "Constructors", ("constructors",), "the call site, for constructors only"),
    Family("K-cfa", "CallSites", ("call_sites",), "the top K call sites of the stack"),
    Family("K-tcfa", "Traces", ("traces",), "the last K calls made, not restored on return; turns on --flow-sensitive"),
    Family("K-obj", "Receivers", ("receivers",), "the receiver's allocation site and heap context, cut to K"),
    Family("argN", "OneArgument", ("by_values", "arguments"), "the value of argument N, from 1"),
    Family("arg", "AllArguments", ("by_values", "arguments"), "the values of all arguments"),
    Family("acyclic", "Acyclic", ("acyclic",), "the whole call string, with cycles collapsed", unbounded=True),
    Family("h-cfa", "Histories", ("histories",), "the call site and the set of sites that led to it", unbounded=True),
    Family("cfa2", "Summaries", ("by_values", "summaries"), "the abstract arguments that matter to the result", 2),
)
_NUMBER = "([1-9][0-9]{0,2})"


class Term(NamedTuple):
    """One policy of a family."""

    family: Family
    depth: int | None


@dataclass(frozen=True)
class Policy:
    """One or more terms, combined, and the H of `+Hh`."""

    terms: tuple[Term, ...]
    heap_depth: int


def parse_policy(name: str) -> Policy:
    terms: list[Term] = []
    heap_depths = []
    for word in name.split("+"):
        if heap := re.fullmatch("([0-9]{1,3})h", word):
            heap_depths.append(int(heap[1]))
        else:
            terms.append(_term(word, name))
    if problem := _problem(terms, heap_depths):
        raise PolicyError(f"the policy {name!r} {problem}")
    # The order of the terms makes no difference to users, so it must make none to the rules.
    terms.sort(key=lambda term: (FAMILIES.index(term.family), term.depth))
    return Policy(tuple(terms), sum(heap_depths))


def _term(word: str, name: str) -> Term:
    for family in FAMILIES:
        if found := re.fullmatch(re.sub("[KN]", _NUMBER, family.name), word):
            return Term(family, int(found[1]) if found.groups() else family.depth)
    examples = [re.sub("[KN]", number, family.name) for family in FAMILIES for number in "12"]
    near = difflib.get_close_matches(word.lower(), examples, 1, 0.75)
    advice = f"did you mean {near[0]!r}?" if near else f"choose from {', '.join(family.name for family in FAMILIES)}"
    raise PolicyError(f"unknown policy {word!r}{'' if word == name else f' in {name!r}'}: {advice}")


def _problem(terms: list[Term], heap_depths: list[int]) -> str | None:
    names = [term.family.name for term in terms]
    if not terms:
        return "gives only a heap depth: put a policy before it, as in 1-cfa+1h"
    if len(heap_depths) > 1:
        return "has more than one heap depth"
    for term in terms:
        if terms.count(term) > 1 or (names.count(term.family.name) > 1 and term.family.name != "argN"):
            return f"has {term.family.name} twice"
        if term.family.unbounded and "default" in names:
            return f"would not end: default cannot be combined with {term.family.name}"
    if any(heap_depths) and "default" in names:
        return "has a heap depth, but default chooses its own"
    if any(heap_depths) and names == ["0-cfa"]:
        return "has a heap depth, but 0-cfa has no contexts to give to objects"
    return None

"""Assembles one self-contained Soufflé program from the core, a policy and a user's own files."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from jscfa.rules import declarations
from jscfa.rules.declarations import Output
from jscfa.rules.errors import RulesError
from jscfa.rules.instantiation import Instantiation
from jscfa.rules.layering import NO_LAYERS, Layers
from jscfa.rules.policy_names import FAMILIES, parse_policy
from jscfa.rules.shadowing import shadowing
from jscfa.rules.sources import Part, shipped, user_parts
from jscfa.rules.switches import SWITCHES, Switch

_KERNEL = (
    "domain", "decisions", "syntax", "variables", "objects", "properties", "inheritance", "calls", "receivers",
    "construction", "forwarding", "modules", "strings", "computed", "enumeration", "copying", "natives", "protocols",
    "proxies", "pools", "groups", "globals", "escapes", "exposure", "declarations", "sides", "answers", "starts",
    "outside_calls", "listeners", "gaps", "junctions", "doubt", "odd_keys", "mentions", "passing", "hosts", "hooks",
    "lending", "beyond", "distant", "suspicion",
)  # fmt: skip
CORE = (*(f"core/{name}" for name in _KERNEL), "precision/spelling", "precision/regions", "precision/key_functions")
"""The files that every run has, in reading order."""
_BUILDING_BLOCKS = {family.component: family.files for family in FAMILIES} | {
    "ByValues": ("by_values",),
    "Both": ("both",),
}
"""The components that a user's policy may build on, and their files."""
_DOUBT = ("hole", "suspects", "possible")
_WITHOUT_DOUBT = """\
.decl hole(id: Id, kind: symbol)
.decl suspects(from: Id, to: Id)
.decl possible(function: Scope)
possible(function) :- function(function, _, _).
.output hole, suspects, possible
"""
"""Completes a whole program that says nothing of doubt, and so cannot show that any function is dead."""
_WITHOUT_STARTS = """\
.decl dormant(function: Scope)
.decl offered(function: Scope)
.decl package_member(site: Site, key: Key, function: Scope)
.output dormant, offered, package_member
"""
"""Completes one that takes every entry for a start."""


@dataclass(frozen=True)
class Variant:
    name: str
    parts: tuple[Part, ...]
    tables: tuple[Output, ...] = ()
    """What the user's files put out beyond the usual answers."""
    layers: Layers = NO_LAYERS

    @property
    def text(self) -> str:
        """The program for an engine, whose errors and profiles then name each part's own file and line."""
        return "".join(f'#line {part.line} "{_quotable(part.name)}"\n{part.text}\n' for part in self.parts)

    @property
    def listing(self) -> str:
        """The program for a person to edit, or to run on Soufflé."""
        heading = (
            f"// The jscfa analysis under the policy {self.name}, which is chosen at the end of this file.\n"
            "// Run it with `jscfa analyze --rules FILE`, or with `souffle -F DIR FILE` after `jscfa facts -o DIR`.\n"
        )
        return heading + "".join(f"\n// {f' {part.name} '.center(117, '=')}\n\n{part.text}" for part in self.parts)


def assemble(
    policy: str | Path = "default",
    *,
    correlation: bool = True,
    all_functions: bool = False,
    choices: Sequence[str] = (),
    additions: Sequence[Path] = (),
    layers: Layers = NO_LAYERS,
    switches: Sequence[Switch] = SWITCHES,
) -> Variant:
    """`policy` is a name, or a user's file with a component. `additions` are a user's files of more rules.

    `choices` are the policies of selected functions, in the order in which the relation `selected` numbers them.
    """
    instantiation = Instantiation(layers.completed().values)
    entered: set[Path] = set()
    own_policy = user_parts(policy, entered) if isinstance(policy, Path) else []
    own = shadowing([*own_policy, *(part for path in additions for part in user_parts(path, entered))])
    own_policy, added = own[: len(own_policy)], own[len(own_policy) :]
    if isinstance(policy, Path):
        base = _own_component(policy, own_policy, instantiation)
    else:
        base = instantiation.named(parse_policy(policy))
    chosen = instantiation.selective(base, [parse_policy(choice) for choice in choices])
    _refuse_inputs(own)
    names = ["facts", *CORE, *(switch.file for switch in switches), "outputs"]
    names += [f"policies/{name}" for name in instantiation.files]
    layers = layers.completed(needs_order="traces" in instantiation.files)
    choice = Part("the chosen policy", instantiation.text(chosen) + layers.text + _switches(correlation, all_functions))
    parts = (*map(shipped, [*names, *layers.files]), *own_policy, choice, *added)
    return Variant(str(policy), parts, _tables(own, parts), layers)


def edited(
    path: Path, *, correlation: bool = True, all_functions: bool = False, additions: Sequence[Path] = ()
) -> Variant:
    """A user's whole program, which usually began as a `listing`."""
    entered: set[Path] = set()
    own = user_parts(path, entered)
    declared = {name for each in declarations.relations(own) for name in each.names}
    if declared.isdisjoint(_DOUBT):
        own = [*own, Part("the answers on doubt", _WITHOUT_DOUBT)]
    if "dormant" not in declared:
        own = [*own, Part("the answers on starts", _WITHOUT_STARTS)]
    put_out = dict(declarations.directives(own, "output"))
    if missing := [answer for answer in _answers() if answer not in put_out]:
        raise RulesError(
            f"{path}: lacks `.output {', '.join(missing)}`; start from `jscfa rules generate`, "
            "or add rules to the usual ones with --with"
        )
    added = [part for addition in additions for part in user_parts(addition, entered)]
    _refuse_inputs(added)
    parts = (*own, Part("the flags", _switches(correlation, all_functions)), *added)
    layers = Layers.declared_by(declared)
    return Variant(str(path), parts, _tables(parts, parts, layers), layers)


def _own_component(path: Path, parts: list[Part], instantiation: Instantiation) -> str:
    """The last policy in the file. Shipped components that the file names come with it."""
    declared = declarations.components(parts)
    words = {word for part in parts for word in re.findall(r"\w+", part.code())}
    for name, files in _BUILDING_BLOCKS.items():
        if name in words and all(component.name != name for component in declared):
            instantiation.need(*files)
    policies, last = {"Policy", *_BUILDING_BLOCKS}, None
    for component in declared:
        if policies.intersection(component.bases):
            policies.add(component.name)
            last = last if component.generic else component.name
    if last is None:
        raise RulesError(f"{path}: has no policy; declare one as `.comp Name : Policy {{ ... }}`")
    return last


def _switches(correlation: bool, all_functions: bool) -> str:
    switches = {"no-correlation": not correlation, "all-functions": all_functions}
    return "".join(f'option("{name}").\n' for name, is_on in switches.items() if is_on)


def _refuse_inputs(parts: Sequence[Part]) -> None:
    for relation, where in declarations.directives(parts, "input"):
        raise RulesError(f"{where}: nothing would fill the input {relation}; write its rows as facts in the file")


def _answers(layers: Layers = NO_LAYERS) -> list[str]:
    files = [shipped(name) for name in ("outputs", *layers.files)]
    return [relation for relation, _ in declarations.directives(files, "output")]


def _tables(own: Sequence[Part], whole: Sequence[Part], layers: Layers = NO_LAYERS) -> tuple[Output, ...]:
    # Whole programs that the first release generated put out `overgrown`, which is no table.
    answers = [*_answers(layers), "overgrown"] if own else []
    wanted = {relation: where for relation, where in declarations.directives(own, "output") if relation not in answers}
    return declarations.outputs(wanted, whole)


def _quotable(name: str) -> str:
    return re.sub(r'["\x00-\x1f\ud800-\udfff]', "?", name.replace("\\", "/"))

"""The optional layers of rules, which run after the core and refine its answers."""

from collections.abc import Collection
from dataclasses import dataclass

_BASE = (
    "facts", "links", "trust", "merging", "rounds", "pass", "constants", "builtins", "omissions", "exceptions",
    "presence", "prefixes", "primitives", "answers",
)  # fmt: skip
_VALUES = ("operators", "values", "value_answers")
_FLOW = ("slots", "order", "fresh")
_TYPESTATE = ("conditions", "typestate")
FILES = tuple(f"layers/{name}" for name in (*_BASE, *_VALUES, *_FLOW, *_TYPESTATE))


@dataclass(frozen=True)
class Layers:
    values: bool = False
    flow_sensitive: bool = False
    typestate: bool = False

    def __bool__(self) -> bool:
        return self.values or self.flow_sensitive or self.typestate

    @classmethod
    def declared_by(cls, relations: Collection[str]) -> "Layers":
        """The layers of a whole program that declares `relations`."""
        return cls("variable_constant" in relations, "ordered_slot" in relations, "machine_start" in relations)

    def completed(self, needs_order: bool = False) -> "Layers":
        """With the layers that these build on. `needs_order` tells that the policy does."""
        return Layers(
            self.values or self.typestate, self.flow_sensitive or self.typestate or needs_order, self.typestate
        )

    @property
    def files(self) -> list[str]:
        chosen = ((self, _BASE), (self.values, _VALUES), (self.flow_sensitive, _FLOW), (self.typestate, _TYPESTATE))
        return [f"layers/{name}" for is_on, names in chosen if is_on for name in names]

    @property
    def text(self) -> str:
        """What starts the last pass."""
        if self.values:
            return 'option("values").\n.init second = Fine\n'
        return ".init second = Rough\n" if self else ""


NO_LAYERS = Layers()

"""Writes the few lines that put policy components together and start the result."""

from collections.abc import Sequence

from jscfa.rules.policy_names import Policy


class Instantiation:
    """Each method returns the name of a component. `files` are those in `policies/` that the components need."""

    def __init__(self, follows_values: bool = False) -> None:
        self._follows_values = follows_values
        self.files = ["policy"]
        self._lines: list[str] = []

    def need(self, *files: str) -> None:
        self.files += [file for file in files if file not in self.files]

    def named(self, policy: Policy) -> str:
        names = []
        for family, depth in policy.terms:
            self.need(*family.files)
            names.append(self.configured(family.component, depth, policy.heap_depth))
            if self._follows_values and family.component == "Summaries":
                self.need("primitive_keys")
                names.append(self.configured("PrimitiveKeys", None, policy.heap_depth))
        combined = names[0]
        for name in names[1:]:
            self.need("both")
            combined = self._component(f"Both<{combined}, {name}>", "")
        return combined

    def configured(self, component: str, depth: int | None, heap_depth: int) -> str:
        depth_fact = "" if depth is None else f"depth({depth}). "
        return self._component(component, f"{depth_fact}heap_depth({heap_depth}). ")

    def selective(self, base: str, choices: Sequence[Policy]) -> str:
        """A function goes by `choices[n]` if the relation `selected` gives it the number n."""
        for number, policy in enumerate(choices):
            self.need("selective")
            base = self._component(f"Selective<{base}, {self.named(policy)}>", f"choice({number}). ")
        return base

    def text(self, component: str) -> str:
        return "\n".join([*self._lines, f".init policy = {component}\n"])

    def _component(self, base: str, facts: str) -> str:
        name = f"Chosen{len(self._lines) + 1}"
        self._lines.append(f".comp {name} : {base} {{ {facts}}}")
        return name

"""The approximations and repairs. Each is one file of rules, which a run has or lacks."""

import difflib
import re
from collections.abc import Collection
from typing import NamedTuple

from jscfa.rules.errors import PolicyError
from jscfa.rules.sources import FOLDER, shipped


class Switch(NamedTuple):
    name: str
    sort: str
    """Approximation or repair."""

    @property
    def file(self) -> str:
        return f"{self.sort}s/{self.name}"

    @property
    def summary(self) -> str:
        """The sentence that opens its file."""
        opening = re.sub(r"(?m)^// ?", "", shipped(self.file).text)
        return " ".join(re.split(r"\.\s", opening, maxsplit=1)[0].split())


SWITCHES = tuple(
    Switch(path.stem, sort) for sort in ("approximation", "repair") for path in sorted(FOLDER.glob(f"{sort}s/*.dl"))
)


def switched_on(textbook: bool = False, without: Collection[str] = ()) -> list[Switch]:
    names = [switch.name for switch in SWITCHES]
    for name in without:
        if name not in names:
            near = difflib.get_close_matches(name.lower(), names, 1)
            advice = f"did you mean {near[0]!r}?" if near else f"choose from {', '.join(names)}"
            raise PolicyError(f"unknown approximation or repair {name!r}: {advice}")
    return [switch for switch in SWITCHES if not textbook and switch.name not in without]

"""What an explanation is made of."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from jscfa.explain.source_map import SourceMap


class Step(NamedTuple):
    """Something that happens to a value at the instruction `id`. `action` is a fixed phrase, such as "stored in"."""

    id: int
    action: str
    detail: str = ""


class Line(NamedTuple):
    file: str
    line: int
    col: int
    step: str
    source: str


class Explanation(NamedTuple):
    claim: str
    steps: list[Step]
    doubts: Sequence[Step] = ()
    """The decisions and holes behind it."""

    def lines(self, source: SourceMap) -> list[Line]:
        return [line for steps in (self.steps, *([doubt] for doubt in self.doubts)) for line in lines_of(steps, source)]


def lines_of(steps: Iterable[Step], source: SourceMap) -> list[Line]:
    """Steps that follow each other on one source line become one."""
    places = source.places
    groups: list[tuple[int, list[str]]] = []
    for id, action, detail in steps:
        if not groups or places.file_and_line(groups[-1][0]) != places.file_and_line(id):
            groups.append((id, []))
        phrases, phrase = groups[-1][1], f"{action} {detail}".strip()
        if phrase not in phrases:
            phrases.append(phrase)
    return [
        Line(places.file[id].path, places.line[id], places.col[id], ", ".join(phrases), source.source_line(id))
        for id, phrases in groups
    ]

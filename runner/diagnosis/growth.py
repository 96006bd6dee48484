"""Watches the points-to total as the solver runs, and notices where it first leaves its line."""

from statistics import linear_regression
from typing import NamedTuple

from jscfa.datalog.solution import State
from jscfa.diagnosis.snapshot import CONSTRAINTS, Snapshot

INTERVAL = 1000
THRESHOLD = 110.0
# While modules load, every program grows in fits. A total below this many rows for each interval is not judged.
_WARM_UP = 50


class Sample(NamedTuple):
    constraints: int
    total: int


class Jump(NamedTuple):
    """`slope` and `intercept` are those of the line through the samples before `sample`."""

    sample: Sample
    slope: float
    intercept: float

    def predict(self, constraints: int) -> float:
        return self.intercept + self.slope * constraints

    @property
    def percent(self) -> float:
        return 100 * self.sample.total / self.predict(self.sample.constraints)


class Growth:
    """The solver also calls its observer by the clock, in the middle of a step. So that the clock decides nothing, a
    sample counts only once the step that propagated values is over, and is the last that was seen of that step.
    """

    def __init__(self, interval: int = INTERVAL, threshold: float = THRESHOLD) -> None:
        self._interval, self._threshold = interval, threshold
        self._start()

    def _start(self) -> None:
        self.samples: list[Sample] = []
        self.jump: Jump | None = None
        self.at_jump: Snapshot | None = None
        self._held = 0
        self._step = 0
        self._open: tuple[Sample, Jump | None, Snapshot | None] | None = None

    def observe(self, state: State) -> None:
        held = state.size("holds")
        if held < self._held:
            self._start()  # A new pass has dropped the rows of the last.
        if self._open is not None and state.steps != self._step:
            sample, self.jump, self.at_jump = self._open
            self.samples.append(sample)
            self._open = None
        has_grown, self._held = held > self._held, held
        if not has_grown or self.jump is not None:
            return
        self._step = state.steps
        sample = measure(state)
        last = self.samples[-1].constraints if self.samples else 0
        if sample.constraints // self._interval > last // self._interval:
            jump = self._judge(sample)
            self._open = sample, jump, jump and Snapshot(state)

    def _judge(self, sample: Sample) -> Jump | None:
        if len(self.samples) < 2 or sample.total < _WARM_UP * self._interval:
            return None
        jump = Jump(sample, *linear_regression(*zip(*self.samples, strict=True)))
        return jump if jump.percent > self._threshold else None


def measure(state: State) -> Sample:
    return Sample(sum(map(state.size, CONSTRAINTS)), state.size("holds") + state.size("field"))

"""A picture of precision against time."""

from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from jscfa.atomic import check_writable, replacing
from jscfa.comparison.runs import Run
from jscfa.errors import JscfaError, UsageError

_FORMATS = ("png", "svg", "pdf")
_MARKERS = "osD^v<>P"


def check_plot(path: Path) -> None:
    """Fail before the work, not after it, if the picture cannot be made."""
    if path.suffix.lower()[1:] not in _FORMATS:
        raise UsageError(f"{path}: a plot's name must end in {', '.join(f'.{suffix}' for suffix in _FORMATS)}")
    if find_spec("matplotlib") is None:
        raise JscfaError("plots need matplotlib: pip install 'jscfa[plot]'")
    check_writable(path)


def write_plot(runs: Sequence[Run], path: Path) -> None:
    check_plot(path)
    from matplotlib.figure import Figure
    from matplotlib.ticker import LogLocator, NullFormatter

    figure = Figure(figsize=(8, 4.5), layout="constrained")
    axes = figure.subplots()
    axes.set(
        xscale="log", xlabel="seconds of solving", ylabel="mean targets for a resolved call (lower is more precise)"
    )
    axes.xaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), minor_formatter=NullFormatter())
    axes.xaxis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3)
    marks, labels = [], []
    for number, (policy, (status, seconds, metrics, _), _) in enumerate(runs):
        if metrics is None or seconds is None:
            marks += axes.plot([], [], "x", color="grey")
            labels.append(f"{policy}: {status}")
        else:
            marks += axes.plot(seconds, metrics["mean_targets"], _MARKERS[number % len(_MARKERS)], markersize=8)
            labels.append(policy)
    if all(run.outcome.metrics is None for run in runs):
        axes.set_xlim(1, 10)
    # A legend rather than labels at the points, which would overlap where policies agree.
    for text in figure.legend(marks, labels, loc="outside right upper", frameon=False).get_texts():
        text.set_parse_math(False)
    with replacing(path) as draft:
        figure.savefig(draft, format=path.suffix.lower()[1:], dpi=150)

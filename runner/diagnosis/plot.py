"""A picture of a diagnosis: the growth curve, and the distribution of set sizes."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING

from jscfa.atomic import replacing
from jscfa.diagnosis.diagnose import Diagnosis

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def write_plot(diagnosis: Diagnosis, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 4), layout="constrained")
    left, right = figure.subplots(1, 2)
    _draw_growth(left, diagnosis)
    _draw_sizes(right, diagnosis.set_sizes)
    with replacing(path) as draft:
        figure.savefig(draft, format=path.suffix.lower()[1:], dpi=110)


def _draw_growth(axes: "Axes", diagnosis: Diagnosis) -> None:
    constraints, totals = zip(*diagnosis.samples, strict=True)
    axes.plot(constraints, totals, ".-", label="measured")
    if jump := diagnosis.jump:
        ends = constraints[0], constraints[-1]
        axes.plot(ends, list(map(jump.predict, ends)), "--", color="grey", label="predicted")
        axes.plot(*jump.sample, "o", color="tab:red", label=f"jump, at {jump.percent:.0f}% of the prediction")
    axes.set(title="Growth", xlabel="constraints", ylabel="points-to total", xlim=(0, None), ylim=(0, None))
    axes.locator_params(axis="x", nbins=5)
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left", frameon=False)


def _draw_sizes(axes: "Axes", sizes: Counter[int]) -> None:
    """One bar for each power of two."""
    bars: Counter[int] = Counter()
    for size, pointers in sizes.items():
        bars[size.bit_length() - 1] += pointers
    powers = range(max(bars, default=0) + 1)
    labels = [f"{1 << power}-{(2 << power) - 1}" if power else "1" for power in powers]
    shares = [100 * bars[power] / max(1, bars.total()) for power in powers]
    axes.bar_label(axes.bar(labels, shares), fmt="%.1f", fontsize=8)
    axes.set(title="Sizes of the sets", xlabel="values in the set", ylabel="% of the pointers")
    axes.tick_params("x", labelrotation=45)

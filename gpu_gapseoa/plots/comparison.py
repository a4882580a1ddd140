"""Each algorithm's best result on each instance, as in the paper's Figures 5 to 8."""

from collections.abc import Mapping
from itertools import cycle
from typing import TYPE_CHECKING

from .canvas import axes_or_new, literal, name_lines, tidy

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_TICKS = 70


def plot_comparison(
    instances: list[str], best_gaps: Mapping[str, list[float]], ax: "Axes | None" = None
) -> "Axes":
    """A gap is NaN where an algorithm has no run."""
    ax = axes_or_new(ax)
    for gaps, marker in zip(best_gaps.values(), cycle("osD^vP"), strict=False):
        ax.plot(gaps, marker=marker, markersize=4, linewidth=0.8)
    shown = range(0, len(instances), -(-len(instances) // MOST_TICKS))
    ax.set_xticks(shown, [literal(instances[at], 16) for at in shown], rotation=90, size=8)
    ax.set_ylabel("gap of the best run (%)")
    name_lines(ax, best_gaps)
    tidy(ax)
    return ax

"""How many runs improved: a median with its quartiles."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from .canvas import axes_or_new, line_style, logarithmic, name_lines, tidy

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_bands(
    curves: Mapping[str, list[np.ndarray]], unit: str, ax: "Axes | None" = None
) -> "Axes":
    """Each run is rows of (moment, gap), and keeps its last gap once it has stopped."""
    ax = axes_or_new(ax)
    end = max(run[-1, 0] for runs in curves.values() for run in runs)
    for index, runs in enumerate(curves.values()):
        # A curve starts once every one of its runs has a schedule.
        start = max(max(run[0, 0] for run in runs), 1 if unit == "generations" else 1e-4)
        moments = np.geomspace(start, max(end, 2 * start), 200).clip(start)
        gaps = [run[np.searchsorted(run[:, 0], moments, side="right") - 1, 1] for run in runs]
        low, middle, high = np.percentile(gaps, [25, 50, 75], axis=0)
        ax.plot(moments, middle, **line_style(index))
        ax.fill_between(moments, low, high, color=f"C{index}", alpha=0.2, linewidth=0)
    logarithmic(ax)
    ax.set(xlabel=unit, ylabel="gap (%)")
    name_lines(ax, curves)
    tidy(ax)
    return ax

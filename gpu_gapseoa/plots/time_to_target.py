"""The share of runs that have reached a target by each moment."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from .canvas import line_style, logarithmic, name_lines, tidy

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_time_to_target(seconds: Mapping[str, np.ndarray], end: float, ax: "Axes") -> "Axes":
    """A run that never reaches it has infinite seconds."""
    start = max(min([end, *(times.min() for times in seconds.values())]) / 1.5, 1e-6)
    for index, times in enumerate(seconds.values()):
        moments = np.r_[start, np.sort(times[np.isfinite(times)]).clip(start), max(end, 2 * start)]
        shares = np.minimum(np.arange(len(moments)), len(moments) - 2) / len(times)
        ax.plot(moments, 100 * shares, drawstyle="steps-post", **line_style(index))
    logarithmic(ax)
    ax.set(xlabel="seconds", ylabel="runs at the target (%)", ylim=(-2, 102))
    name_lines(ax, seconds)
    tidy(ax)
    return ax

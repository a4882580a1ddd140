"""What the parameters of a grid do to the mean gap."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from .canvas import tidy

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_WRITTEN_CELLS = 150


def plot_main_effects(
    effects: Mapping[str, Mapping[str, tuple[float, float]]], ax: "Axes"
) -> "Axes":
    """For each parameter, the mean gap at each of its values, and the reach of its interval."""
    places, middles, start = [], [], 0
    for means in effects.values():
        own = start + np.arange(len(means))
        heights, reaches = zip(*means.values(), strict=True)
        ax.errorbar(own, heights, reaches, fmt="o-", color="black", ms=4, linewidth=1, capsize=3)
        places += own.tolist()
        middles.append(own.mean())
        start += len(means) + 1
    values = [value for means in effects.values() for value in means]
    ax.set_xticks(places, values, rotation=90 * (len(values) > 14))
    above = ax.secondary_xaxis("top")
    above.set_xticks(middles, list(effects))
    above.tick_params(length=0)
    ax.set(ylabel="mean gap (%)", xlim=(-0.7, start - 1.3))
    tidy(ax)
    return ax


def plot_heat_map(gaps: np.ndarray, axes: Mapping[str, list[str]], ax: "Axes") -> "Axes":
    """`axes` names the parameter of the rows and that of the columns, with their values."""
    (down, rows), (across, columns) = axes.items()
    mesh = ax.pcolormesh(gaps, cmap="viridis_r")
    ax.figure.colorbar(mesh, ax=ax, label="mean gap (%)")
    for (row, column), gap in np.ndenumerate(gaps if gaps.size <= MOST_WRITTEN_CELLS else []):
        if not np.isnan(gap):
            colour = "white" if 2 * gap > np.nanmin(gaps) + np.nanmax(gaps) else "black"
            ax.text(column + 0.5, row + 0.5, f"{gap:.2f}", ha="center", va="center", color=colour)
    ax.set_xticks(np.arange(len(columns)) + 0.5, columns)
    ax.set_yticks(np.arange(len(rows)) + 0.5, rows)
    ax.set(xlabel=across, ylabel=down)
    return ax

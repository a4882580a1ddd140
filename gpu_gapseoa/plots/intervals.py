"""Means with their confidence intervals."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from .canvas import NAME_LETTERS, literal, tidy

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_intervals(means: Mapping[str, tuple[float, float]], ax: "Axes") -> "Axes":
    """Each name has a mean, and half the width of its interval."""
    middles, reaches = np.array(list(means.values())).T
    ax.errorbar(middles, range(len(means)), xerr=reaches, fmt="o", color="black", capsize=3, ms=4)
    ax.set_yticks(range(len(means)), [literal(name, NAME_LETTERS) for name in means])
    ax.set(xlabel="mean gap (%)", ylim=(len(means) - 0.5, -0.5))
    tidy(ax)
    return ax

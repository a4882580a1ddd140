"""Whether an ANOVA's residuals look normal, as in the paper's Figures 9 and 10."""

from typing import TYPE_CHECKING

import numpy as np

from .canvas import axes_or_new, tidy

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_qq(residuals: np.ndarray, ax: "Axes | None" = None) -> "Axes":
    """The residuals against the quantiles of a normal distribution."""
    from scipy.stats import probplot

    ax = axes_or_new(ax)
    (expected, found), (slope, intercept, _) = probplot(residuals.ravel())
    ax.plot(expected, slope * expected + intercept, color="grey", linestyle="--")
    ax.plot(expected, found, "o", markersize=3.5)
    ax.set(xlabel="normal quantile", ylabel="residual gap (%)")
    tidy(ax)
    return ax

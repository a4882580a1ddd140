"""The spread of final gaps."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from .canvas import NAME_LETTERS, axes_or_new, literal, tidy

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_boxes(gaps: Mapping[str, list[float]], ax: "Axes | None" = None) -> "Axes":
    """A box for each algorithm's gaps."""
    ax = axes_or_new(ax)
    for index, values in enumerate(gaps.values()):
        if values:
            ax.boxplot(
                values,
                positions=[index],
                widths=0.55,
                orientation="horizontal",
                patch_artist=True,
                boxprops={"facecolor": "0.85"},
                medianprops={"color": "black"},
            )
    ax.set_yticks(range(len(gaps)), [literal(name, NAME_LETTERS) for name in gaps], size="small")
    ax.set(xlabel="gap (%)", ylim=(len(gaps) - 0.5, -0.5))
    tidy(ax)
    return ax

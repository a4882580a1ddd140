"""How one run improved."""

from typing import TYPE_CHECKING

from ..errors import InputError
from ..solving.result import Result
from . import fonts
from .canvas import axes_or_new, literal, tidy

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_convergence(result: Result, ax: "Axes | None" = None) -> "Axes":
    """Draws the best value so far against seconds, with the best-known value and the bound.

    Args:
        result: What to draw.
        ax: Where to draw it; by default, on a new figure of pyplot's.
    """
    if not isinstance(result, Result):
        raise InputError(f"Expected a Result, not {type(result).__name__}.")
    ax = axes_or_new(ax)
    seconds = [*(point.seconds for point in result.history), result.seconds]
    values = [*(point.value for point in result.history), result.value]
    ax.plot(
        seconds,
        values,
        drawstyle="steps-post",
        marker=".",
        markevery=slice(-1),
        label=f"{result.algorithm}, seed {result.seed}",
    )
    rises = [(point.seconds, point.value) for point in result.bound_history]
    if (last := result.lower_bound) is not None:
        rises = [*(rises or [(0, last)]), (result.seconds, last)]
    known, label = result.best_known, literal(result.schedule.goal.label, 50)
    if known is not None:
        ax.axhline(known, color="grey", linestyle="--", label=f"best known {known:.12g}")
    if rises and (known is None or len(rises) > 2):
        bound = f"lower bound {result.lower_bound:.12g}"
        ax.plot(*zip(*rises, strict=True), drawstyle="steps-post", label=bound)
    ax.set(xlabel="seconds", ylabel=label)
    ax.set_title(f"{literal(result.instance.name, 50)}: {label} {result.value:.12g}", loc="left")
    ax.legend(frameon=False)
    tidy(ax)
    fonts.cover(ax.figure)
    return ax

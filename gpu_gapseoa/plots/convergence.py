"""How one run improved."""

from typing import TYPE_CHECKING

from ..errors import InputError
from ..solving.result import Result
from .canvas import axes_or_new, literal, tidy

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_convergence(result: Result, ax: "Axes | None" = None) -> "Axes":
    """The best makespan so far against seconds, with the best-known value or else the bound."""
    if not isinstance(result, Result):
        raise InputError(f"Expected a Result, not {type(result).__name__}.")
    ax = axes_or_new(ax)
    seconds = [*(point.seconds for point in result.history), result.seconds]
    makespans = [*(point.makespan for point in result.history), result.makespan]
    ax.plot(
        seconds,
        makespans,
        drawstyle="steps-post",
        marker=".",
        markevery=slice(-1),
        label=f"{result.algorithm}, seed {result.seed}",
    )
    kind, floor = "best known", result.best_known or result.lower_bound
    kind = kind if result.best_known else "lower bound"
    ax.axhline(floor, color="grey", linestyle="--", label=f"{kind} {floor:.12g}")
    ax.set(xlabel="seconds", ylabel="makespan")
    ax.set_title(
        f"{literal(result.instance.name, 50)}: makespan {result.makespan:.12g}", loc="left"
    )
    ax.legend(frameon=False)
    tidy(ax)
    return ax

"""The trade-off between several objectives."""

from typing import TYPE_CHECKING

import numpy as np

from ..errors import InputError
from ..problem.objectives import Objective
from ..solving.result import Result
from . import fonts
from .canvas import axes_or_new, line_style, literal, name_lines, tidy

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A point gets its number if that lies this share of the picture away from all earlier ones.
LABEL_ROOM = 0.045


def plot_front(result: Result, ax: "Axes | None" = None) -> "Axes":
    """Draws a front, with its points numbered from 1. A third objective is their colour.

    Args:
        result: Of a run with several objectives.
        ax: Where to draw it; by default, on a new figure of pyplot's.
    """
    if not isinstance(result, Result):
        raise InputError(f"Expected a Result, not {type(result).__name__}.")
    check_has_a_front(goal := result.schedule.goal)
    ax, values = axes_or_new(ax), np.array([point.values for point in result.front], float)
    calendar = result.instance.calendar
    labels = [_label(part, calendar.unit if calendar else None) for part in goal.parts]
    if len(labels) == 2:
        ax.plot(*values.T, drawstyle="steps-post", color="0.75", linewidth=1, zorder=1)
        ax.scatter(values[:, 0], values[:, 1], s=18)
    else:
        dots = ax.scatter(values[:, 0], values[:, 1], c=values[:, 2], s=22)
        ax.figure.colorbar(dots, ax=ax, label=labels[2])
    ranges = np.ptp(values[:, :2], axis=0)
    places = values[:, :2] / np.where(ranges > 0, ranges, 1)
    numbered: list[int] = []
    for at in dict.fromkeys([0, len(values) - 1, *range(len(values))]):
        if all(np.hypot(*(places[at] - places[other])) > LABEL_ROOM for other in numbered):
            numbered.append(at)
            place = values[at, 0], values[at, 1]
            ax.annotate(str(at + 1), place, (4, 4), textcoords="offset points", size=8)
    ax.set(xlabel=labels[0], ylabel=labels[1])
    count = f"{len(values)} point{'s' * (len(values) > 1)}"
    ax.set_title(f"{literal(result.instance.name, 50)}: {count}", loc="left")
    _finish(ax, values)
    return ax


def plot_attainment(
    curves: dict[str, list[np.ndarray]], pair: list[Objective], ax: "Axes"
) -> "Axes":
    """For each name three fronts: what its best run, half of its runs, and all of them reach."""
    corner = np.vstack([front for fronts in curves.values() for front in fronts]).max(axis=0)
    for index, fronts in enumerate(curves.values()):
        best, median, worst = (_staircase(front, corner) for front in fronts)
        style = line_style(index)
        ax.plot(*median.T, marker=".", markersize=3, markevery=slice(1, None, 2), **style)
        ax.fill(*np.vstack([best, worst[::-1]]).T, color=style["color"], alpha=0.18, linewidth=0)
    ax.set(xlabel=_label(pair[0]), ylabel=_label(pair[1]))
    name_lines(ax, curves)
    _finish(ax, corner[None])
    return ax


def check_has_a_front(goal: Objective) -> None:
    """Refuses a single objective."""
    if not goal.is_several:
        raise InputError("A front needs several objectives, such as --objective makespan,flowtime.")


def _staircase(front: np.ndarray, corner: np.ndarray) -> np.ndarray:
    firsts, seconds = front[np.lexsort(front.T[::-1])].repeat(2, axis=0).T
    return np.column_stack([np.append(firsts, corner[0]), np.append(corner[1], seconds)])


def _label(objective: Objective, unit: str | None = None) -> str:
    return literal(objective.label, 50) + f" ({unit})" * bool(unit and objective.is_a_time)


def _finish(ax: "Axes", values: np.ndarray) -> None:
    from matplotlib.ticker import MaxNLocator

    for axis, column in zip((ax.xaxis, ax.yaxis), values.T, strict=False):
        axis.set_major_locator(MaxNLocator(6, integer=not (column % 1).any(), min_n_ticks=1))
    ax.ticklabel_format(style="plain", useOffset=False)
    tidy(ax)
    fonts.cover(ax.figure)

"""The Gantt chart of a schedule."""

from typing import TYPE_CHECKING

import numpy as np

from ..errors import InputError
from ..problem.schedule import Schedule
from ..solving.result import Result
from .canvas import axes_or_new, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BAR = 0.38  # Half a bar's height, in machines.
CRITICAL = "#b0001e"
COLOURS = "#8fb8de #f6c177 #9ccfa5 #c9b1e0 #f2e394 #8fd3d0 #d9b99b #c5cbd3 #bfdc8a".split()
MOST_LABELLED_JOBS, MOST_OUTLINED_JOBS, MOST_VECTOR_BARS, MOST_TICKS = 60, 120, 20_000, 40


def gantt_size(schedule: Schedule) -> tuple[float, float]:
    shop = schedule.instance
    return min(16, 8 + shop.jobs / 8), min(12, 2 + 0.3 * shop.machines)


def plot_gantt(result: Result | Schedule, ax: "Axes | None" = None) -> "Axes":
    """A bar for each operation, with a line along the critical path."""
    from matplotlib.collections import PolyCollection

    schedule = result.schedule if isinstance(result, Result) else result
    if not isinstance(schedule, Schedule):
        raise InputError(f"Expected a Result or a Schedule, not {type(result).__name__}.")
    shop, ax = schedule.instance, axes_or_new(ax, gantt_size(schedule))
    positions, machines = np.nonzero(shop.times[schedule.order])
    jobs = np.array(schedule.order)[positions]
    start, end = schedule.start[jobs, machines], schedule.end[jobs, machines]
    top, bottom = machines - BAR, machines + BAR
    corners = np.array([[start, top], [end, top], [end, bottom], [start, bottom]])
    # On a crowded chart neighbouring jobs share a colour, so that bands show instead of noise.
    bands = positions // -(-shop.jobs // MOST_OUTLINED_JOBS)
    ax.add_collection(
        PolyCollection(
            corners.transpose(2, 0, 1),  # type: ignore[arg-type]
            array=bands % len(COLOURS),
            cmap=_palette(),
            clim=(0, len(COLOURS)),
            edgecolors="white",
            linewidths=0.4 if shop.jobs <= MOST_OUTLINED_JOBS else 0,
            antialiased=shop.jobs <= MOST_OUTLINED_JOBS,
            rasterized=len(jobs) > MOST_VECTOR_BARS,
        )
    )
    path = schedule.critical_path()
    ax.plot(
        [moment[step] for step in path for moment in (schedule.start, schedule.end)],
        np.repeat([machine for _, machine in path], 2) + BAR,
        color=CRITICAL,
        linewidth=2,
        label="critical path",
    )
    span = schedule.makespan or 1
    if shop.jobs <= MOST_LABELLED_JOBS:
        letters_across = 0.85 * ax.bbox.width / ax.figure.dpi * 72 / 5
        for job, machine, left, right in zip(jobs, machines, start, end, strict=True):
            name = literal(shop.job_names[job], 14)
            if len(name) < letters_across * (right - left) / span:
                ax.text((left + right) / 2, int(machine), name, ha="center", va="center", size=7.5)
    shown = range(0, shop.machines, -(-shop.machines // MOST_TICKS))
    ax.set_yticks(shown, [literal(shop.machine_names[machine]) for machine in shown])
    ax.set(xlim=(0, span * 1.005), ylim=(shop.machines - 0.4, -0.6), xlabel="time")
    ax.set_title(f"{literal(shop.name, 50)}: makespan {schedule.makespan:.12g}", loc="left")
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), frameon=False, borderaxespad=0)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def _palette() -> object:
    from matplotlib.colors import ListedColormap

    return ListedColormap(COLOURS)

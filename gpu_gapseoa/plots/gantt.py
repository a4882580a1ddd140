"""The Gantt chart of a schedule, as a picture."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..dynamic import Keywords, Unchecked
from ..errors import InputError
from ..problem.objectives import MAKESPAN, OBJECTIVES
from ..problem.schedule import Schedule
from ..solving.result import Result
from . import fonts
from .canvas import axes_or_new, literal
from .gantt_axes import calendar_of, closings, date_ticks, downtime, row_names, rows_of
from .gantt_labels import (
    COLOURS,
    MOST_LABELLED_JOBS,
    chart_inches,
    draw_key,
    is_keyed,
    key_entries,
    label_bars,
    tags,
)

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

BAR = 0.38  # Half a bar's height, in machines.
CRITICAL, LATE, ON_TIME, SETUP = "#b0001e", "#d1495b", "#2e7d4f", "#59626d"
CLOSED, MOST_CLOSINGS = "#39424e", 300
MOST_OUTLINED_JOBS, MOST_VECTOR_BARS, MOST_TICKS = 120, 20_000, 40
KEY_LINE_INCHES, DUE_INCHES = 0.165, 0.09


def schedule_of(result: Result | Schedule) -> Schedule:
    """A schedule itself, or that of a result."""
    schedule = result.schedule if isinstance(result, Result) else result
    if not isinstance(schedule, Schedule):
        raise InputError(f"Expected a Result or a Schedule, not {type(result).__name__}.")
    return schedule


def headline(schedule: Schedule) -> str:
    """What the schedule is worth, for a chart's title."""
    parts = [f"makespan {schedule.makespan:.12g}"]
    if schedule.objective != MAKESPAN.name:
        parts.insert(0, f"{OBJECTIVES[schedule.objective].label} {schedule.value:.12g}")
    if schedule.lateness is not None:
        parts.append(
            f"{np.count_nonzero(schedule.lateness > 0)} of {len(schedule.order)} jobs late"
        )
    return ", ".join(
        parts + [schedule.instance.constraint] * (schedule.instance.constraint != "none")
    )


def gantt_size(schedule: Schedule) -> tuple[float, float]:
    """In inches, with room for the key."""
    shop = schedule.instance
    width, rows = chart_inches(schedule), sum(shop.counts) + _due_rows(schedule)
    entries, columns = key_entries(schedule)
    lines = sum(entry.count("\n") + 1 for entry in entries) / columns
    return width, min(14, 2 + 0.3 * rows) + KEY_LINE_INCHES * (lines + 1) * bool(entries)


def plot_gantt(result: Result | Schedule, ax: "Axes | None" = None) -> "Axes":
    """Draws a bar for each operation, with all that delays it, due dates and the critical path.

    Args:
        result: What to draw.
        ax: Where to draw it; by default, on a new figure of pyplot's.
    """
    schedule = schedule_of(result)
    shop, ax = schedule.instance, axes_or_new(ax, gantt_size(schedule))
    span = (schedule.makespan or 1) * 1.005
    handles = [
        *_draw_bars(ax, schedule),
        *_draw_critical_path(ax, schedule),
        *_draw_due_dates(ax, schedule, span),
        *_draw_dates(ax, schedule, span),
    ]
    names, due_rows = row_names(schedule), _due_rows(schedule)
    shown = list(range(0, len(names), -(-len(names) // MOST_TICKS)))
    ax.set_yticks(
        shown + [len(names) + due_rows / 2 - 0.5] * bool(due_rows),
        [literal(names[row], 40) for row in shown] + ["due"] * bool(due_rows),
    )
    ax.set(xlim=(0, span), ylim=(len(names) + due_rows - 0.4, -0.6))
    ax.set_title(f"{literal(shop.name, 50)}: {headline(schedule)}", loc="left", pad=20)
    ax.spines[["top", "right"]].set_visible(False)
    style: Keywords = {"frameon": False, "borderaxespad": 0, "borderpad": 0.1, "fontsize": 8}
    legend = ax.legend(handles=handles, loc="lower left", bbox_to_anchor=(0, 1), ncols=7, **style)
    if shop.jobs <= MOST_LABELLED_JOBS:
        label_bars(ax, schedule)
        if is_keyed(schedule):
            ax.add_artist(legend).set_clip_on(False)
            draw_key(ax, schedule, style)
    fonts.cover(ax.figure)
    return ax


def _draw_bars(ax: "Axes", schedule: Schedule) -> "Sequence[Artist]":
    from matplotlib.collections import PolyCollection
    from matplotlib.patches import Patch

    shop, rows = schedule.instance, rows_of(schedule)
    outlined = shop.jobs <= MOST_OUTLINED_JOBS
    # On a crowded chart neighbouring jobs share a colour, so that bands show instead of noise.
    bands = np.argsort(schedule.order) // -(-shop.jobs // MOST_OUTLINED_JOBS) % len(COLOURS)
    handles = []

    def draw(
        row: np.ndarray,
        start: np.ndarray,
        end: np.ndarray,
        half: float,
        label: str = "",
        **style: Unchecked,
    ) -> None:
        if not (shown := end > start).any():
            return
        left, right, top, bottom = start[shown], end[shown], row[shown] - half, row[shown] + half
        corners = np.array([[left, top], [right, top], [right, bottom], [left, bottom]])
        if label:
            handles.append(Patch(label=label, **style))
        else:
            style = {"facecolor": _palette()[bands[np.nonzero(shown)[0]]], "edgecolor": "white"}
        style |= {"linewidth": 0.4 * outlined, "antialiased": outlined}
        style |= {"rasterized": len(left) > MOST_VECTOR_BARS}
        ax.add_collection(PolyCollection(corners.transpose(2, 0, 1), **style))  # type: ignore[arg-type]

    draw(rows, schedule.start, schedule.end, BAR)
    if shop.setups is not None:
        draw(rows, schedule.setup_start, schedule.setup_end, BAR / 2, "setup", facecolor=SETUP)
    if shop.constraint == "blocking":
        style = {"facecolor": "#eceef1", "edgecolor": "#7a828c", "hatch": "////" * outlined}
        draw(rows, schedule.end, schedule.leave, BAR, "blocked", **style)
    if spans := downtime(schedule):
        style = {"facecolor": "white", "edgecolor": CLOSED, "hatch": "xxxx"}
        row, start, end = np.transpose(spans)
        draw(row, start, end, BAR, "down", **style)
    return handles


def _draw_dates(ax: "Axes", schedule: Schedule, span: float) -> "Sequence[Artist]":
    if (calendar := calendar_of(schedule)) is None:
        ax.set_xlabel("time")
        return []
    ticks = date_ticks(calendar, span, int(chart_inches(schedule)))
    ax.set_xticks(list(ticks), list(ticks.values()), size=8.5)
    times = closings(calendar, span)[0]
    if not 0 < len(times) <= MOST_CLOSINGS:
        return []
    style: Keywords = {"linewidth": 1.2, "linestyle": "--", "label": "closed hours"}
    return [ax.vlines(times, 0, 1, CLOSED, transform=ax.get_xaxis_transform(), **style)]


def _draw_critical_path(ax: "Axes", schedule: Schedule) -> "Sequence[Artist]":
    path = np.array(schedule.critical_path())
    times = np.column_stack([moment[*path.T] for moment in (schedule.start, schedule.end)])
    heights = np.repeat(rows_of(schedule)[*path.T, None] + BAR, 2, axis=1)
    if (times[1:, 0] != times[:-1, 1]).any():  # No line may bridge a setup or a wait.
        times, heights = (
            np.pad(a * 1.0, ((0, 0), (0, 1)), constant_values=np.nan) for a in (times, heights)
        )
    style: Keywords = {"color": CRITICAL, "linewidth": 1.5, "label": "critical path"}
    return ax.plot(times.ravel(), heights.ravel(), **style)


def _draw_due_dates(ax: "Axes", schedule: Schedule, span: float) -> "Sequence[Artist]":
    """Below the machines, a line for each job from its due date to its completion."""
    shop, order = schedule.instance, np.array(schedule.order)
    if shop.due is None or schedule.lateness is None:
        return []
    places = (np.arange(shop.jobs) + 0.5) / shop.jobs
    heights = sum(shop.counts) - 0.4 + places * (_due_rows(schedule) - 0.1)
    due, done = np.clip(shop.due[order], 0, span), schedule.completion[order]
    late, handles = schedule.lateness[order] > 0, []
    for chosen, colour, label in (
        (late, LATE, "due date, missed"),
        (~late & np.isfinite(shop.due[order]), ON_TIME, "due date, met"),
    ):
        if chosen.any():
            ax.hlines(heights[chosen], due[chosen], done[chosen], colour, linewidth=1)
            shown = chosen & (due == shop.due[order])
            size = 3.5 if shop.jobs <= MOST_OUTLINED_JOBS else 1
            handles += ax.plot(due[shown], heights[shown], "D", color=colour, ms=size, label=label)
    for at, tag in enumerate(tags(schedule).values() if shop.jobs <= MOST_LABELLED_JOBS else ()):
        if np.isinf(shop.due[order[at]]):
            continue
        left, right = sorted((due[at], done[at]))
        if left > span / 10:
            ax.text(left, heights[at], f"{tag}   ", ha="right", va="center", size=6)
        else:
            ax.text(right, heights[at], f"   {tag}", ha="left", va="center", size=6)
    return handles


def _due_rows(schedule: Schedule) -> float:
    shop = schedule.instance
    return 0 if shop.due is None else max(1, min(shop.jobs, MOST_LABELLED_JOBS) * DUE_INCHES / 0.3)


def _palette() -> np.ndarray:
    from matplotlib.colors import to_rgba_array

    return to_rgba_array(COLOURS)

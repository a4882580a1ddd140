"""The Gantt chart of a schedule, as a picture."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..dynamic import Keywords, Unchecked
from ..errors import InputError
from ..problem.objectives import MAKESPAN
from ..problem.schedule import Schedule
from ..solving.result import Result
from . import fonts
from .canvas import axes_or_new, literal
from .gantt_axes import CLOSINGS, calendar_of, closings, date_ticks, downtime, row_names, rows_of
from .gantt_labels import (
    COLOURS,
    MOST_LABELLED_JOBS,
    chart_inches,
    draw_key,
    is_keyed,
    key_entries,
    label_bars,
)

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

BAR = 0.38  # Half a bar's height, in machines.
CRITICAL, LATE, ON_TIME, SETUP = "#b0001e", "#d1495b", "#2e7d4f", "#59626d"
CLOSED, NOW, MOST_CLOSINGS = "#39424e", "#0b6bcb", 100
MOST_OUTLINED_JOBS, MOST_VECTOR_BARS, MOST_TICKS = 120, 20_000, 40
KEY_LINE_INCHES, MOST_NAMED_LATE, LEGEND_COLUMNS = 0.165, 5, 6


def schedule_of(result: Result | Schedule) -> Schedule:
    """A schedule itself, or that of a result."""
    schedule = result.schedule if isinstance(result, Result) else result
    if not isinstance(schedule, Schedule):
        raise InputError(f"Expected a Result or a Schedule, not {type(result).__name__}.")
    return schedule


def headline(schedule: Schedule) -> str:
    """What the schedule is worth, for a chart's title."""
    labels = (part.label for part in schedule.goal.parts)
    values = dict(zip(labels, schedule.values, strict=True)) | {MAKESPAN.label: schedule.makespan}
    parts = [f"{label} {value:.12g}" for label, value in values.items()]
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
        *_draw_now(ax, schedule),
    ]
    names, due_rows = row_names(schedule), _due_rows(schedule)
    shown = list(range(0, len(names), -(-len(names) // MOST_TICKS)))
    ax.set_yticks(
        shown + [len(names) + due_rows / 2 - 0.5] * bool(due_rows),
        [literal(names[row], 40) for row in shown] + ["due"] * bool(due_rows),
    )
    ax.set(xlim=(0, span), ylim=(len(names) + due_rows - 0.4, -0.6))
    pad = 8 + 13 * -(-len(handles) // LEGEND_COLUMNS)
    ax.set_title(f"{literal(shop.name, 50)}: {headline(schedule)}", loc="left", pad=pad)
    ax.spines[["top", "right"]].set_visible(False)
    style: Keywords = {"frameon": False, "borderaxespad": 0, "borderpad": 0.1, "fontsize": 8}
    legend = ax.legend(
        handles=handles, loc="lower left", bbox_to_anchor=(0, 1), ncols=LEGEND_COLUMNS, **style
    )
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
    if shop.can_block:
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
    times, _, kinds = closings(calendar, span)
    handles, across = [], ax.get_xaxis_transform()
    for kind, (colour, width) in CLOSINGS.items():
        if 0 < len(own := times[np.array(kinds, str) == kind]) <= MOST_CLOSINGS:
            handles.append(ax.vlines(own, 0, 1, colour, transform=across, lw=width, label=kind))
    return handles


def _draw_now(ax: "Axes", schedule: Schedule) -> "Sequence[Artist]":
    """What has happened is pale."""
    if (past := schedule.instance.past) is None:
        return []
    ax.axvspan(0, past.now, color="white", alpha=0.5, linewidth=0, zorder=1.5)
    return [ax.axvline(past.now, color=NOW, linewidth=2, label="now")]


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
    """A strip below the machines marks them. A late job has a line from there to its completion."""
    shop, top = schedule.instance, sum(schedule.instance.counts) - 0.3
    if shop.due is None or schedule.lateness is None:
        return []
    late = [job for job in schedule.order if schedule.lateness[job] > 0]
    met = shop.due[(schedule.lateness <= 0) & (shop.due <= span)]
    style: Keywords = {"ms": 4 if shop.jobs <= MOST_OUTLINED_JOBS else 1.5}
    handles = []
    if len(met):
        handles += ax.plot(met, [top] * len(met), "D", c=ON_TIME, label="due date, met", **style)
    if late:
        heights = np.linspace(top + 0.1, top + _due_rows(schedule) - 0.1, len(late) + 2)[1:-1]
        due, done = shop.due[late].clip(0), schedule.completion[late]
        ax.hlines(heights, due, done, LATE, linewidth=1.2 if len(late) <= MOST_NAMED_LATE else 0.4)
        handles += ax.plot(due, heights, "D", c=LATE, label="due date, missed", **style)
    if 0 < len(late) <= MOST_NAMED_LATE:
        for job, at, height in zip(late, due, heights, strict=True):
            name = literal(shop.job_names[job], 30)
            place = (
                (at, f"{name}  ", "right")
                if at > span / 6
                else (schedule.completion[job], f" {name}", "left")
            )
            ax.text(place[0], height, place[1], ha=place[2], va="center", size=6.5)
    return handles


def _due_rows(schedule: Schedule) -> float:
    """The strip grows with the late jobs, to a third of the machines' height or two rows."""
    if schedule.lateness is None:
        return 0
    late = np.count_nonzero(schedule.lateness > 0)
    return min(0.6 + 0.3 * late, max(2, sum(schedule.instance.counts) / 3))


def _palette() -> np.ndarray:
    from matplotlib.colors import to_rgba_array

    return to_rgba_array(COLOURS)

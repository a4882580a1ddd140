"""Tells the jobs of a Gantt chart apart: by name where all names fit, and else by a key."""

import textwrap
import unicodedata
from typing import TYPE_CHECKING

from ..dynamic import Keywords
from ..problem.schedule import Schedule
from .canvas import literal
from .gantt_axes import downtime, rows_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COLOURS = "#8fb8de #f6c177 #9ccfa5 #c9b1e0 #f2e394 #8fd3d0 #d9b99b #c5cbd3 #bfdc8a".split()
MOST_LABELLED_JOBS = 60
# In points: the size of labels, and the width of one of their letters.
LABEL, LETTER = 7.5, 4.9
KEY_LETTERS, MOST_KEY_LINES = 38, 4


def chart_inches(schedule: Schedule) -> float:
    """The width, which grows with the jobs."""
    return min(16, 8 + schedule.instance.jobs / 6)


def _points_per_time(schedule: Schedule) -> float:
    return 0.85 * chart_inches(schedule) * 72 / (schedule.makespan or 1)


def _width(name: str) -> int:
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in name)


def is_keyed(schedule: Schedule) -> bool:
    """Whether some name fits on none of its job's bars, or is not the only one of its kind."""
    shop = schedule.instance
    room = shop.times.max(axis=1) * _points_per_time(schedule) / LETTER
    fit = all(_width(name) + 0.3 <= own for name, own in zip(shop.job_names, room, strict=True))
    numbered = all(name.isdecimal() and len(name) < 4 for name in shop.job_names)
    return not (fit or numbered) or len(set(shop.job_names)) < shop.jobs


def tags(schedule: Schedule) -> dict[int, str]:
    """Each job's name, or else its place in the order, which the key explains."""
    keyed, names = is_keyed(schedule), schedule.instance.job_names
    return {
        job: f"#{at}" if keyed else literal(names[job], 200)
        for at, job in enumerate(schedule.order, 1)
    }


def label_bars(ax: "Axes", schedule: Schedule) -> None:
    """A tag lies along its bar, or stands upright. The longest bar always has one."""
    shop, points, rows = schedule.instance, _points_per_time(schedule), rows_of(schedule)
    down = downtime(schedule)
    for job, tag in tags(schedule).items():
        for stage, time in enumerate(shop.times[job].tolist()):
            lying = time * points >= LETTER * _width(tag)
            upright = time * points >= LABEL * 0.8 and _width(tag) <= 3
            if lying or upright or stage == shop.times[job].argmax():
                row, bar = rows[job, stage], (schedule.start[job, stage], schedule.end[job, stage])
                place = _middle_of_work(*bar, [span for at, *span in down if at == row]), row
                turn = 90 * (not lying and _width(tag) <= 3)
                ax.text(*place, tag, ha="center", va="center", size=LABEL, rotation=turn)


def _middle_of_work(start: float, end: float, down: list[list[float]]) -> float:
    """Of the longest part of a bar that no downtime covers."""
    edges = [start, *(edge for span in down if start < span[0] < end for edge in span), end]
    return (
        sum(max(zip(edges[::2], edges[1::2], strict=True), key=lambda part: part[1] - part[0])) / 2
    )


def key_entries(schedule: Schedule) -> tuple[list[str], int]:
    """The key's lines, and how many columns they take."""
    shop = schedule.instance
    if shop.jobs > MOST_LABELLED_JOBS or not is_keyed(schedule):
        return [], 1
    entries = []
    for at, job in enumerate(schedule.order, 1):
        name = shop.job_names[job]
        letters = KEY_LETTERS * max(len(name), 1) // max(_width(name), 1)
        # The end of a long name is what tells it from its like.
        most = letters * MOST_KEY_LINES - 10
        name = name if len(name) <= most else f"{name[: most // 2]}…{name[-most // 2 :]}"
        lines = textwrap.wrap(f"#{at}  {name}", letters + 4, subsequent_indent="     ")
        entries.append("\n".join(literal(line, 200) for line in lines))
    widest = max(_width(line) for entry in entries for line in entry.splitlines())
    return entries, max(
        1, min(shop.jobs, int(0.88 * chart_inches(schedule) * 72 / (widest * LETTER + 32)))
    )


def draw_key(ax: "Axes", schedule: Schedule, style: Keywords) -> None:
    """Lists the jobs' names below the chart."""
    from matplotlib.patches import Patch
    from matplotlib.transforms import ScaledTranslation

    entries, columns = key_entries(schedule)
    patches = [Patch(color=COLOURS[at % len(COLOURS)]) for at in range(len(entries))]
    below = ax.transAxes + ScaledTranslation(0, -0.55, ax.figure.dpi_scale_trans)
    layout = {"ncols": columns, "handlelength": 1, "columnspacing": 1, "labelspacing": 0.25}
    ax.legend(
        patches,
        entries,
        loc="upper left",
        bbox_to_anchor=(0, 0),
        bbox_transform=below,
        **layout,
        **style,
    )

"""The pictures of a report, as data URLs."""

import base64
import io
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ...plots.bands import plot_bands
from ...plots.boxes import plot_boxes
from ...plots.canvas import offscreen, save
from ...plots.comparison import plot_comparison
from ...plots.gantt import gantt_size, plot_gantt
from ...plots.qq import plot_qq
from ...problem.instance import Instance
from . import statistics
from .findings import Findings, Run

HALF, WIDE = (5.4, 3.4), (11, 4)


class Figure(NamedTuple):
    caption: str
    url: str
    wide: bool = False


def by_class(findings: Findings) -> Iterator[Figure]:
    unit = "seconds" if findings.timed else "generations"
    for size, shops in findings.classes().items():
        curves = {
            name: [_curve(findings, s, run) for s in shops for run in findings.runs[s.name, name]]
            for name in findings.names
        }
        caption = f"{size}: the median gap of the best schedule so far, between its quartiles."
        yield Figure(caption, _url(plot_bands(curves, unit, offscreen(HALF))))
        finals = {name: [curve[-1, 1] for curve in runs] for name, runs in curves.items()}
        yield Figure(
            f"{size}: the final gaps of all runs.", _url(plot_boxes(finals, offscreen(HALF)))
        )


def overall(findings: Findings) -> Iterator[Figure]:
    shops = findings.solved
    best = {
        name: [min(findings.gaps(shop, name), default=np.nan) for shop in shops]
        for name in findings.names
    }
    ax = plot_comparison([shop.name for shop in shops], best, offscreen(WIDE))
    yield Figure("The best run of each algorithm on each instance.", _url(ax), wide=True)
    schedule = findings.best_schedule(shops[0])
    ax = plot_gantt(schedule, offscreen(gantt_size(schedule)))
    yield Figure(f"The best schedule found for {shops[0].name}.", _url(ax), wide=True)


def residuals(findings: Findings) -> Iterator[Figure]:
    _, means = findings.paired()
    if means.size and statistics.anova(means):
        caption = "The ANOVA's residuals. If they stray far from the line, trust the rank tests."
        yield Figure(caption, _url(plot_qq(statistics.residuals(means), offscreen(HALF))))


def _curve(findings: Findings, shop: Instance, run: Run) -> np.ndarray:
    history = np.vstack([run.history, [run.generations, run.seconds, run.makespan]])
    return np.column_stack([history[:, int(findings.timed)], findings.gap(shop, history[:, 2])])


def _url(ax: Any) -> str:
    picture = io.BytesIO()
    save(ax, picture, "png")
    return "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()

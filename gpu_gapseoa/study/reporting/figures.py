"""The figures of a report."""

import base64
import io
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...dynamic import Handle
from ...plots.bands import plot_bands
from ...plots.boxes import plot_boxes
from ...plots.canvas import offscreen, save
from ...plots.comparison import plot_comparison
from ...plots.critical_difference import plot_critical_difference
from ...plots.front import plot_attainment
from ...plots.gantt import gantt_size, plot_gantt
from ...plots.grid import plot_heat_map, plot_main_effects
from ...plots.intervals import plot_intervals
from ...plots.qq import plot_qq
from ...plots.time_to_target import plot_time_to_target
from ...problem.instance import Instance
from ..design import USERS_CODE, values_in
from ..hypervolume import attained
from . import statistics
from .findings import Findings, Run
from .summary import MOST_SIDE_BY_SIDE
from .tables import ReportTable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

HALF, WIDE = 5.4, 11.0
HEIGHT, LINE_INCHES = 3.4, 0.2
LONG_NAME = 30
MOST_HEAT_MAPS = 3
# A grid's values, and the gaps there: of each instance, or of each seed if there is only one.
Point = tuple[dict[str, str], np.ndarray]


class Figure(NamedTuple):
    """A picture of the report, in each of its formats."""

    key: str
    caption: str
    wide: bool
    files: dict[str, bytes]  # By suffix.

    @classmethod
    def of(cls, key: str, caption: str, ax: Handle) -> "Figure":
        """Renders the axes."""
        files = {}
        for suffix in "svg", "pdf":
            save(ax, picture := io.BytesIO(), suffix)
            files[suffix] = picture.getvalue()
            ax.figure.set_layout_engine("none")  # Laying it out is half of the work.
        return cls(key, caption, ax.figure.get_figwidth() > HALF, files)

    def url(self) -> str:
        """The picture itself, for a page that needs no other file."""
        return "data:image/svg+xml;base64," + base64.b64encode(self.files["svg"]).decode()


def of_ranking(findings: Findings, ranking: ReportTable) -> Iterator[Figure]:
    """The pictures that rank the algorithms."""
    means = {
        name: (mean, 0 if high is None else high - mean) for name, mean, _, high, *_ in ranking.rows
    }
    caption = "Mean gaps with 95% intervals. Where they overlap, a paired test may still tell."
    yield Figure.of("means", caption, plot_intervals(means, _a_line_each(findings)))
    _, values = findings.paired
    if len(findings.names) > 2 and len(values) > 1:
        ranks = dict(zip(findings.names, statistics.mean_ranks(values), strict=True))
        width = HALF if max(map(len, findings.names)) < 18 else WIDE
        ax = offscreen((width, 1.6 + 0.8 * LINE_INCHES * len(ranks)))
        plot_critical_difference(ranks, statistics.critical_difference(*values.shape), ax)
        caption = "Mean ranks. A bar joins algorithms that Nemenyi's test cannot tell apart at 5%."
        yield Figure.of("critical-difference", caption, ax)


def residuals(findings: Findings) -> Iterator[Figure]:
    """The picture that shows whether the parametric tests can be trusted."""
    if (gaps := findings.paired_gaps).size and statistics.anova(gaps):
        caption = "The ANOVA's residuals. If they stray far from the line, trust the rank tests."
        ax = plot_qq(statistics.residuals(gaps), offscreen((HALF, HEIGHT)))
        yield Figure.of("residuals", caption, ax)


def of_grids(findings: Findings) -> Iterator[Figure]:
    """What each parameter of a grid does to the gap."""
    grids, shops = defaultdict(list), findings.paired[0]
    for entrant, gaps in zip(findings.entrants.values(), findings.paired_gaps.T, strict=True):
        if len(gaps) and entrant.label:
            sample = gaps if len(shops) > 1 else np.array(findings.gaps(shops[0], entrant.name))
            grids[entrant.algorithm].append((values_in(entrant.label), sample))
    for algorithm, points in grids.items():
        yield from _of_grid(algorithm, points, "instances" if len(shops) > 1 else "seeds")


def _of_grid(algorithm: str, points: list[Point], over: str) -> Iterator[Figure]:
    names = sorted({name for values, _ in points for name in values} - {"version"})
    effects = {n: {v: mean for (v,), mean in _means_by(points, n).items()} for n in names}
    if not (effects := {name: means for name, means in effects.items() if len(means) > 1}):
        return
    ax = offscreen((HALF if len(effects) < 4 else WIDE, HEIGHT))
    caption = (
        f"{algorithm}: the mean gap at each value, over all values of the other parameters, "
        f"with its 95% interval within {over}."
    )
    yield Figure.of(f"main-effects-{algorithm}", caption, plot_main_effects(effects, ax))
    by_effect = sorted(effects, key=lambda name: -np.ptp([m for m, _ in effects[name].values()]))
    for down, across in list(combinations(by_effect, 2))[:MOST_HEAT_MAPS]:
        means = {key: mean for key, (mean, _) in _means_by(points, down, across).items()}
        axes = {name: list(effects[name]) for name in (down, across)}
        gaps = np.array([[means.get((d, a), np.nan) for a in axes[across]] for d in axes[down]])
        caption = f"{algorithm}: the mean gap by {down} and {across}."
        ax = plot_heat_map(gaps, axes, offscreen((HALF, HEIGHT)))
        yield Figure.of(f"heat-map-{algorithm}-{down}-{across}", caption, ax)


def _means_by(points: list[Point], *names: str) -> dict[tuple[str, ...], tuple[float, float]]:
    """Each with the reach of its interval, in rising order of the values."""
    samples = defaultdict(list)
    for values, gaps in points:
        samples[tuple(values.get(name, "default") for name in names)].append(gaps)
    keys = sorted(samples, key=lambda key: list(map(_rank_of, key)))
    common = min(len(gaps) for _, gaps in points)
    rows = np.array([np.mean([gaps[:common] for gaps in samples[key]], axis=0) for key in keys])
    # How hard each instance is would drown the effects, so it is taken out (Morey, 2008).
    within = (rows - rows.mean(axis=0)) * np.sqrt(len(keys) / max(len(keys) - 1, 1))
    reaches = (statistics.confidence_reach(row) or 0.0 for row in within)
    return dict(zip(keys, zip(rows.mean(axis=1).tolist(), reaches, strict=True), strict=True))


def _rank_of(value: str) -> tuple[float, str]:
    try:
        return float(value), ""
    except ValueError:
        return np.inf, value


def overall(findings: Findings, target_gap: float | None) -> Iterator[Figure]:
    """The pictures of all instances together, and of one best schedule."""
    shops, (names, which) = findings.solved, _leaders(findings)
    if not findings.objective.is_several:  # A history is of the first objective alone.
        yield from _time_to_target(findings, target_gap)
    best = {n: [min(findings.gaps(shop, n), default=np.nan) for shop in shops] for n in names}
    ax = plot_comparison([shop.name for shop in shops], best, _with_legend(names, WIDE))
    yield Figure.of("comparison", f"The best run on each instance.{which}", ax)
    if schedule := findings.best_schedule():
        ax = plot_gantt(schedule, offscreen(gantt_size(schedule)))
        yield Figure.of("gantt", f"The best schedule found for {schedule.instance.name}.", ax)


def attainment(findings: Findings) -> Iterator[Figure]:
    """What each algorithm's runs reach, on the first instance of each size."""
    (names, which), parts = _leaders(findings), findings.objective.parts
    for size, (shop, *_) in findings.classes().items():
        for pair in combinations(range(len(parts)), 2):
            fronts = {n: [run.front[:, pair] for run in findings.runs(shop, n)] for n in names}
            if not (curves := {name: attained(own) for name, own in fronts.items() if own}):
                continue
            ax = plot_attainment(curves, [parts[at] for at in pair], _with_legend(names, HALF))
            caption = (
                f"{shop.name}: a line is what half of the runs reach or beat. Its band goes from "
                f"what any run reaches to what all do.{which}"
            )
            key = f"attainment-{size.replace(' ', '')}" + f"-{pair[0] + 1}-{pair[1] + 1}" * (
                len(parts) > 2
            )
            yield Figure.of(key, caption, ax)


def _time_to_target(findings: Findings, target_gap: float | None) -> Iterator[Figure]:
    (names, which), seconds, end = _leaders(findings), defaultdict(list), 0.0
    for shop in findings.paired[0]:
        finals = [gap for name in names for gap in findings.gaps(shop, name)]
        target = float(np.median(finals)) if target_gap is None else target_gap
        for name in names:
            for run in findings.runs(shop, name):
                if run.seconds is not None:
                    reached = findings.gap(shop, run.history[:, 2]) <= target + 1e-9
                    seconds[name].append(run.history[reached, 1].min(initial=np.inf))
                    end = max(end, run.seconds)
    if seconds:
        goal = "their median result on each instance"
        goal = goal if target_gap is None else f"a gap of {target_gap:g}%"
        curves = {name: np.array(seconds[name]) for name in names if name in seconds}
        ax = plot_time_to_target(curves, end, _with_legend(names, HALF))
        yield Figure.of("time-to-target", f"How soon runs reach {goal}.{which}", ax)


def by_class(findings: Findings) -> Iterator[Figure]:
    """The pictures of each size of shop."""
    (leaders, which), unit = _leaders(findings), "seconds" if findings.timed else "generations"
    for size, shops in findings.classes().items():
        key, curves = size.replace(" ", ""), defaultdict(list)
        for name in leaders:
            for shop in shops:
                for run in findings.runs(shop, name):
                    if run.seconds is not None or not findings.timed:
                        curves[name].append(_curve(findings, shop, run))
        if curves and not findings.objective.is_several:
            caption = f"{size}: the median gap so far, between its quartiles.{which}"
            ax = plot_bands(curves, unit, _with_legend(leaders, HALF))
            yield Figure.of(f"convergence-{key}", caption, ax)
        finals = {
            n: [gap for shop in shops for gap in findings.gaps(shop, n)] for n in findings.ranked
        }
        ax = plot_boxes(finals, _a_line_each(findings))
        yield Figure.of(f"spread-{key}", f"{size}: the final gaps of all runs.", ax)


def _curve(findings: Findings, shop: Instance, run: Run) -> np.ndarray:
    history = np.vstack([run.history, [run.generations, run.seconds or 0, run.value]])
    return np.column_stack([history[:, int(findings.timed)], findings.gap(shop, history[:, 2])])


def _leaders(findings: Findings) -> tuple[list[str], str]:
    """As many as one plot can show, and a sentence if that is not all."""
    if len(findings.names) <= MOST_SIDE_BY_SIDE:
        return findings.names, ""
    best_of = {findings.entrants[name].algorithm: name for name in reversed(findings.ranked)}
    own = {name for name in best_of.values() if findings.entrants[name].origin == USERS_CODE}
    shown = sorted(findings.ranked, key=lambda name: name not in own)[:MOST_SIDE_BY_SIDE]
    names = [name for name in findings.ranked if name in shown]
    if names == findings.ranked[:MOST_SIDE_BY_SIDE]:
        return names, f" These are the best {MOST_SIDE_BY_SIDE}."
    return names, " These are the best, and your own."


def _a_line_each(findings: Findings) -> "Axes":
    width = WIDE if max(map(len, findings.names)) > LONG_NAME else HALF
    return offscreen((width, max(2.2, 1 + LINE_INCHES * len(findings.names))))


def _with_legend(names: list[str], width: float) -> "Axes":
    lines = len(names) if max(map(len, names)) > LONG_NAME else 2
    return offscreen((width, HEIGHT + LINE_INCHES * lines))

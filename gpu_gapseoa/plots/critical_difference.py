"""Mean ranks, and which of them cannot be told apart (Demšar, JMLR 7, 2006)."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from .canvas import NAME_LETTERS, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

GROUP_STEP = 0.4


def tied_groups(ranks: np.ndarray, critical: float) -> list[tuple[int, int]]:
    """The first and last index of each longest stretch of sorted ranks within `critical`."""
    lasts = np.searchsorted(ranks, ranks + critical, side="right") - 1
    return [
        (first, int(last))
        for first, last in enumerate(lasts)
        if last > first and (first == 0 or last > lasts[first - 1])
    ]


def plot_critical_difference(ranks: Mapping[str, float], critical: float, ax: "Axes") -> "Axes":
    """Mean ranks on a line, with a bar over those that cannot be told apart."""
    names, count = sorted(ranks, key=ranks.__getitem__), len(ranks)
    values, left = np.array([ranks[name] for name in names]), (count + 1) // 2
    groups, edges = tied_groups(values, critical), (0.8, max(count, 1 + critical) + 0.2)
    for level, (first, last) in enumerate(groups, 1):
        span = values[first] - 0.02, values[last] + 0.02
        ax.plot(span, [GROUP_STEP * level] * 2, color="black", linewidth=3, zorder=3)
    depths = GROUP_STEP * len(groups) + 1 + np.arange(left)
    for at, rank in enumerate(values):
        depth, edge = (depths[at], edges[0]) if at < left else (depths[count - 1 - at], edges[1])
        ax.plot([rank, rank, edge], [0, depth, depth], color="#59626d", linewidth=0.8)
    labels = [f"{literal(name, NAME_LETTERS)} ({ranks[name]:.2f})" for name in names]
    ax.set_yticks(depths, labels[:left], size="small")
    right = ax.secondary_yaxis("right")
    right.set_yticks(depths[: count - left], labels[left:][::-1], size="small")
    right.spines["right"].set_visible(False)
    bottom = depths[-1] + 1.5
    ax.plot([1, 1 + critical], [bottom - 0.5] * 2, "|-", color="black")
    ax.text(1, bottom - 0.2, f"critical difference {critical:.2f}", va="top", size="small")
    ax.set(xlim=edges, ylim=(bottom + 0.5, 0), xlabel="mean rank")
    ax.set_xticks(range(1, count + 1, -(-count // 10)))
    ax.xaxis.set(ticks_position="top", label_position="top")
    ax.spines[["left", "right", "bottom"]].set_visible(False)
    return ax

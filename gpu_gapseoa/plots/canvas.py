"""What the plots share."""

import warnings
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from . import fonts

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PICTURE_SUFFIXES = (".png", ".svg", ".pdf")


def axes_or_new(ax: "Axes | None", size: tuple[float, float] = (8, 4.5)) -> "Axes":
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(figsize=size, layout="constrained")[1]


def offscreen(size: tuple[float, float] = (8, 4.5)) -> "Axes":
    """Axes that need no display, and that pyplot does not keep."""
    from matplotlib.figure import Figure

    return Figure(figsize=size, layout="constrained").subplots()


def save(ax: "Axes", target: Path | IO[bytes], suffix: str, dpi: int = 130) -> None:
    figure: Any = ax.figure
    fonts.cover(figure)
    with warnings.catch_warnings():  # `cover` has said so, once.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(target, format=suffix.lstrip("."), dpi=dpi)


def literal(name: str, longest: int = 28) -> str:
    """A user's name as matplotlib must get it: short, printable, and never read as a formula."""
    text = "".join(letter if letter.isprintable() else " " for letter in name)
    return (text if len(text) <= longest else text[: longest - 1] + "…").replace("$", r"\$")


def tidy(ax: "Axes") -> None:
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis="y", alpha=0.25)
    ax.set_axisbelow(True)

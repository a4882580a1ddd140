"""What the plots share."""

import logging
import re
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import IO, TYPE_CHECKING, cast

from ..dynamic import Keywords
from . import fonts

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

log = logging.getLogger(__name__)

PICTURE_SUFFIXES = (".png", ".svg", ".pdf")
NAME_LETTERS = 64


def axes_or_new(ax: "Axes | None", size: tuple[float, float] = (8, 4.5)) -> "Axes":
    """The user's axes, or else new ones from pyplot."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(figsize=size, layout="constrained")[1]


def offscreen(size: tuple[float, float] = (8, 4.5)) -> "Axes":
    """Axes that need no display, and that pyplot does not keep."""
    from matplotlib.figure import Figure

    return Figure(figsize=size, layout="constrained").subplots()


def save(ax: "Axes", target: Path | IO[bytes], suffix: str, dpi: int = 130) -> None:
    """Writes the whole figure, in the format of the suffix."""
    from matplotlib import rc_context

    figure = cast("Figure", ax.figure)
    # Publishers refuse Type 3 fonts, but only those can hold any of a system's.
    font_type = 3 if fonts.cover(figure) else 42
    with warnings.catch_warnings(record=True) as caught, rc_context({"pdf.fonttype": font_type}):
        warnings.filterwarnings("always", "Glyph .* missing from")
        figure.savefig(target, format=suffix.lstrip("."), dpi=dpi)
    if missing := sorted(set(re.findall(r"Glyph (\d+)", str([one.message for one in caught])))):
        log.warning(
            "No font that matplotlib knows has %s, so the picture shows boxes there. Install one, "
            "such as Noto Sans CJK, or write the chart as .html, which uses the reader's fonts.",
            " ".join(chr(int(code)) for code in missing[:8]),
        )


def literal(name: str, longest: int = 28) -> str:
    """A user's name as matplotlib must get it: short, printable, and never read as a formula."""
    text = "".join(letter if letter.isprintable() else " " for letter in name)
    return (text if len(text) <= longest else text[: longest - 1] + "…").replace("$", r"\$")


def line_style(index: int) -> Keywords:
    """Lines differ in print without colour, too."""
    return {"color": f"C{index}", "linestyle": ("-", "--", "-.", ":")[index % 4]}


def name_lines(ax: "Axes", names: Iterable[str]) -> None:
    """Below the plot, where long names have room. An automatic legend would drop `_name`."""
    labels = [literal(name, NAME_LETTERS) for name in names]
    columns = max(1, min(3, 70 // (max(map(len, labels), default=0) + 8)))
    style: Keywords = {"frameon": False, "fontsize": "small", "ncols": columns}
    ax.figure.legend(ax.get_lines(), labels, loc="outside lower center", **style)


def logarithmic(ax: "Axes") -> None:
    """The x axis, labelled 0.1 and 10 and not in powers, which would embed a second font."""
    from matplotlib.ticker import LogLocator, NullFormatter

    ax.set_xscale("log")
    start, end = ax.get_xlim()
    ax.xaxis.set_major_locator(LogLocator(subs=(1,) if end > 300 * start else (1, 2, 5)))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter(NullFormatter())


def tidy(ax: "Axes") -> None:
    """Fewer borders, and a faint grid."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis="y", alpha=0.25)
    ax.set_axisbelow(True)

"""Fonts for names in any script. matplotlib's own lacks Chinese, Japanese, Korean and others."""

import logging
from collections.abc import Iterator
from functools import cache
from typing import Any

log = logging.getLogger(__name__)

# These are tried first, since a system may have hundreds.
LIKELY = (
    "noto sans",
    "source han",
    "yahei",
    "yu gothic",
    "malgun",
    "pingfang",
    "hiragino",
    "wenquan",
)


def cover(figure: Any) -> bool:
    """Gives each text the further fonts that it needs, or says what none has. Did any need one?"""
    from matplotlib.text import Text

    unshown: set[str] = set()
    needed = False
    for text in figure.findobj(Text):
        if lacking := _lacking(text.get_text()):
            needed = True
            families = [family for letter in sorted(lacking) if (family := _family_for(letter))]
            text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *families])))
            unshown |= {letter for letter in lacking if not _family_for(letter)}
    if unshown and not getattr(figure, "warned_of_fonts", False):
        figure.warned_of_fonts = True
        log.warning(
            "No installed font has %s, so the picture shows boxes there. Install one, such as "
            "Noto Sans CJK, or write the chart as .html, which uses the reader's own fonts.",
            " ".join(sorted(unshown)[:8]),
        )
    return needed


def _lacking(text: str) -> set[str]:
    from matplotlib import font_manager

    if text.isascii():
        return set()
    own = _letters_of(font_manager.findfont(font_manager.FontProperties()))
    return {letter for letter in text if ord(letter) not in own and letter.isprintable()}


@cache
def _letters_of(path: str) -> frozenset[int]:
    from matplotlib import ft2font

    try:
        font = ft2font.FT2Font(path)
    except (OSError, RuntimeError):
        return frozenset()
    # Colour emoji come as bitmaps, which matplotlib cannot draw. Last Resort has only boxes.
    drawn = font.scalable and "last resort" not in font.family_name.lower()
    return frozenset(font.get_charmap() if drawn else ())


@cache
def _family_for(letter: str) -> str | None:
    from matplotlib import font_manager

    for path in _installed():
        if ord(letter) in _letters_of(path):
            font_manager.fontManager.addfont(path)  # Its list may be older than the font.
            return font_manager.get_font(path).family_name
    return None


def _installed() -> Iterator[str]:
    def rank(path: str) -> tuple[bool, bool, str]:
        name = path.lower().replace("-", "")
        likely = any(word.replace(" ", "") in name for word in LIKELY)
        return not likely, "regular" not in name, path

    yield from sorted(_system_fonts(), key=rank)


@cache
def _system_fonts() -> list[str]:
    from matplotlib import font_manager

    return font_manager.findSystemFonts()

"""Fonts for names in any script. matplotlib's own lacks Chinese, Japanese, Korean and others."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import FigureBase

# Of Linux, Windows and macOS. matplotlib takes each letter from the first font that has it.
FAMILIES = (
    *("Noto Sans CJK JP", "WenQuanYi Zen Hei", "Noto Sans Thai", "Noto Sans Devanagari"),
    *("Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Leelawadee UI", "Nirmala UI"),
    *("PingFang SC", "Hiragino Sans", "Apple SD Gothic Neo", "Arial Unicode MS", "STIXGeneral"),
)
# Its own font has Latin, Greek and Cyrillic, which end here, and the punctuation that we use.
LAST_OWN_LETTER, OWN_SIGNS = "\u052f", "…\u2212\u2013≤“”"


def cover(figure: "FigureBase") -> bool:
    """Adds the installed FAMILIES to each text in another script, and says if there was one."""
    from matplotlib import font_manager
    from matplotlib.text import Text

    installed = sorted(set(FAMILIES) & set(font_manager.get_font_names()), key=FAMILIES.index)
    foreign = [
        text
        for text in figure.findobj(Text)
        if max(set(text.get_text()) - set(OWN_SIGNS), default="") > LAST_OWN_LETTER
    ]
    for text in foreign:
        text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *installed])))
    return bool(foreign)

"""Tables as LaTeX that fits the page and compiles, under any engine and with any names."""

import unicodedata
from collections.abc import Iterator

from .tables import Table, one_line

MOST_ROWS, MOST_COLUMNS, LONGEST_TEXT = 40, 13, 110
_ESCAPES = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\`{}",
    # At the start of a row, these would be read as arguments of the line break before it.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{
        sign: f"\\{name}{{}}"
        for sign, name in zip("ßæÆœŒøØłŁ…", "ss ae AE oe OE o O l L dots".split(), strict=True)
    },
    **{"“": "``", "”": "''", "≤": r"$\le$"},
}
# The accents that every font encoding can make.
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
# XeLaTeX and LuaLaTeX print a letter that a font has. Anything else prints its code.
_LETTER_MACRO = r"""\providecommand\gapseoaletter[2]{\ifdefined\Umathcode
  \iffontchar\font"#1 #2\else{\csname gapseoafont\endcsname
  \iffontchar\font"#1 #2\else\rmfamily\scriptsize[U+#1]\fi}\fi\else{\scriptsize[U+#1]}\fi}"""
_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{booktabs,graphicx}
\ifdefined\Umathcode
  \usepackage{fontspec}
  \IfFontExistsTF{Noto Sans CJK SC}{\newfontfamily\gapseoafont{Noto Sans CJK SC}}{}
\fi
\begin{document}
\raggedbottom"""


def fragment(table: Table) -> str:
    """For \\input. A long or wide table comes in parts, between which a page may break."""
    notes = "Needs the booktabs and graphicx packages.", *table.notes
    parts = "\n\\par\\medskip\n".join(_parts(table))
    macro = [_LETTER_MACRO] * (r"\gapseoaletter" in parts)
    return "\n".join([*(f"% {one_line(note)}" for note in notes), *macro, parts, ""])


def document(tables: list[Table]) -> str:
    sections = (
        f"\\section*{{{_escaped(table.title)}}}\n{fragment(table)}\n\\medskip\\noindent "
        + " ".join(map(_escaped, table.notes))
        for table in tables
    )
    return "\n".join([_PREAMBLE, _LETTER_MACRO, *sections, "\\end{document}\n"])


def _parts(table: Table) -> Iterator[str]:
    forms, headings = list(table.columns.values()), [_escaped(_short(h)) for h in table.columns]
    cells = [
        [_cell(text, forms[at], (line, at) in table.bold) for at, text in enumerate(row)]
        for line, row in enumerate(table.shown())
    ]
    for first in range(1, len(forms), MOST_COLUMNS):
        kept = [0, *range(first, min(first + MOST_COLUMNS, len(forms)))]
        layout = "".join("l" if forms[at] == "s" else "r" for at in kept)
        head, *body = (" & ".join(row[at] for at in kept) + r" \\" for row in (headings, *cells))
        for top in range(0, len(body), MOST_ROWS):
            yield "\n".join(
                [
                    r"\noindent\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
                    rf"\begin{{tabular}}{{{layout}}}",
                    *(r"\toprule", head, r"\midrule", *body[top : top + MOST_ROWS], r"\bottomrule"),
                    r"\end{tabular}}",
                ]
            )


def _cell(text: str, form: str, bold: bool) -> str:
    if form == "s":
        return _escaped(_short(text))
    number = "$-$" + text[1:] if text.startswith("-") else _escaped(text)
    return rf"\textbf{{{number}}}" if bold else number


def _short(text: str) -> str:
    half = LONGEST_TEXT // 2
    return text if len(text) <= LONGEST_TEXT else f"{text[:half]}…{text[-half:]}"


def _escaped(text: str) -> str:
    letters = unicodedata.normalize("NFC", one_line(text))
    return "".join(map(_letter, letters)).replace("--", "-{}-").replace("--", "-{}-")


def _letter(letter: str) -> str:
    if letter in _ESCAPES or letter.isascii():
        return _ESCAPES.get(letter, letter)
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return rf"\gapseoaletter{{{ord(letter):04X}}}{{{letter}}}"

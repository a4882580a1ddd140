"""Tables as LaTeX that fits the page and compiles, under any engine and with any names."""

import re
from collections.abc import Iterator

from pylatexenc import latexencode

from .tables import ReportTable, one_line

MOST_ROWS, MOST_COLUMNS, LONGEST_TEXT = 40, 13, 110
# Of the library's macros, these need no package. It takes letters with a bar for other ones.
_PLAIN = (
    r"\\([#$%&_{}]|[`'^~=u.\"rHvc]\W?\\?\w\W?|ss|ae|AE|oe|OE|[oOlL]|text(back|asciit|asciic).*)"
)
_ESCAPES = {
    code: macro
    for code, macro in latexencode.get_builtin_uni2latex_dict().items()
    if chr(code) in "<>≤…" or (code < 0x180 and re.fullmatch(_PLAIN, macro))
    if chr(code) not in "ĦħĿŀŦŧ"
}
# At the start of a row, [ and * would be read as arguments of the line break before it.
_OWN = {"[": "[", "]": "]", "*": "*", "|": r"\textbar", '"': r"\texttt{\char34}", "`": r"\`{}"}
_ESCAPES |= str.maketrans(_OWN | {"“": "``", "”": "''", "Ű": r"\H{U}", "ű": r"\H{u}"})
_ENCODER = latexencode.UnicodeToLatexEncoder(
    conversion_rules=[latexencode.UnicodeToLatexConversionRule(latexencode.RULE_DICT, _ESCAPES)],
    replacement_latex_protection="braces-all",
    unknown_char_policy=lambda letter: rf"\gapseoaletter{{{ord(letter):04X}}}{{{letter}}}",
    unknown_char_warning=False,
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


def fragment(table: ReportTable) -> str:
    """For \\input. A long or wide table comes in parts, between which a page may break."""
    notes = "Needs the booktabs and graphicx packages.", *table.notes
    parts = "\n\\par\\medskip\n".join(_parts(table))
    macro = [_LETTER_MACRO] * (r"\gapseoaletter" in parts)
    return "\n".join([*(f"% {one_line(note)}" for note in notes), *macro, parts, ""])


def document(tables: list[ReportTable]) -> str:
    """All the tables, as a file that compiles by itself."""
    sections = (
        f"\\section*{{{_escaped(table.title)}}}\n{fragment(table)}\n\\medskip\\noindent "
        + " ".join(map(_escaped, table.notes))
        for table in tables
    )
    return "\n".join([_PREAMBLE, _LETTER_MACRO, *sections, "\\end{document}\n"])


def _parts(table: ReportTable) -> Iterator[str]:
    """tabulate cannot write these: with booktabs it escapes the cells again, and none is bold."""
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
    return re.sub("-(?=-)", "-{}", _ENCODER.unicode_to_latex(one_line(text)))

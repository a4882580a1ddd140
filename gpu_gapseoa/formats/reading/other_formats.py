"""Formats that are not read. A refusal names them, and not the cell at which a table stopped."""

import re

from .decision import Reader
from .request import Draft, Refusal, Source

SIGNS = {
    "XML or HTML": re.compile(r"\A\s*<[?!a-zA-Z]"),
    "YAML": re.compile(r"(?m)^[ \t]*- (?:\[|- |\w+: )|^\w+:\n[ \t]*- "),
    "a GAMS model": re.compile(r"(?im)^[ \t]*table[ \t]+\w+\(\w+,[ \t]*\w+\)"),
}


def refuse_lekin(text: str, source: Source) -> None:
    """Names the format of LEKIN's files, which are not read."""
    if re.match(r"\s*(?:Shop:.*\s+Job:|(?:Flexible|Ordinary|Single):\s+Workcenter:)", text[:4096]):
        raise source.error("it is a LEKIN file, which is not read. Save the times as CSV.")


def naming_its_format(reader: Reader, text: str) -> Reader:
    """The reader is still tried, since a plain table may stand inside such a text."""

    def read(source: Source) -> Draft:
        try:
            return reader(source)
        except Refusal as refusal:
            name = next((name for name, sign in SIGNS.items() if sign.search(text[:4096])), None)
            if name is None:
                raise
            problem = f"it looks like {name}, which is not read. Save the times as CSV or JSON."
            raise source.error(problem, options=refusal.options) from None

    return read

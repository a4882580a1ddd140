"""Text files that hold several instances: Taillard's, and OR-Library's flowshop1.txt."""

import re
from itertools import islice

from ....problem import catalog
from ..request import Source

MOST_INSTANCES = 500
_TAILLARD = re.compile(r"(?im)^.{0,40}(?:number|nb)\sof\sjobs.{0,40}machines.{0,40}seed")
# A title, a rule of plus signs, and a description, which may hold any words and numbers.
_ORLIB = re.compile(
    r"(?m)^[ \t]*instance[ \t]+(\S+)\s{1,99}^[ \t]*\+{3,}[ \t]*\n(?:.*[A-Za-z].*\n)?"
)


def sections(text: str, source: Source) -> dict[str, str]:
    """Each instance's text, padded to keep its line numbers. Empty for any other file."""
    for pattern in _ORLIB, _TAILLARD:
        titles = list(islice(pattern.finditer(text), MOST_INSTANCES + 1))
        if len(titles) > MOST_INSTANCES:
            raise source.error(f"it holds more than {MOST_INSTANCES} instances.")
        if not titles or (pattern is _TAILLARD and len(titles) == 1):
            continue
        found = {}
        ends = [title.start() for title in titles[1:]] + [len(text)]
        for number, (title, end) in enumerate(zip(titles, ends, strict=True), 1):
            start = title.end() if pattern is _ORLIB else title.start()
            name = catalog.canonical(title[1]) if pattern is _ORLIB else str(number)
            if name in found:
                raise source.error(f"it holds two instances named {name}.")
            found[name] = "\n" * text.count("\n", 0, start) + text[start:end]
        return found
    return {}

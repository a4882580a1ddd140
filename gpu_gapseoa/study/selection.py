"""From names, ranges and suites to instances and seeds."""

import csv
import os
import re
from collections.abc import Iterable
from numbers import Integral

import numpy as np

from ..dynamic import Unchecked
from ..errors import InputError
from ..formats.shops import read
from ..problem import catalog
from ..problem.checks import MAX_FACTORIES, MAX_SEED, whole
from ..problem.fields import Use, names_of
from ..problem.instance import Instance
from ..problem.resources import packaged

MAX_SEEDS = 1_000_000
SUITE_PATTERNS = {
    "taillard": r"ta\d+",
    "carlier": r"car\d+",
    "reeves": r"rec\d+",
    "heller": r"hel\d+",
    "orlib": r"(car|rec|hel)\d+",
    "vrf-small": r"VFR\d\d_.*",
    "vrf-large": r"VFR\d\d\d_.*",
}


def paper_tables() -> list[dict[str, str]]:
    """The makespans that Mzili et al. publish: instance, table, and a column for each method."""
    return list(csv.DictReader((packaged("instances") / "paper.csv").read_text().splitlines()))


def names_in(word: str) -> list[str]:
    """The instances of a suite, a range or a list. Any other word stands for itself."""
    if os.path.exists(word) and not os.path.isdir(word):
        return [word]
    if "," in word:
        return [name for part in word.split(",") if part.strip() for name in names_in(part.strip())]
    names = list(catalog.entries())
    if word == "paper":
        return [row["instance"] for row in paper_tables()]
    if word in SUITE_PATTERNS:
        return [name for name in names if re.fullmatch(SUITE_PATTERNS[word], name)]
    first, _, last = (catalog.canonical(part) for part in word.partition("-"))
    if first not in names or not last:
        return [word]
    if last not in names or first[:2] != last[:2] or names.index(last) < names.index(first):
        raise InputError(f"{word} is no range: give two names of one family, the earlier first.")
    return names[names.index(first) : names.index(last) + 1]


def as_list(value: Unchecked) -> list[Unchecked]:
    """A single value becomes a list of one."""
    single = isinstance(value, str | dict) or not isinstance(value, Iterable)
    return [value] if single else list(value)


def select_instances(
    wanted: Unchecked,
    constraint: str | None = None,
    factories: Unchecked = None,
    **reading: Unchecked,
) -> list[Instance]:
    """Reads each once, and refuses two different ones with one name.

    With counts of `factories`, each comes once for each count, under a name such as ta001-f3.
    """
    shops: dict[str, Instance] = {}
    reading["constraint"] = constraint  # It bears on what a time of 0 means.
    counts = [] if factories is None else _numbers_in(factories, "factories", 1, MAX_FACTORIES)
    reading["factories"] = counts[0] if counts else None  # So that a file's own count is no doubt.
    for item in as_list(wanted):
        for source in names_in(item) if isinstance(item, str) else [item]:
            shop = source if isinstance(source, Instance) else read(source, **reading)
            if constraint not in (None, shop.constraint):
                shop = shop.changed(constraint=constraint)
            copies = (shop.changed(factories=one, name=f"{shop.name}-f{one}") for one in counts)
            for one in copies if counts else [shop]:
                if not _are_equal(shops.setdefault(one.name, one), one):
                    raise InputError(f"Two different instances are named {one.name}; rename one.")
    if not shops:
        raise InputError("A sweep needs at least one instance.")
    return list(shops.values())


def _are_equal(one: Instance, other: Instance) -> bool:
    parts = "times", "constraint", *names_of(Use.TERM)
    same = (np.array_equal(getattr(one, part), getattr(other, part)) for part in parts)
    return all(same) and one.line_fields() == other.line_fields()


def select_seeds(wanted: Unchecked) -> list[int]:
    """From whole numbers, or text such as 1-30,99."""
    return _numbers_in(wanted, "seeds", 0, MAX_SEED)


def _numbers_in(wanted: Unchecked, what: str, least: int, most: int) -> list[int]:
    numbers: dict[int, None] = {}
    one = "A seed" if what == "seeds" else f"A count of {what}"
    for part in wanted.split(",") if isinstance(wanted, str) else as_list(wanted):
        if isinstance(part, Integral):
            low = high = whole(one, part, least, most)
        elif found := re.fullmatch(r"\s*([0-9]{1,19})(?:\s*-\s*([0-9]{1,19}))?\s*", str(part)):
            low, high = (whole(one, int(n), least, most) for n in (found[1], found[2] or found[1]))
        else:
            raise InputError(f"{what} must look like 1-30 or 1,2,7, not {part!r}.")
        if high < low:
            raise InputError(f"The range of {what} {part} runs backwards.")
        if len(numbers) + high - low >= MAX_SEEDS:
            raise InputError(f"A sweep takes at most {MAX_SEEDS:,} {what}.")
        numbers.update(dict.fromkeys(range(low, high + 1)))
    if not numbers:
        raise InputError(f"A sweep needs at least one {one.removeprefix('A ')}.")
    return list(numbers)

"""Published benchmark instances: their names, fingerprints and best-known values."""

import csv
import hashlib
import re
from functools import cache
from typing import NamedTuple

import numpy as np

from .resources import packaged


class Entry(NamedTuple):
    """A benchmark instance, and what is known of its makespan."""

    name: str
    jobs: int
    machines: int
    best_known: int
    lower_bound: int
    source: str
    taillard_seed: int | None
    digest: str

    @property
    def proven_optimal(self) -> bool:
        """Whether its best-known value meets its bound."""
        return self.best_known == self.lower_bound

    @property
    def checked(self) -> bool:
        """Whether an order with the best-known makespan was evaluated on the instance."""
        return "unchecked" not in self.source


class Best(NamedTuple):
    """The best-known value of one instance under one objective and constraint."""

    name: str
    objective: str
    constraint: str
    best_known: int
    proven_optimal: bool
    checked: bool
    source: str
    # Of the times, and then of the setups or due dates. Empty if we lack the instance's file.
    digest: str


@cache
def variants() -> list[Best]:
    """All but the plain makespans."""
    lines = (packaged("instances") / "variants.csv").read_text("utf-8").splitlines()
    return [
        Best(
            name, objective, constraint, int(value), "optimal" in status, "checked" in status, *rest
        )
        for name, objective, constraint, value, status, *rest in csv.reader(lines[1:])
    ]


@cache
def entries() -> dict[str, Entry]:
    """By name, in the catalog's order."""
    lines = (packaged("instances") / "catalog.csv").read_text("utf-8").splitlines()
    return {
        row["name"]: Entry(
            row["name"],
            int(row["jobs"]),
            int(row["machines"]),
            int(row["best_known"]),
            int(row["lower_bound"]),
            row["source"],
            int(row["taillard_seed"]) if row["taillard_seed"] else None,
            row["digest"],
        )
        for row in csv.DictReader(lines)
    }


_SPELLINGS = (
    (r"(?:ta|tai|tail|taillard)_?(\d{1,4})", "ta{:03}"),
    (r"car(\d{1,3})", "car{}"),
    (r"hel(\d{1,3})", "hel{}"),
    (r"rec(\d{1,3})", "rec{:02}"),
    (r"v(?:fr|rf)(\d{1,4})_(\d{1,3})_(\d{1,3})(?:_gap)?", "VFR{}_{}_{}"),
)


def canonical(name: str) -> str:
    """The catalog's spelling of a name such as Rec05, Car01 or tail51; other names unchanged."""
    for pattern, spelling in _SPELLINGS:
        if match := re.fullmatch(pattern, name.strip().lower()):
            return spelling.format(*map(int, match.groups()))
    return name


def digest(times: np.ndarray) -> str:
    """A fingerprint of a jobs x machines matrix, or of any other array."""
    shape = f"{'x'.join(map(str, times.shape))}:".encode()
    return hashlib.sha256(shape + times.astype("<f8").tobytes()).hexdigest()[:16]


def find(fingerprint: str) -> Entry | None:
    """The entry whose times have this digest."""
    return next((entry for entry in entries().values() if entry.digest == fingerprint), None)


def best(
    fingerprint: str, extras: tuple[np.ndarray | None, ...], objective: str, constraint: str
) -> Best | None:
    """For the times with this `fingerprint`, and these setups and due dates."""
    whole = "+".join([fingerprint, *(digest(extra) for extra in extras if extra is not None)])
    if (whole, objective, constraint) == (fingerprint, "makespan", "none"):
        if (entry := find(fingerprint)) is None:
            return None
        status = entry.proven_optimal, entry.checked
        return Best(
            entry.name, objective, constraint, entry.best_known, *status, entry.source, whole
        )
    return _by_digest().get((whole, objective, constraint))


@cache
def _by_digest() -> dict[tuple[str, str, str], Best]:
    return {(best.digest, best.objective, best.constraint): best for best in variants()}


def in_factories(count: int) -> str:
    """What stands for so many in the place of a constraint."""
    return f"{count} factories"

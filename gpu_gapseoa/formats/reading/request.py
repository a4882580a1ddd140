"""What every reader takes and gives."""

import codecs
import logging
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...errors import InputError, unknown

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Source:
    """A file's name for messages, and the user's answers to what the file may leave open."""

    name: str
    rows: str | None = None
    layout: str | None = None
    header: bool | None = None
    machines: tuple[str, ...] | None = None
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        choices: dict[str, Any] = {
            "rows": ("jobs", "machines"),
            "layout": ("matrix", "pairs", "long"),
            "decimal": ("point", "comma"),
        }
        for option, known in choices.items():
            if getattr(self, option) not in (None, *known):
                raise unknown(f"value for --{option}", getattr(self, option), known)
        try:
            if self.encoding is not None:
                "".encode(codecs.lookup(self.encoding).name)
        except (LookupError, TypeError, ValueError):
            raise InputError(
                f"Unknown --encoding {self.encoding!r}; try utf-8 or cp1252."
            ) from None

    def error(self, problem: str, where: str = "") -> InputError:
        return InputError(f"{self.name}{', ' if where else ''}{where}: {problem}")

    def note(self, remark: str) -> None:
        log.warning("%s: %s", self.name, remark)

    def undecided_rows(self, rows: int, columns: int) -> InputError:
        return self.error(
            f"nothing tells whether the {rows} rows of {columns} times are jobs or machines. "
            "Give --rows jobs or --rows machines."
        )


@dataclass
class Shop:
    """A matrix, jobs x machines, and in `layout` how the file held it."""

    times: np.ndarray
    layout: str
    name: str | None = None
    job_names: list[str] | None = field(default=None, repr=False)
    machine_names: list[str] | None = field(default=None, repr=False)


def oriented(matrix: np.ndarray, rows: str) -> Shop:
    return Shop(matrix if rows == "jobs" else matrix.T, f"rows are {rows}")


def quoted(cell: str) -> str:
    return repr(str(cell) if len(cell) <= 40 else cell[:39] + "…")

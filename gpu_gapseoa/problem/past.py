"""What has happened on a line by `now`."""

from typing import NamedTuple

from ..dynamic import Json, Unchecked
from ..errors import InputError

# For a job that a machine had last, and that the shop no longer has.
GONE = -1


class Operation(NamedTuple):
    """One that has begun. With no `start` only its setup has, and with no `end` it is running."""

    job: int
    stage: int
    machine: int
    setup: float
    setup_start: float
    setup_end: float | None
    start: float | None
    end: float | None
    left: float = 0  # of its work, or before its start of its setup


class Past(NamedTuple):
    """Nothing else starts before `now`. Each machine's `operations` are in the order of time."""

    now: float
    operations: tuple[Operation, ...]
    # Stages x jobs, or empty: the least setup that is safe after a job that is GONE.
    after_gone: tuple[tuple[float, ...], ...] = ()
    # With several factories: for each job that in which it must stay, or -1.
    factories: tuple[int, ...] = ()

    def to_dict(self) -> dict[str, Json]:
        """As `checked_past` takes it."""
        return {
            "now": self.now,
            "operations": list(map(list, self.operations)),
            "after_gone": self.after_gone,
            "factories": self.factories,
        }

    @property
    def begun(self) -> list[Operation]:
        """Of the shop's own jobs."""
        return [one for one in self.operations if one.start is not None and one.job != GONE]


def checked_past(given: Unchecked) -> Past | None:
    """`solve` makes it, and a store keeps it as JSON."""
    try:
        if given is None or isinstance(given, Past):
            return given
        operations = tuple(Operation(*one) for one in given["operations"])
        after_gone = tuple(map(tuple, given["after_gone"]))
        return Past(given["now"], operations, after_gone, tuple(given["factories"]))
    except (TypeError, KeyError):
        raise InputError("past is set by solve(..., initial=plan, now=...).") from None

"""How a plan differs from the one that it was made from."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from ..problem.schedule import Schedule
from .old_plan import OldPlan


class Changes(NamedTuple):
    """The names of jobs. One has `moved` if its factory differs, or its place there.

    Places are counted among the jobs of both plans.
    """

    came: list[str]
    went: list[str]
    moved: list[str]
    now_late: list[str]
    now_on_time: list[str]

    @classmethod
    def of(cls, old: OldPlan, schedule: Schedule) -> "Changes":
        """Each list is in the order of the plan that has its jobs."""
        names, lateness = schedule.instance.job_names, schedule.lateness
        new = [names[job] for job in schedule.order]
        late = {names[job] for job in schedule.order if lateness is not None and lateness[job] > 0}
        both = set(new) & set(old.names)
        before, after = ([name for name in order if name in both] for order in (old.names, new))
        was_in, is_in = {}, {}
        if schedule.instance.factories:
            was_in = {name: one.machine for (name, _), one in old.operations.items()}
            is_in = dict(zip(names, schedule.factory.tolist(), strict=True))
        old_places, new_places = _places(before, was_in), _places(after, is_in)
        return cls(
            came=[name for name in new if name not in both],
            went=[name for name in old.names if name not in both],
            moved=[name for name in after if new_places[name] != old_places[name]],
            now_late=[name for name in new if name in late and name not in old.late],
            now_on_time=[name for name in after if name in old.late and name not in late],
        )

    def in_words(self) -> dict[str, list[str]]:
        """The lists that have any job."""
        titles = "new jobs", "gone", "moved", "now late", "now on time"
        return {title: names for title, names in zip(titles, self, strict=True) if names}


def _places(order: list[str], factories: dict[str, int]) -> dict[str, tuple[int, int]]:
    counts: dict[int, Iterator[int]] = defaultdict(count)
    return {name: (own := factories.get(name, 0), next(counts[own])) for name in order}

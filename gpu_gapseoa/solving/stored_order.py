"""An order from elsewhere, matched to a shop's jobs: by name where both sides have names."""

import logging
import os
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ..dynamic import Json, Unchecked
from ..errors import InputError, nearest
from ..inputs import read_bytes
from ..problem.calendar import Calendar
from ..problem.checks import whole
from ..problem.instance import Instance
from ..problem.order import Solution, solution_in
from ..problem.schedule import Schedule, solution_for
from .description import MOST_NAMED_OPERATIONS, RESULT_FORMAT, describe
from .old_plan import OldPlan, lacking_rules
from .result import Result
from .text import decode, parse_json

log = logging.getLogger(__name__)

MOST_NAMED = 5


class Matched(NamedTuple):
    """The shop's jobs in the order of `source`, its other jobs, and the names that it lacks."""

    source: str
    solution: Solution
    new: tuple[int, ...] = ()
    gone: tuple[str, ...] = ()
    # The plan that it is from, if any: a schedule, or the fields of a file.
    plan: Schedule | dict[str, Json] | None = None


def matched(given: Unchecked, shop: Instance, what: str) -> Matched:
    """`given` is a result or its file, a schedule, job names, or job numbers from 0."""
    if isinstance(given, Matched):
        return given
    if isinstance(given, str | os.PathLike):
        return _from_file(Path(given), shop)
    if isinstance(given, Result | Schedule):
        names = [given.instance.job_names[job] for job in given.order]
        plan = given.schedule if isinstance(given, Result) else given
        return _from_plan(given.solution, names, shop, what)._replace(plan=plan)
    if isinstance(given, list | tuple) and given and all(isinstance(job, str) for job in given):
        return _by_name(list(given), shop, what)
    return Matched(what, solution_for(shop, given, what, as_given=True))


def old_plan(match: Matched, shop: Instance, is_needed: bool) -> OldPlan | None:
    """An order with no timetable gets the shop's own, if one `is_needed` and they are alike."""
    plan, source = (
        match.plan,
        match.source.replace("The order in ", "").replace("The initial order", "The old plan"),
    )
    is_small = isinstance(plan, Schedule) and plan.instance.times.size <= MOST_NAMED_OPERATIONS
    if isinstance(plan, Schedule):
        fields = describe(plan, True) if is_needed or is_small or plan.instance.past else {}
    else:
        fields = plan or {}
    if "timetable" not in fields and is_needed:
        if match.new or match.gone or fields.get("digest", shop.digest) != shop.digest:
            raise InputError(
                f"{source} has no timetable, and is for other jobs or times. Write it again from "
                "the file as it was, with `gapseoa evaluate FILE --order PLAN --out PLAN`."
            )
        fields = describe(Schedule(shop.changed(places=None, pinned=None), match.solution), True)
    is_by_name = {*map(str, fields.get("order_names", ()))} & {*shop.job_names}
    return OldPlan(fields, shop, source) if is_by_name else None


def point_of(match: Matched | None, number: int, shop: Instance) -> tuple[Solution, str]:
    """Of the front in a result's file, with the names of its objectives. Points count from 1."""
    fields = match.plan if match and isinstance(match.plan, dict) else {}
    if not (match and isinstance(front := fields.get("front"), list)):
        raise InputError("--point needs --order with the .json of a run with several objectives.")
    point = front[whole("--point", number, 1, len(front)) - 1]
    order, what = complete(match, shop).order, f"Point {number} of the front"
    old, now = solution_in(point, shop.jobs, what), dict(zip(fields["order"], order, strict=True))
    solution = _with_stages(old, [now[job + 1] for job in old.order], shop, what)
    return solution, str(fields.get("objective"))


def complete(match: Matched, shop: Instance) -> Solution:
    """Refuses a plan of other jobs."""
    new = [shop.job_names[job] for job in match.new]
    faults = [f"it lacks {_listed(new)}"] * bool(new)
    if match.gone:
        hint = nearest(match.gone[0], new).rstrip(".")
        faults.append(f"the shop has no {_listed(match.gone)}{f'.{hint}' if hint else ''}")
    if faults:
        raise InputError(
            f"{match.source} is for other jobs: {', and '.join(faults).rstrip('?')}. "
            "`solve --initial` would fit it to this shop."
        )
    return match.solution


def note_changes(match: Matched, shop: Instance) -> None:
    """Logs the jobs that came and went."""
    if match.new:
        new = _listed([shop.job_names[job] for job in match.new])
        log.warning("%s: inserted the new %s at the best place.", match.source, new)
    if match.gone:
        log.warning("%s: dropped %s, which the shop lacks.", match.source, _listed(match.gone))


def calendar_in(given: str | None) -> Calendar | None:
    """That of a saved plan, if `given` names one and it has any."""
    if given is None or not os.path.isfile(given):
        return None
    if not (fields := _fields_in(Path(given)).get("calendar")):
        return None
    try:
        return Calendar.from_dict(fields)
    except TypeError:
        raise InputError(f"{given}: its calendar is damaged.") from None


def _fields_in(path: Path) -> dict[str, Json]:
    if path.suffix.lower() in (".csv", ".xlsx"):
        raise InputError(f"{path}: an order is read from a result, as written by --out FILE.json.")
    fields = parse_json(decode(read_bytes(path), str(path), None), str(path))
    if not isinstance(fields, dict) or not isinstance(fields.get("order"), list):
        raise InputError(f'{path}: expected a result, with a list under "order".')
    if fields.get("format", RESULT_FORMAT) not in range(1, RESULT_FORMAT + 1):
        raise InputError(f"{path}: its format {fields['format']!r} needs a newer gpu-gapseoa.")
    return fields


def _from_file(path: Path, shop: Instance) -> Matched:
    jobs = (fields := _fields_in(path))["order"]
    what, names = f"The order in {path}", fields.get("order_names")
    named = isinstance(names, list) and len(names) == len(jobs) and shop.own_job_names
    old = solution_in(fields, len(jobs) if named else shop.jobs, what)
    for name in lacking_rules(fields, shop, "parallel", "down"):
        log.warning("%s was made with --%s, and this shop is read without it.", path, name)
    is_changed = fields.get("digest", shop.digest) != shop.digest
    match = _from_plan(old, list(map(str, names or ())) if named else [], shop, what, is_changed)
    if is_changed and match.solution.order == old.order and not (match.new or match.gone or named):
        log.warning("%s: this result is for other processing times; only its order is used.", path)
    return match._replace(plan=fields)


def _from_plan(
    old: Solution, names: list[str], shop: Instance, what: str, is_changed: bool = True
) -> Matched:
    fits = len(order := old.order) == shop.jobs
    in_place = fits and names == [shop.job_names[job] for job in order]
    unnamed = names == [str(job + 1) for job in order] and not set(names) <= set(shop.job_names)
    if not names or not shop.own_job_names or in_place:
        return Matched(what, _with_stages(old, order, shop, what))
    if fits and (unnamed or not is_changed) and not set(names) & set(shop.job_names):
        log.warning("%s has none of the shop's job names, so it is taken by position.", what)
        return Matched(what, _with_stages(old, order, shop, what))
    match = _by_name(names, shop, what)
    if match.new or match.gone:
        return match
    return Matched(what, _with_stages(old, match.solution.order, shop, what))


def _with_stages(old: Solution, new: Sequence[int], shop: Instance, what: str) -> Solution:
    """The order `new`, with what `old` says beside its order if the shop can use that."""
    solution = old.renumbered(new)
    if len(old.later_stages) not in (0, shop.machines - 1):
        solution = Solution(new)
    try:
        return solution_for(shop, solution, what, as_given=True)
    except InputError:  # The shop has other machines or factories now.
        bare = Solution(new, solution.later_stages)
        return solution_for(shop, bare, what, as_given=True)


def _by_name(names: list[str], shop: Instance, what: str) -> Matched:
    for own, whose in (names, what), (shop.job_names, shop.name):
        name, count = Counter(own).most_common(1)[0]
        if count > 1:
            raise InputError(
                f"{whose} has the job {name!r} {count} times, so jobs cannot be matched by name."
            )
    numbers = {name: job for job, name in enumerate(shop.job_names)}
    order = [numbers.pop(name) for name in names if name in numbers]
    if not order:
        raise InputError(
            f"{what} has none of the shop's jobs: it starts with {names[0]!r}, "
            f"and they with {shop.job_names[0]!r}."
        )
    known = set(shop.job_names)
    gone = tuple(name for name in names if name not in known)
    return Matched(what, Solution(order), tuple(numbers.values()), gone)


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
    return f"job{'s' * (len(names) > 1)} {', '.join(map(repr, names[:MOST_NAMED]))}{more}"

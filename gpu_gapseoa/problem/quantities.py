"""Checks the arrays that make up a shop. An error names the job or the cell."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from numbers import Real

import numpy as np

from ..dynamic import Unchecked
from ..errors import InputError
from .checks import MAX_SETUPS, MAX_TOTAL_TIME, check_size
from .fields import FIELDS
from .line import checked_parallel

# Says what an index of an array stands for, or nothing.
Whose = Callable[[tuple[int, ...]], str]


def plural(noun: str) -> str:
    """Of a field's noun."""
    return f"{noun[:-1]}ies" if noun.endswith("ty") else f"{noun}s"


def checked_times(times: Unchecked) -> np.ndarray:
    """Read-only, jobs x machines; int64 if every time is whole, else float64."""
    if isinstance(times, str | os.PathLike):
        raise InputError(f"Instance takes the times themselves. Use read({str(times)!r}).")
    if np.ma.is_masked(times):
        raise InputError("times has masked entries; use 0 where a job takes no time.")
    matrix = _array(times, "times is ragged: every job needs one time per machine.")
    if matrix.ndim != 2:
        raise InputError(f"times must be a jobs x machines matrix, not of shape {matrix.shape}.")
    check_size(*matrix.shape)
    return _checked(_floats(times, matrix, "times", lambda _: ""), "times", "time", lambda _: "")


def checked_by_job(given: Unchecked, name: str, jobs: Sequence[str]) -> np.ndarray | None:
    """Of the field `name`, such as the due dates."""
    if given is None:
        return None
    noun = FIELDS[name].noun
    if isinstance(given, str):
        raise InputError(
            f"{name} takes the numbers themselves; read(..., {name}=...) takes a column."
        )
    if isinstance(given, Mapping):
        raise InputError(f"{name} must list one {noun} for each job, in the order of the jobs.")
    if np.ma.isMaskedArray(given):
        given = given.tolist()
    if FIELDS[name].is_optional and np.iterable(given):
        given = [
            int(one or 0) if one is None or isinstance(one, bool | np.bool_) else one
            for one in given
        ]
    array = _array(given, f"{name} must be one {noun} for each job.")
    if array.ndim != 1:
        raise InputError(f"{name} must be one {noun} for each job, not of shape {array.shape}.")
    if len(array) != len(jobs):
        lacking = f": job {jobs[len(array)]} has none" if len(array) < len(jobs) else ""
        raise InputError(f"There are {len(array)} {plural(noun)} for {len(jobs)} jobs{lacking}.")
    if array.dtype.kind in "Mm":
        raise InputError(
            f"{name} holds dates or durations; give a calendar, or numbers in the times' unit."
        )

    def whose(index: tuple[int, ...]) -> str:
        return f" (job {jobs[index[0]]})"

    values, is_deadline = _floats(given, array, name, whose), FIELDS[name].is_deadline
    checked = _checked(
        np.where(is_deadline & (never := values == np.inf), 0, values),
        name,
        noun,
        whose,
        is_deadline,
    )
    values.flags.writeable = False
    return values if never.any() else checked


def checked_or_endless(given: Unchecked, name: str, whose: Whose, blank: float) -> np.ndarray:
    """Numbers of 0 or more, or `inf`, which JSON has as null. None stands for the `blank`."""
    cells = _array(given, f"{name} is ragged.")
    if cells.dtype.kind not in "iuf":
        cells = np.array(given, object)
        cells[cells == "inf"] = np.inf
        cells[cells == np.array(None)] = blank
    values = _floats(cells, cells, name, whose)
    checked = _checked(np.where(endless := values == np.inf, 0, values), name, "number", whose)
    values.flags.writeable = False
    return values if endless.any() else checked


def checked_machine_times(given: Unchecked, counts: Unchecked) -> tuple[np.ndarray, np.ndarray]:
    """With the least of each stage."""
    if counts is None or not np.iterable(counts):
        raise InputError("machine_times needs parallel, to say how many machines each stage has.")
    counts = checked_parallel(counts, [f"stage {at + 1}" for at, _ in enumerate(counts)]) or ()
    values = checked_or_endless(given, "machine_times", lambda _: "", np.inf)
    if values.ndim != 2 or values.shape[1] != sum(counts) or not values.size:
        raise InputError(
            f"machine_times must be jobs x {sum(counts)} machines, not of shape {values.shape}."
        )
    least = np.minimum.reduceat(values, np.cumsum([0, *counts[:-1]]), axis=1)
    for job, stage in np.argwhere(np.isinf(least))[:1] + 1:
        raise InputError(f"No machine of stage {stage} can do job {job}, both counted from 1.")
    return values, least


def for_all_pieces(times: np.ndarray, quantities: np.ndarray | None) -> np.ndarray:
    """Each job's times, multiplied by its quantity."""
    if quantities is None:
        return times
    if (endless := np.isinf(times)).any():
        return np.where(endless, np.inf, for_all_pieces(np.where(endless, 0, times), quantities))
    product = times * quantities[:, None].astype(float)
    decimal = np.round(product, 9)  # Three pieces of 0.1 take 0.3.
    return checked_times(np.where(abs(decimal - product) <= 4e-16 * product, decimal, product))


def checked_setups(
    given: Unchecked, jobs: Sequence[str], machines: Sequence[str]
) -> np.ndarray | None:
    """No job follows itself, so a diagonal may hold any number, and counts as 0."""
    if given is None:
        return None
    by_job, by_pair = (len(jobs), len(machines)), (len(machines), len(jobs), len(jobs))
    wanted = (
        "setups must be jobs x machines, {} x {}, or machines x jobs x jobs, {} x {} x {}"
    ).format(*by_job, *by_pair)
    if np.ma.isMaskedArray(given):
        given = np.ma.filled(given.astype(float), np.nan)
    try:
        array = np.asarray(given)
    except ValueError:
        raise InputError(f"{wanted}; {_ragged_part(given, by_job, by_pair)}.") from None
    if array.shape not in (by_job, by_pair):
        raise InputError(f"{wanted}, not {' x '.join(map(str, array.shape)) or 'one number'}.")
    check_setup_count(array.size)

    def whose(index: tuple[int, ...]) -> str:
        if len(index) == 2:
            return f" (job {jobs[index[0]]} on {machines[index[1]]})"
        return f" (on {machines[index[0]]}, from job {jobs[index[1]]} to job {jobs[index[2]]})"

    diagonal = np.arange(len(jobs))
    if array.ndim == 3 and array.dtype == object:
        given = array = array.copy()
        array[:, diagonal, diagonal] = 0
    values = _floats(given, array, "setups", whose)
    if array.ndim == 3:
        values[:, diagonal, diagonal] = 0
    if array.ndim == 3 and (endless := values >= MAX_TOTAL_TIME).any():  # These are bans.
        _checked(np.where(endless, 0, values), "setups", "setup", whose)
        values.flags.writeable = False
        return values
    return _checked(values, "setups", "setup", whose)


def check_setup_count(count: int) -> None:
    """Refuses so many, if that is past the limit."""
    if count > MAX_SETUPS:
        raise InputError(f"{count:,} setups are past the limit of {MAX_SETUPS:,}.")


def _ragged_part(given: Unchecked, by_job: tuple[int, ...], by_pair: tuple[int, ...]) -> str:
    def length(part: Unchecked) -> int:
        return len(part) if hasattr(part, "__len__") else -1

    nested = length(given[0]) > 0 and length(given[0][0]) >= 0
    parts = [("setups", given)]
    for wanted in by_pair if nested else by_job:
        for name, part in parts:
            if length(part) != wanted:
                return f"{name} has {max(length(part), 1)} entries, and not {wanted}"
        parts = [(f"{name}[{at}]", one) for name, part in parts for at, one in enumerate(part)]
    return "they are nested unevenly"


def _array(given: Unchecked, if_ragged: str) -> np.ndarray:
    try:
        return np.asarray(given)
    except ValueError:
        raise InputError(if_ragged) from None


def _cell(name: str, index: Iterable[int], whose: Whose) -> str:
    return f"{name}[{', '.join(map(str, index))}]{whose(tuple(index))}"


def _floats(given: Unchecked, array: np.ndarray, name: str, whose: Whose) -> np.ndarray:
    if array.dtype.kind not in "iuf":
        for index, value in np.ndenumerate(np.array(given, dtype=object)):
            if isinstance(value, bool) or not isinstance(value, Real | Decimal):
                raise InputError(f"{_cell(name, index, whose)} is {value!r}, not a number.")
    if array.dtype.kind == "f" and array.itemsize < 8:
        array = array.astype(str)  # A float32 0.1 means 0.1, not 0.10000000149.
    try:
        return array.astype(np.float64, order="C") + 0.0  # -0.0 becomes 0.0
    except OverflowError:
        raise InputError(f"{name} holds a number too large to work with.") from None


def _checked(
    values: np.ndarray, name: str, noun: str, whose: Whose, signed: bool = False
) -> np.ndarray:
    """Read-only; int64 if every value is whole."""
    wrong = ~((values >= -MAX_TOTAL_TIME * signed) & (values < MAX_TOTAL_TIME))
    if wrong.any():
        index = np.argwhere(wrong)[0]
        raise InputError(
            f"{_cell(name, index, whose)} is {values[tuple(index)]:g}; "
            f"a {noun} must be finite{'' if signed else ', not negative'} and below 2^53."
        )
    if np.array_equal(values, np.rint(values)):
        values = values.astype(np.int64)
    values.flags.writeable = False
    return values


def labels_of(given: Unchecked) -> list[object]:
    """Of the rows of a pandas Series or DataFrame. Anything else has none."""
    return list(given.index) if hasattr(given, "iloc") else []


def by_labels(given: Unchecked, names: Sequence[str]) -> Unchecked:
    """Rows that are labelled with just these names are put into their sequence."""
    places = {str(label): at for at, label in enumerate(labels_of(given))}
    is_labelled = places and places.keys() == set(names) and len(given) == len(names)
    return given.iloc[[places[name] for name in names]] if is_labelled else given

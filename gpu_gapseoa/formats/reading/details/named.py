"""Accounts for the named values that stand beside the times."""

import shlex
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from ....dynamic import Json
from ....problem.calendar import Calendar
from ....problem.fields import NOUNS
from ..cells import vocabulary
from ..cells.cell_grid import Row
from ..cells.numbers import cell_of, counts_up, is_number, value_of
from ..request import VALUES, Draft, Source, known_rows, oriented, quoted
from . import by_job, neighbours, setups

_COUNTING = vocabulary.IDENTIFIER | {"n", "nb", "of", "count", "total"}
_LETTERS = {"n": 0, "m": 1}
_PARALLEL = {"per", "parallel", "stage", "stages"}


def plain(key: str) -> str:
    """The words of a key, without the groups that it is in."""
    return " ".join(vocabulary.tokens(key.rpartition(".")[2]))


def first(fields: dict[str, Json], names: tuple[str, ...], default: Json = None) -> Json:
    """The value under the first of these names that the fields have."""
    return next((fields[name] for name in names if name in fields), default)


def is_list(value: Json, kinds: Json = None) -> bool:
    """Of these kinds, or else mostly of numbers."""
    if not isinstance(value, list) or not value:
        return False
    if kinds is None:
        return not is_list(value[:9], (list, dict)) and 2 * sum(map(has_numbers, value[:99])) > len(
            value[:99]
        )
    return all(isinstance(item, kinds) for item in value)


def has_numbers(value: Json) -> bool:
    """Whether the value is a number, or has one near its start."""
    if isinstance(value, list | dict):
        return any(
            map(has_numbers, list(value.values() if isinstance(value, dict) else value)[:99])
        )
    return not isinstance(value, tuple) and is_number(cell_of(value))


def flattened(fields: dict[str, Json], prefix: str = "", depth: int = 0) -> dict[str, Json]:
    """Objects that only group other values give way to those, as `group.key`."""
    rows = list(fields.values())
    if not prefix and is_list(rows, dict) and all(_is_flat(row) for row in rows):
        return {"": fields}
    flat: dict[str, Json] = {}
    for key, value in fields.items():
        is_ours = key == "calendar" or vocabulary.detail_named(key) not in (None, "parallel")
        if _is_group(value) and not is_ours and depth < 8:
            flat |= flattened(value, f"{prefix}{key}.", depth + 1)
        else:
            flat[prefix + key] = value
    return flat


def is_by_stage(key: str) -> bool:
    """Whether a key speaks of stages or parallel machines."""
    return bool(set(vocabulary.tokens(key)) & _PARALLEL)


def is_detail(key: str, source: Source) -> bool:
    """Whether a key names something other than the times."""
    return _detail(key, source) is not None or (_side(key) is not None and plain(key) != "jobs")


def sizes(fields: dict[str, Json], letters: bool = True) -> tuple[int | None, ...]:
    """Of jobs and of machines, as counts or lists of names give them."""
    found: list[int | None] = [None, None]
    for key, value in sorted(fields.items(), key=lambda item: plain(item[0]) not in _LETTERS):
        side = _side(key)
        counted = type(value) is int or _are_names(value)
        if side is not None and counted and (letters or plain(key) not in _LETTERS):
            found[side] = value if type(value) is int else len(value)
    return tuple(found)


def turned(
    matrix: np.ndarray,
    stated: str | None,
    fields: dict[str, Json],
    source: Source,
    labels: Json = None,
) -> Draft:
    """Which way the matrix runs: as the user or the file says, or as its counts allow."""
    given = next((value for key, value in fields.items() if plain(key) == "rows"), None)
    stated = (
        source.rows
        or stated
        or (replace(source, rows=given).rows if isinstance(given, str) else None)
    )
    if labels and not stated:
        names = [
            set(map(cell_of, value))
            for key, value in fields.items()
            if _side(key) == 0 and _are_names(value)
        ]
        known = [set(side) in names for side in labels]
        stated = (
            ("jobs" if known[0] else "machines")
            if known[0] != known[1]
            else vocabulary.kind_of_labels(labels[0])
        )
    stated = stated or known_rows(matrix)
    details = [value for key, value in fields.items() if _detail(key, source) in NOUNS]
    lengths = {len(value) for value in details if isinstance(value, list | dict)}
    # The letters n and m are used both ways round, so they suggest, and do not tell.
    counts, told = sizes(fields), sizes(fields, letters=False)

    def fits(shape: tuple[int, ...], wanted: tuple[int | None, ...]) -> bool:
        return all(size in (None, found) for size, found in zip(wanted, shape, strict=True))

    wanted = told if any(told) else counts
    rows = stated or ("jobs" if fits(matrix.shape, wanted) else "machines")
    shop = oriented(matrix, rows, assumed=not (stated or any(told) or lengths == {len(matrix)}))
    if not fits(shop.times.shape, wanted) and (
        any(told) or not fits(shop.times.shape[::-1], wanted)
    ):
        problem = "its names or counts of jobs and machines do not fit {} x {} times."
        raise source.error(problem.format(*matrix.shape))
    if labels:
        shop.job_names, shop.machine_names = (
            None if counts_up(side) else side
            for side in (labels if rows == "jobs" else labels[::-1])
        )
    return shop


def account(fields: dict[str, Json], shop: Draft, source: Source) -> None:
    """Gives each value to the shop, or notes that it is left out."""
    for key, value in sorted(
        fields.items(), key=lambda one: (one[0] != "calendar", _side(one[0]) is None)
    ):
        words, side, detail = set(vocabulary.tokens(key)), _side(key), _detail(key, source)
        if value is None or key in ("rows", "id"):
            continue
        if words & vocabulary.FACTORIES and type(value) is int:
            neighbours.check_factories(value, source, f"under {key!r}")
        by_stage = words & _PARALLEL or "stages" in map(plain, fields)
        cells = list(map(cell_of, value)) if is_list(value) and words & vocabulary.MACHINE else []
        if by_stage and neighbours.are_machine_counts(cells, shop.times.shape[1]):
            shop.details["parallel"] = value
        elif plain(key) in VALUES:
            shop.details[plain(key)] = value
        elif key in ("down", "calendar") and isinstance(value, dict):
            shop.details[key] = _down(value, shop) if key == "down" else _calendar(value, source)
        elif side is not None and _are_names(value) and len(value) == shop.times.shape[side]:
            kind = ("job_names", "machine_names")[side]
            setattr(shop, kind, getattr(shop, kind) or list(map(cell_of, value)))
        elif side is not None and type(value) is int and value in shop.times.shape:
            continue
        elif detail == "setups":
            shop.details["setups"] = _setups(value, key, shop, source)
        elif detail in NOUNS:
            _take(detail, key, value, shop, source)
        elif key == "name" and isinstance(value, str):
            shop.name = value
        elif has_numbers(value):
            by_each = isinstance(value, list | dict) and len(value) == len(shop.times)
            hint = f" If it holds due dates, give --due {shlex.quote(key)}." * (
                by_each and "due" not in shop.details
            )
            source.note(f"left out {quoted(key)}.{hint}")


def _down(value: dict[str, Json], shop: Draft) -> dict[Json, Json]:
    """JSON turns an index into text."""
    names = shop.machine_names or ()
    return {int(k) if k.isdecimal() and k not in names else k: spans for k, spans in value.items()}


def _calendar(value: dict[str, Json], source: Source) -> Calendar:
    if not {"start", "unit"} <= value.keys() <= {"start", "unit", "hours", "holidays"}:
        raise source.error("a calendar has a start and a unit, and may have hours and holidays.")
    source.spelling["calendar"] = calendar = Calendar(**value)
    return calendar


def _is_flat(fields: dict[str, Json]) -> bool:
    return not any(isinstance(value, list | dict) for value in fields.values())


def _is_group(value: Json) -> bool:
    """It has values of different kinds, or a matrix."""
    if not isinstance(value, dict):
        return False
    kinds = {
        (type(item), is_list(item, list) or is_list(item, dict))
        for item in value.values()
        if isinstance(item, list | dict)
    }
    mixed = kinds and any(not isinstance(item, list | dict) for item in value.values())
    return bool(mixed) or any(nested for _, nested in kinds)


def _side(key: str) -> int | None:
    """0 for a key that counts or names the jobs, and 1 for the machines."""
    words = set(plain(key).split())
    if any(map(str.isdigit, key.rpartition(".")[2])):
        return None
    if plain(key) in _LETTERS:
        return _LETTERS[plain(key)]
    for side, kind in enumerate((vocabulary.JOB, vocabulary.MACHINE | {"mchs", "stages"})):
        if words & kind and words <= kind | _COUNTING:
            return side
    return None


def _are_names(value: Json) -> bool:
    return is_list(value, (str, int, float))


def _detail(key: str, source: Source) -> str | None:
    for detail in NOUNS:
        if getattr(source, detail) == key:
            return detail
    named = "setups" if source.setups == (key,) else vocabulary.detail_named(plain(key))
    if named == "parallel":
        return named if is_by_stage(key) else None
    given_elsewhere = named and getattr(source, named) not in (None, (key,))
    return None if given_elsewhere else named


def _in_order(value: Json, names: list[str] | None) -> Json:
    """A list stays as it is. An object is put into the order of `names`."""
    if not isinstance(value, dict):
        return value
    if names and set(value) <= set(names):
        return [value.get(name) for name in names]
    order = setups.positions(list(value), names)
    return None if order is None else [list(value.values())[at] for at in order]


def _take(detail: str, key: str, value: Json, shop: Draft, source: Source) -> None:
    is_each = isinstance(value, list | dict)
    values = _in_order(value, shop.job_names) or [] if is_each else [value] * len(shop.times)
    cells = [Row(n, [cell_of(one)]) for n, one in enumerate(values, 1)]
    with by_job.if_it_fits(detail, shop, source):
        by_job.take_list(detail, cells, key, shop, source)


def _setups(value: Json, key: str, shop: Draft, source: Source) -> Json:
    """As an Instance takes them, which checks them."""

    def listed(part: Json, depth: int) -> Json:
        if isinstance(part, dict):
            by_machine = len(part) != len(shop.times) or set(part) == set(shop.machine_names or ())
            part = _in_order(part, shop.machine_names if by_machine else shop.job_names)
        if isinstance(part, list) and depth < 3:
            return [listed(one, depth + 1) for one in part]
        return value_of(part) if isinstance(part, str) and is_number(part) else part

    found, (jobs, machines) = listed(value, 0), shop.times.shape
    if is_list(found, list) and is_list(found[0]):
        shape = len(found), len(found[0])
        if shape == (jobs, jobs) and jobs != machines:
            source.note("the one matrix of setups counts on every machine.")
            return [found] * machines
        if shape == (machines, jobs) and shop.layout == "rows are machines":
            return list(zip_longest(*found))
    return found

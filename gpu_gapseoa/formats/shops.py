"""`read`: from a name, a file or a table to an instance."""

import logging
import os
import shlex
from collections.abc import Sequence
from dataclasses import fields, replace
from functools import partial
from inspect import Parameter, Signature, signature
from pathlib import Path

from ..dynamic import Keywords, Unchecked
from ..errors import InputError, nearest, unknown
from ..inputs import read_bytes
from ..problem import catalog
from ..problem.calendar import Calendar
from ..problem.instance import Instance, is_frame
from .catalog import lookup
from .inspection import summary
from .reading.cells import frames
from .reading.contents import PACKED_SUFFIXES, Members, completed, from_sheets, members_of
from .reading.decision import Reader, Reading, decide
from .reading.draft import Draft, size_of
from .reading.request import BETWEEN, FLAGGED, LISTS, PARTS, Refusal, Source

log = logging.getLogger(__name__)

MOST_LISTED = 40
OPTIONS = {field.name for field in fields(Source) if field.init} - {"name"}


def read(
    source: Unchecked,
    *,
    data_dir: str | os.PathLike[str] | None = None,
    rows: str | None = None,
    layout: str | None = None,
    header: bool | None = None,
    machines: str | Sequence[object] | None = None,
    ignore: str | Sequence[object] | None = None,
    role: str | Sequence[str] | None = None,
    done: str | Sequence[object] | None = None,
    hidden: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    encoding: str | None = None,
    start: object = None,
    unit: str | None = None,
    hours: str | None = None,
    holidays: object = None,
    day_hours: float | None = None,
    calendar: Calendar | None = None,
    **flags: object,
) -> Instance:
    """Reads a catalog name, a file, `FILE:NAME`, `-` for standard input, or a DataFrame.

    The options settle what a file may leave open. `gapseoa inspect FILE` shows how it is read.

    Args:
        source: What to read.
        data_dir: A folder to search for OR-Library and VRF files.
        rows: What the rows of a matrix are: "jobs" or "machines".
        layout: How the numbers are arranged: "matrix", "pairs", "long", or "stages" for a column
            for each machine of a stage.
        header: Whether a first row of numbers is a header.
        machines: The machines from first to last, as names or column numbers.
        ignore: Columns, rows or sheets that are no part of the shop.
        role: Such as "Werkstatt=holidays": the role of a column or sheet, over that of its heading.
        done: Further statuses of jobs that are not to be planned.
        hidden: Whether to "use" or "skip" what a workbook hides.
        decimal: The decimal mark: "point" or "comma".
        dates: "day-first" or "month-first". For numbers like dates, "serial" or "numbers".
        encoding: Such as "cp1251".
        start: When the shop starts. This and the next four make its `Calendar`.
        unit: Of the times.
        hours: The working hours.
        holidays: Dates on which no shift starts, beside any that the file has.
        day_hours: The hours in a day of work, for times in days.
        calendar: Fills in what neither these options nor the file say.
    """
    options = source_for(source, {k: v for k, v in locals().items() if k in OPTIONS} | flags)
    try:
        reading = reading_of(source, options, data_dir)
    except Refusal as refusal:
        raise InputError(f"{refusal}{_pointer(source)}") from None
    if reading.layout:
        log.info("%s", summary(reading, options.name))
    for note in reading.notes:
        is_doubt = note is reading.notes[-1] and "--" in "".join(reading.notes)
        log.warning("%s: %s%s", options.name, note, _pointer(source) * is_doubt)
    return reading.instance


# `help` shows each field's flag as a keyword of its own.
_OWN = list(signature(read).parameters.values())[:-1]
read.__signature__ = Signature(  # type: ignore[attr-defined]
    [*_OWN, *(Parameter(name, Parameter.KEYWORD_ONLY, default=None) for name in FLAGGED)]
)
read.__doc__ = str(read.__doc__).rstrip() + "".join(
    f"\n        {name}: {field.doc if '{' in field.flag else field.flag}"
    for name, field in FLAGGED.items()
)


def source_for(source: Unchecked, options: Keywords) -> Source:
    """The options of `read`, checked."""
    for name in options.keys() - OPTIONS:
        raise unknown("option of read", name, sorted(OPTIONS))
    given = {name: value for name, value in options.items() if value is not None}
    for name in given.keys() & {*PARTS} - {*LISTS}:
        given[name] = _name(given[name])
    for name in given.keys() & {*LISTS}:
        if name not in BETWEEN or isinstance(given[name], str):
            given[name] = _names(given[name])
    for name in given.keys() & {"start", "decimal"}:
        given[name] = {".": "point", ",": "comma"}.get(str(given[name]), str(given[name]))
    if not isinstance(given.get("calendar"), Calendar | None):
        raise InputError(f"calendar must be a Calendar, not {given['calendar']!r}.")
    if is_frame(source):
        return Source("DataFrame", **given)
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"Cannot read a {type(source).__name__}; for a matrix, use Instance(times)."
        )
    text = os.fsdecode(source)
    return Source("standard input" if text == "-" else str(_locate(text)[0] or text), **given)


def reading_of(source: Unchecked, options: Source, data_dir: Unchecked) -> Reading:
    """Says nothing. What it met stays in `options`, also after a refusal."""
    if is_frame(source):
        sheet = frames.sheet_of(source, options)
        return _decided(partial(from_sheets, sheet, [sheet], False), "shop", options)
    path, member = _locate(text := os.fsdecode(source))
    if path is None and text != "-":
        return _from_catalog(text, data_dir, options)
    members = members_of(read_bytes(path), options, member)
    key = _pick(members, member, options)
    if path and path.suffix.lower() in PACKED_SUFFIXES:
        path = path.with_suffix("")
    stem = catalog.canonical(path.stem) if path else "stdin"
    if member is not None:
        stem = key if key in catalog.entries() else f"{stem}:{key}"
    reading = _decided(members[key], stem, options)
    shop = reading.instance
    if member is not None and key.isdigit() and shop.catalog_entry and shop.name == stem:
        shop.name = shop.catalog_entry.name
    return reading


def _decided(reader: Reader, name: str, source: Source) -> Reading:
    return decide(partial(completed, reader), name, source)


def _pointer(source: Unchecked) -> str:
    if is_frame(source) or _locate(text := os.fsdecode(source))[0] is None:
        return ""
    return f" `gapseoa inspect {shlex.quote(text)}` shows what was seen."


def _name(value: object) -> str:
    if not isinstance(value, str | int | os.PathLike):
        raise InputError(
            "read takes the name of a column; for the numbers themselves, use Instance."
        )
    return str(value).strip()


def _names(given: Unchecked) -> tuple[str, ...]:
    if isinstance(given, int | os.PathLike) or (isinstance(given, str) and os.path.isfile(given)):
        return (str(given),)
    return tuple(
        str(name).strip() for name in (given.split(",") if isinstance(given, str) else given)
    )


def _from_catalog(name: str, data_dir: Unchecked, source: Source) -> Reading:
    shop = lookup.load_named(name, data_dir) or _unknown(name)
    details = {part: getattr(shop, part) for part in PARTS if part != "times"}
    return _decided(lambda _: Draft(shop.times, "", details=dict(details)), shop.name, source)


def _locate(text: str) -> tuple[Path | None, str | None]:
    path, _, member = text.rpartition(":")
    if text != "-" and os.path.exists(text) and not os.path.isdir(text):
        return Path(text), None
    return (Path(path), member) if os.path.isfile(path) else (None, None)


def _unknown(text: str) -> Instance:
    if os.path.isdir(text):
        raise InputError(f"{text} is a folder; name a file in it.")
    hint = nearest(catalog.canonical(text), catalog.entries())
    raise InputError(f"{text} is neither a file nor a known instance.{hint}")


def _pick(members: Members, member: str | None, source: Source) -> str:
    if member is None and len(members) == 1:
        return next(iter(members))
    for name in (member, catalog.canonical(member)) if member is not None else ():
        if name in members:
            return name
    listed, likely = [], []
    for key, reader in members.items():
        try:
            shop = decide(reader, key, replace(source)).instance
        except InputError:
            listed.append(key)
            continue
        # Taillard's files number their instances; the matrices tell which they are.
        name = shop.catalog_entry.name if shop.catalog_entry and key.isdigit() else key
        if member is not None and name == catalog.canonical(member):
            return key
        listed.append(f"{name} ({size_of(shop.times)})")
        likely += [name] * (shop.machines > 1)
    shown = ", ".join(listed[:MOST_LISTED]) + ", …" * (len(listed) > MOST_LISTED)
    example = [*likely, listed[0].partition(" (")[0]][0]
    lacking = "" if member is None else f"it has no {member!r}. "
    raise source.error(
        f"{lacking}It holds {len(listed)} shops: {shown}. Pick one, as {source.name}:{example}."
        + " --ignore leaves out a sheet that is no shop." * (not example.isdigit())
    )

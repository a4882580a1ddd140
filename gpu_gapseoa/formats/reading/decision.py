"""The one place that decides what a file holds, and what the user hears about it."""

import shlex
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...problem.instance import Instance
from .cells import dates
from .cells.numbers import whole_number
from .request import DETAILS, EITHER_ROWS, VALUES, Draft, Options, Refusal, Source, quoted, size_of

# A file may leave this many things open, and still get the options that settle them all.
MOST_DOUBTS = 3

# Reads one shop of a file, under the options of a Source.
Reader = Callable[[Source], Draft]


class Reading(NamedTuple):
    """A shop, how the file held it, and what the user should know."""

    instance: Instance
    layout: str
    notes: list[str]


def decide(reader: Reader, name: str, source: Source) -> Reading:
    """Every option that a message names has been tried on the file."""
    try:
        shop, instance = _attempt(reader, name, source)
    except Refusal as refusal:
        raise Refusal(_explained(refusal, reader, source)) from None
    if instance.catalog_entry:
        return Reading(instance, shop.layout, source.notes)
    if "zeros" not in shop.details and not source.zeros and instance.machines > 1:
        for job, machine in np.argwhere(instance.piece_times == 0)[:1]:
            source.note(
                f"job {quoted(instance.job_names[job])} has no time on "
                f"{quoted(instance.machine_names[machine])}, and still waits for its turn there. "
                "With --zeros skip, a job passes such a machine by."
            )
    if source.start and not instance.calendar:
        source.note("the timetable gets dates only if --unit gives the unit of the times.")
    if shop.assumed_rows and instance.machines > instance.jobs > 1:
        other = {"rows": "machines" if shop.assumed_rows == "jobs" else "jobs"}
        for flags, outcome in _outcomes(reader, source, [other], 1):
            if isinstance(outcome, Instance):
                source.note(
                    f"it is read as {size_of(instance.times)}, and few shops have more machines "
                    f"than jobs. {_flags(flags)} reads it as {size_of(outcome.times)}."
                )
    return Reading(instance, shop.layout, source.notes)


def _attempt(reader: Reader, name: str, source: Source) -> tuple[Draft, Instance]:
    with source.named_in_errors():
        shop = reader(source)
    for detail in DETAILS:
        if getattr(source, detail) is not None and detail not in shop.details:
            wanted = _flags({detail: getattr(source, detail)})
            raise source.error(f"{wanted} names nothing that the file has.")
    given = {name: getattr(source, name) for name in VALUES}
    for flag, words in given.items():
        given[flag] = [whole_number(w) or w for w in words] if isinstance(words, tuple) else words
    given["calendar"] = dates.calendar_of(source)
    given |= {"job_names": shop.job_names, "machine_names": shop.machine_names}
    details = shop.details | {name: value for name, value in given.items() if value}
    with source.named_in_errors(EITHER_ROWS if shop.assumed_rows else ()):
        instance = Instance(shop.times, shop.name or name, **details)
    instance.unusable = shop.unusable
    return shop, instance


def _explained(refusal: Refusal, reader: Reader, source: Source) -> str:
    sentences = [str(refusal)]
    if refusal.understood:
        sentences.append(f"The file was taken for {refusal.understood}.")
    outcomes = list(_outcomes(reader, source, refusal.options, MOST_DOUBTS))
    working = [
        f"{_flags(flags)} reads it as {size_of(outcome.times)}, "
        f"with {', '.join(f'{time:g}' for time in outcome.times[0, :3])}"
        f"{', …' * (outcome.machines > 3)} for the first job."
        for flags, outcome in outcomes
        if isinstance(outcome, Instance)
    ]
    causes = [source.cause_of(outcome) for _, outcome in outcomes if isinstance(outcome, Refusal)]
    if not working and causes and causes[0] not in sentences[0]:
        sentences.append(f"Read another way, it stops too: {causes[0]}")
    return " ".join(sentences + working[:4])


def _outcomes(
    reader: Reader, source: Source, options: Sequence[Options], depth: int
) -> Iterator[tuple[Options, Instance | Refusal]]:
    for flags in options:
        if any(getattr(source, name) is not None for name in flags):
            continue  # The user has answered that already.
        other = replace(source, **flags)
        try:
            yield flags, _attempt(reader, "", other)[1]
        except Refusal as refusal:
            further = (
                list(_outcomes(reader, other, refusal.options, depth - 1)) if depth > 1 else []
            )
            for more, outcome in further or [({}, refusal)]:
                yield flags | more, outcome


def _flags(options: Options) -> str:
    words = []
    for name, value in options.items():
        if isinstance(value, bool):
            words.append(f"--{'' if value else 'no-'}{name}")
        else:
            words += [f"--{name}", value if isinstance(value, str) else ",".join(value)]
    return shlex.join(words)

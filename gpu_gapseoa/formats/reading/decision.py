"""Reads a shop, or words the refusal. An option that a message offers has been tried."""

import shlex
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from ...problem.instance import Instance
from .draft import Draft, size_of
from .request import EITHER_ROWS, Options, Refusal, Source

# A file may leave this many things open, and still get the options that settle them all.
MOST_DOUBTS, MOST_OFFERED = 3, 5
# These options add to what the user has given.
ADDING = "ignore", "role"

# Reads one shop of a file, under the options of a Source.
Reader = Callable[[Source], Draft]


class Reading(NamedTuple):
    """A shop, how the file held it, and what the user should know."""

    instance: Instance
    layout: str
    notes: list[str]


def decide(reader: Reader, name: str, source: Source) -> Reading:
    """What the reading meets stays in `source`, also after a refusal."""
    given = replace(source)
    try:
        draft, shop = _attempt(reader, name, source)
    except Refusal as refusal:
        raise Refusal(_explained(refusal, reader, given)) from None
    if shop.catalog_entry:
        return Reading(shop, draft.layout, source.notes)
    if (
        shop.zeros == "queue"
        and not source.zeros
        and shop.constraint == "none"
        and shop.machines > 1
        and not shop.times.all()
    ):
        source.note(
            "a job with a time of 0 still waits for its turn on that machine, as in the "
            "literature. With --zeros skip, it passes the machine by."
        )
    if draft.assumed_rows and shop.machines > shop.jobs > 1:
        other = {"rows": "machines" if draft.assumed_rows == "jobs" else "jobs"}
        for flags, outcome in _outcomes(reader, given, other, 1):
            if isinstance(outcome, Instance):
                source.note(
                    f"it is read as {size_of(shop.times)}, and few shops have more machines "
                    f"than jobs. {_flags(flags)} reads it as {size_of(outcome.times)}."
                )
    return Reading(shop, draft.layout, source.notes)


def _attempt(reader: Reader, name: str, source: Source) -> tuple[Draft, Instance]:
    named = source.named
    with source.named_in_errors():
        draft = reader(source)
    for part, role in named:
        if part not in source.found:
            option = _flags(source.option_for(part, role))
            raise source.error(f"{option} names nothing that the file has.")
    with source.named_in_errors("", EITHER_ROWS if draft.assumed_rows else ()):
        return draft, draft.instance(name, source)


def _explained(refusal: Refusal, reader: Reader, source: Source) -> str:
    working, failing = [], dict[str, list[str]]()
    for options in refusal.options:
        outcomes = list(islice(_outcomes(reader, source, options, MOST_DOUBTS), 4))
        shops = [(flags, shop) for flags, shop in outcomes if isinstance(shop, Instance)]
        working += [
            f"{_flags(flags)} reads it as {size_of(shop.times)}, "
            f"with {', '.join(f'{time:g}' for time in shop.times[0, :3])}"
            f"{', …' * (shop.machines > 3)} for the first job."
            for flags, shop in shops[:2]
        ]
        for flags, outcome in outcomes[: not shops]:
            if isinstance(outcome, Refusal) and str(outcome) != str(refusal):
                failing.setdefault(source.cause_of(outcome), []).append(_flags(flags))
    # An answer that only lacks a start is as good as one that works.
    wanted = [cause for cause in failing if not working or "--start" in cause]
    further = [f"With {' or '.join(failing[one])}, it next stops at: {one}" for one in wanted[:1]]
    return " ".join([str(refusal), *working[:MOST_OFFERED], *further])


def _outcomes(
    reader: Reader, source: Source, options: Options, depth: int
) -> Iterator[tuple[Options, Instance | Refusal]]:
    if any(getattr(source, name) is not None for name in options if name not in ADDING):
        return  # The user has answered that already.
    other = replace(source, **_with({name: getattr(source, name) for name in ADDING}, options))
    try:
        outcome: Instance | Refusal = _attempt(reader, "", replace(other))[1]
    except Refusal as refusal:
        outcome = refusal
    further: Sequence[Options] = (
        outcome.options if isinstance(outcome, Refusal) and depth > 1 else ()
    )
    is_settled = False
    for answer in further:
        for more, last in _outcomes(reader, other, answer, depth - 1):
            if isinstance(last, Instance):
                is_settled = True
                yield _with(options, more), last
    if not is_settled:
        yield options, outcome


def _with(options: Options, more: Options) -> Options:
    return options | more | {n: (*(options.get(n) or ()), *more[n]) for n in ADDING if n in more}


def _flags(options: Options) -> str:
    words = []
    for name, value in options.items():
        if isinstance(value, bool):
            words.append(f"--{'' if value else 'no-'}{name}")
        else:
            words += [f"--{name}", value if isinstance(value, str) else ",".join(value)]
    return shlex.join(words)

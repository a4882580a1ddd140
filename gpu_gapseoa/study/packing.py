"""A shop, as the columns of a store keep it."""

import io
import json

import numpy as np

from ..dynamic import Keywords
from ..problem.calendar import Calendar
from ..problem.fields import Use, names_of
from ..problem.instance import Instance


def packed(shop: Instance) -> tuple[bytes, str, str, bytes]:
    """Its times, job names, machine names and other details."""
    times, details = io.BytesIO(), io.BytesIO()
    np.save(times, shop.piece_times)
    arrays = {
        name: array for name in names_of(Use.TERM) if (array := getattr(shop, name)) is not None
    }
    # Two machines may have one name, so downtime goes by their numbers.
    line = shop.line_fields() | {"down": list((shop.down or {}).items())} | shop.dates
    text = json.dumps(line, default=str)
    np.savez_compressed(details, constraint=shop.constraint, line=text, **arrays)
    names = json.dumps(shop.own_job_names), json.dumps(shop.machine_names)
    return times.getvalue(), *names, details.getvalue()


def unpacked(
    name: str, times: bytes, jobs: str, machines: str, details: bytes | None = None
) -> Instance:
    """The reverse of `packed`. Stores of formats 1 and 2 have no details."""
    given: Keywords = {"job_names": json.loads(jobs), "machine_names": json.loads(machines)}
    if details:
        with np.load(io.BytesIO(details)) as arrays:
            given |= {**arrays, "constraint": arrays["constraint"].item()}
    if "line" in given:
        given |= json.loads(given.pop("line").item())
        given["down"] = {tuple(machine): spans for machine, spans in given["down"]}
        given["calendar"] = given.get("calendar") and Calendar.from_dict(given["calendar"])
    return Instance(np.load(io.BytesIO(times)), name, **given)

"""`Instance` as users import it, which also takes a table of pandas, polars or Arrow."""

from ..dynamic import Keywords
from ..problem.calendar import Calendar
from ..problem.instance import Instance


def _read(frame: object, given: Keywords) -> Instance:
    """With those of the `given` fields that bear on how its cells are read."""
    from .shops import read  # Most shops are matrices, which need none of the reader.

    calendar = given["calendar"] if isinstance(given["calendar"], Calendar) else None
    return read(frame, zeros=given["zeros"], constraint=given["constraint"], calendar=calendar)


Instance.read_frame = _read

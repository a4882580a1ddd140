"""`Instance` as users import it, which also takes a table of pandas, polars or Arrow."""

from ..problem.instance import Instance


def _read(frame: object) -> Instance:
    from .shops import read  # Most shops are matrices, which need none of the reader.

    return read(frame)


Instance.read_frame = _read

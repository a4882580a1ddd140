"""The order in an earlier result's JSON."""

import logging
import os
from pathlib import Path

from ..errors import InputError
from ..problem.instance import Instance
from ..problem.schedule import checked_order
from .files import read_bytes
from .result import RESULT_FORMAT
from .text import decode, parse_json

log = logging.getLogger(__name__)


def read_order(path: str | os.PathLike[str], shop: Instance) -> list[int]:
    name = os.fsdecode(path)
    if Path(path).suffix.lower() in (".csv", ".xlsx"):
        raise InputError(f"{name}: an order is read from a result, as written by --out FILE.json.")
    fields = parse_json(decode(read_bytes(Path(path)), name, None), name)
    if not isinstance(fields, dict) or not isinstance(fields.get("order"), list):
        raise InputError(f'{name}: expected a result, with a list under "order".')
    if fields.get("format", RESULT_FORMAT) not in range(1, RESULT_FORMAT + 1):
        raise InputError(f"{name}: its format {fields['format']!r} needs a newer gpu-gapseoa.")
    order = checked_order(fields["order"], shop.jobs, first=1, what=f"The order in {name}")
    if fields.get("digest", shop.digest) != shop.digest:
        log.warning("%s: this result is for other processing times; only its order is used.", name)
    return order

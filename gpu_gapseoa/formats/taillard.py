"""Taillard's files: a caption, `jobs machines seed upper lower`, a caption, a line per machine."""

import numpy as np

from ..errors import InputError
from ..instance import Instance
from .pairs import whole_numbers


def recognises(lines: list[str]) -> bool:
    return any("number of jobs, number of machines" in line for line in lines[:3])


def parse(lines: list[str], source: str) -> list[Instance]:
    blocks: list[list[list[int]]] = []
    for number, line in enumerate(lines, 1):
        if "number of jobs" in line:
            blocks.append([])
        elif line.strip() and "processing times" not in line:
            blocks[-1].append(whole_numbers(number, line, source))
    shops = []
    for index, (size, *rows) in enumerate(blocks, 1):
        if len(rows) != size[1] or any(len(row) != size[0] for row in rows):
            raise InputError(f"{source}: expected {size[1]} lines of {size[0]} times.")
        shop = Instance(np.array(rows).T, str(index))
        shop.name = shop._entry.name if shop._entry else shop.name
        shops.append(shop)
    return shops

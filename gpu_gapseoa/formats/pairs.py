"""A size line, then a line of `machine time` pairs for each job, as in OR-Library and VRF."""

import numpy as np

from ..errors import InputError


def whole_numbers(number: int, line: str, source: str) -> list[int]:
    try:
        return [int(word) for word in line.split()]
    except ValueError:
        raise InputError(f"{source}, line {number}: expected whole numbers.") from None


def parse(lines: list[tuple[int, str]], source: str) -> np.ndarray:
    rows = [(n, whole_numbers(n, line, source)) for n, line in lines if line.strip()]
    if not rows or len(rows[0][1]) != 2 or len(rows) != rows[0][1][0] + 1:
        raise InputError(f"{source}: expected `jobs machines`, then a line for each job.")
    machines = rows[0][1][1]
    for number, row in rows[1:]:
        if len(row) != 2 * machines or row[::2] != list(range(machines)):
            raise InputError(
                f"{source}, line {number}: expected machines 0 to {machines - 1} in order."
            )
    return np.array([row[1::2] for _, row in rows[1:]])

"""The largest unit of which all of a shop's numbers are whole multiples."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

MAX_DECIMALS = 9
# A float this near to a simple fraction, as a share of itself, stands for that fraction. It allows
# for a few operations of arithmetic, or for the 15 digits that a spreadsheet keeps.
TOLERANCE = 1e-14
# Any float is that near to some fraction. A simple one is so near by chance only this often.
CHANCE = 1e-3


class Unit(NamedTuple):
    """How long a tick is, and how to count an array in ticks."""

    length: Fraction
    counts: Callable[[np.ndarray], np.ndarray]
    is_exact: bool = True
    is_decimal: bool = True


def exact_unit(arrays: list[np.ndarray], longest: float) -> Unit | None:
    """For decimals and simple fractions, where no sum that matters is above `longest`."""
    parts = [arrays[0][:1], *arrays]  # The first job rules out most scales at little cost.
    decimal = _decimal_scale(parts, longest)
    if (scale := decimal or _fractional_scale(parts, longest)) is None:
        return None
    divisor = 0
    for part in parts:
        if divisor != 1:
            divisor = math.gcd(divisor, int(np.gcd.reduce(_counts(part, scale), axis=None)))

    def counts(array: np.ndarray) -> np.ndarray:
        return _counts(array, scale) // divisor if divisor > 1 else _counts(array, scale)

    return Unit(Fraction(divisor or 1, scale), counts, is_decimal=bool(decimal))


def binary_unit(longest: float, bits: int) -> Unit:
    """For any numbers. It rounds down, so that a lower bound stays one."""
    shift = min(bits - math.frexp(longest)[1], 1000)

    def counts(array: np.ndarray) -> np.ndarray:
        return np.floor(np.ldexp(array, shift)).astype(np.int64)

    return Unit(Fraction(2) ** -shift, counts, is_exact=False, is_decimal=False)


def _decimal_scale(arrays: list[np.ndarray], longest: float) -> int | None:
    """The least power of ten that makes all of them whole."""
    floats = [array for array in arrays if array.dtype.kind == "f"]
    for scale in (10**decimals for decimals in range(MAX_DECIMALS + 1)):
        if longest * scale >= 2**53:
            break
        if all(np.array_equal(np.rint(array * scale) / scale, array) for array in floats):
            return scale
    return None


def difference(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """`one - other`, in which 0.3 - 0.1 is 0.2, and a tie is 0."""
    if (plain := one - other).dtype.kind == "i":
        return plain
    if not (known := np.isfinite(plain)).all():
        plain[known] = difference(one[known], other[known]) if known.any() else ()
        return plain
    if unit := exact_unit([one, other], np.abs([one, other]).max()):
        counts = unit.counts(one) - unit.counts(other)
        return counts * unit.length.numerator / float(unit.length.denominator)
    return np.where(abs(plain) <= 2 * TOLERANCE * abs(other), 0.0, plain)


def _fractional_scale(arrays: list[np.ndarray], longest: float) -> int | None:
    """The least common denominator, beside that of any decimals."""
    # A short time may be the difference of two long ones, and have their error.
    least_size = min(1, 100 * longest)
    for scale in (10**decimals for decimals in range(MAX_DECIMALS + 1)):
        while scale * longest * TOLERANCE < CHANCE:
            if (stray := _least_stray(arrays, scale, least_size)) is None:
                return scale
            error = TOLERANCE * max(stray, scale * least_size)
            fraction = Fraction(stray).limit_denominator(math.ceil(math.sqrt(CHANCE / error)))
            if abs(fraction - Fraction(stray)) > error or fraction.denominator == 1:
                break
            scale *= fraction.denominator
    return None


def _least_stray(arrays: list[np.ndarray], scale: int, least_size: float) -> float | None:
    """Of the first array with numbers that are not whole at this scale, or would become 0."""
    for array in arrays:
        whole = np.rint(scaled := abs(array * float(scale)))
        allowed = TOLERANCE * np.maximum(scaled, scale * least_size) * (whole > 0)
        if (strays := scaled[abs(scaled - whole) > allowed]).size:
            return strays.min().item()
    return None


def _counts(times: np.ndarray, scale: int) -> np.ndarray:
    if times.dtype.kind == "i":
        return times if scale == 1 else times * scale
    return np.rint(times * scale).astype(np.int64)

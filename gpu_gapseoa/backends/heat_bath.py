"""The heat bath in integers, so that every backend draws the same place.

To pick a place with probability proportional to exp(-cost / T), take the least of
cost / T minus Gumbel noise. In units of T / UNIT, the key of a place is

    (clip(change of cost + limit, 0, 2 * limit) >> shift) * gain + noise

which fits 16 bits. From a T of 8 ticks up, the shift rounds a change by less than T / 4.
A place's noise is NOISE[(draw + distance) % DRAWS + penguin % GROUP]. That of a trial is
NOISE[draw + trial], and of staying NOISE[draw + TRIALS], each times a share of the heat.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from .constants import DRAWS, GROUP, THRESHOLDS

UNIT = 512
# A change of more than this many temperatures counts as this many.
CLIPPED_AT = 48
COLDEST = 1 / 24  # Here the noise can no longer outweigh one tick.
# Keeps the limit of `anneal` within 29 bits. The other scans have 64.
HOTTEST = 2**23


class Heat(NamedTuple):
    """A temperature, in the integers that kernels decide with."""

    limit: int
    shift: int
    gain: int

    @classmethod
    def at(cls, temperature: float, hottest: float = HOTTEST) -> "Heat":
        """`temperature` is in ticks."""
        temperature = min(max(temperature, COLDEST), hottest)
        shift = int(temperature / 8).bit_length()
        gain = round(UNIT * 2**shift / temperature)
        return cls(CLIPPED_AT * UNIT // gain << shift, shift, gain)


def heats_at(temperatures: np.ndarray, hottest: float = HOTTEST) -> np.ndarray:
    """`Heat.at` for each of an array, along a new last axis."""
    heats = [Heat.at(temperature, hottest) for temperature in temperatures.ravel().tolist()]
    return np.array(heats).reshape(*temperatures.shape, len(Heat._fields))


RESTING = Heat(0, 0, 0)


def _noise() -> np.ndarray:
    """Each quantile once, shuffled by a hash, since NumPy's generators may change."""
    quantiles = np.rint(UNIT * np.log(-np.log((np.arange(DRAWS) + 0.5) / DRAWS)))
    keys = np.arange(1, DRAWS + 1, dtype=np.uint64)
    for factor in 0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB:
        keys *= np.uint64(factor)
        keys ^= keys >> np.uint64(29)
    shuffled = (quantiles - quantiles.min())[np.argsort(keys)]
    return np.resize(shuffled, DRAWS + GROUP).astype(np.uint16)


NOISE = _noise()


@cache
def exponential_quantiles() -> np.ndarray:
    """For searches that accept a loss up to a threshold instead."""
    return np.array([-math.log((at + 0.5) / THRESHOLDS) for at in range(THRESHOLDS)])
